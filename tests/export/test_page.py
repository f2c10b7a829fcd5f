"""What the offline page holds. tests/browser/test_offline_page.py plays it."""

import base64
import gzip
import json
import re
import threading
from concurrent.futures import CancelledError

import pytest

import solver
from gra_viz.export import recording
from gra_viz.export.page import html_page
from gra_viz.runs.presets import DEFAULT
from gra_viz.scenes import narration


def unpack(page):
    """The frames, the opening one, the store's lines and the note."""
    data = json.loads(re.search(r'id="run">(.*?)</script>', page)[1])
    assert (data["format"], data["version"]) == ("gra-viz-page", 1)
    lines = gzip.decompress(base64.b64decode(data["store"])).splitlines()
    index = json.loads(lines[-1])
    return index["frames"], index["frames"][index["start"]], lines, re.search('id="note">([^<]*)', page)[1]


def walk(run, by):
    stepper = solver.Stepper(*run)
    return list(iter(lambda: stepper.step(by), None))


def test_a_short_run_is_whole_and_stops_where_the_stepper_does():
    run = solver.edwards_anderson(4, seed=1), 4, 0
    frames, _, lines, note = unpack(html_page(*run))
    assert note == ""
    sentences = [json.loads(lines[frame["line"]])["sentence"] for frame in frames]
    assert sentences == [narration.sentence(step) for step in solver.Stepper(*run)]
    for rank, by in enumerate(("spin", "stage", "family", "generation")):
        stops = [step.address for step in walk(run, by)]
        assert [frame["address"] for frame in frames if frame["rank"] >= rank] == stops


def test_the_default_run_is_small_has_every_stage_and_counts_its_searches():
    run = DEFAULT.instance(), DEFAULT.population, DEFAULT.seed
    page = html_page(*run)
    frames, start, _, note = unpack(page)
    assert len(page.encode()) < 5_000_000
    held, stages = {frame["address"] for frame in frames}, walk(run, "stage")
    assert {step.address for step in stages} <= held
    assert start["address"] == next(step.address for step in stages if step.kind == "renormalized")
    searches = [step for step in stages if step.search]
    whole = sum(all(f"{s.address}.{n}" in held for n in range(len(s.search.events))) for s in searches)
    assert 0 < whole < len(searches)
    assert f"{whole} of {len(searches)} searches" in note


def test_a_long_run_keeps_within_its_bytes_and_keeps_its_landmarks(monkeypatch):
    monkeypatch.setattr(recording, "MOST_BYTES", 300_000)
    run = solver.edwards_anderson(16, seed=1), 60, 0
    page = html_page(*run, start="2.0.3")
    frames, start, _, note = unpack(page)
    assert len(re.search('"store": "([^"]*)', page)[1]) < 4 / 3 * 400_000
    assert note.startswith(f"Thinned to {len(frames)} steps")
    last = len(solver.Stepper(*run).finish().history) - 1
    assert [frame["address"] for frame in (frames[0], start, frames[-1])] == [
        "0.0.0",
        "2.0.3",
        f"{last}.result.0",
    ]


@pytest.mark.parametrize(
    "instance", [solver.Instance.from_edges([], fields={"only": 1.0}), solver.random_regular(8, 3, seed=1)]
)
def test_a_run_with_no_family_opens_at_its_result(instance):
    assert unpack(html_page(instance, 1, 0))[1]["address"] == "0.result.0"


def test_refusals_and_cancelling():
    instance, cancel = solver.edwards_anderson(4), threading.Event()
    with pytest.raises(ValueError, match="has no step"):
        html_page(instance, 2, 0, start="9.0.0")
    with pytest.raises(ValueError, match="no spins"):
        html_page(solver.Instance.from_edges([]), 2, 0)
    cancel.set()
    with pytest.raises(CancelledError):
        html_page(instance, 2, 0, cancel=cancel)
