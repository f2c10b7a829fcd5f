import gzip
import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import solver
from gra_viz.app import saved_runs, share
from gra_viz.pages.workbench.bench import Bench
from gra_viz.runs import limits, links
from gra_viz.runs.links import Link, ViewOptions
from gra_viz.runs.presets import DEFAULT, PRESETS
from gra_viz.runs.settings import File, Settings, files
from gra_viz.scenes.reference import find_reference
from gra_viz.scenes.selection import Selection

SAMPLES = Path(__file__).parents[1] / "samples"
VIEW = ViewOptions(
    "explorer",
    "graph",
    frozenset({"ladder", "population"}),
    "spring",
    "spin",
    1,
    Selection("edge", (3, 4)),
    (30, 2),
    5,
)


def step_of(link):
    return solver.Stepper(link.settings.instance(), link.settings.population, link.settings.seed).seek(
        link.step
    )


def uploaded():
    labels = ["<img src=x>", ("row", 2), 7, "=1+1"]
    edges = [(labels[n - 1], labels[n], 0.1 * n - 0.25) for n in range(4)]
    file = File("a'b.csv", solver.Instance.from_edges(edges, {7: 0.5}, offset=2.0))
    return file, Link(replace(DEFAULT, model="file", file=files.put(file)), "0.1.1")


@pytest.mark.parametrize("preset", PRESETS)
def test_a_link_comes_back_as_it_was(preset):
    link = Link(PRESETS[preset].settings, "1.0.3", VIEW)
    assert links.from_query(links.to_query(link), Settings(size=3, instance_seed=99, seed=99)) == (link, [])


def test_links_of_version_1_still_show_their_steps():
    for sample in json.loads((SAMPLES / "links-v1.json").read_text()):
        link, notices = links.from_query(sample["query"], DEFAULT)
        step = step_of(link)
        assert (notices, links.to_query(link)) == ([], sample["query"])
        assert (step.kind, step.level) == (sample["kind"], sample["level"])
        assert step.energies.tolist() == pytest.approx(sample["energies"])


@pytest.mark.parametrize(
    "bad",
    [
        "dim=9",
        "field=nan",
        "couplings=<b>",
        "step=one",
        "select=site",
        "population=0",
        "population=999999",
        "size=5000",
        "file=..",
        "pin=1",
        "seed=-1&seed=٣",
    ],
)
def test_one_bad_field_gets_a_notice_and_the_others_apply(bad):
    link, notices = links.from_query(f"instance=77&periodic=0&view=graph&{bad}", DEFAULT)
    assert link == Link(
        replace(DEFAULT, instance_seed=77, periodic=False), view=ViewOptions(enlarged="graph")
    )
    assert len(notices) == 1
    assert bad.split("=")[0] in notices[0]


@pytest.mark.parametrize(
    "query", ["size=100&population=500", "model=sk&size=2000", "size=100&pin=500.0", "population=2001"]
)
def test_a_link_past_a_limit_points_to_gra_solve(query):
    link, (notice,) = links.from_query(query, DEFAULT)
    assert "gra solve" in notice
    assert link.view.pin is None
    link.settings.check()


def test_a_link_to_a_file_that_is_gone_says_so():
    link, (notice,) = links.from_query(f"model=file&file={'0' * 24}&seed=3", DEFAULT)
    assert "does not have that file" in notice
    assert link.settings == replace(DEFAULT, seed=3)


def test_a_saved_run_holds_its_instance_and_the_workbench():
    file, link = uploaded()
    bench = Bench.of(file.instance, np.array([[1, 1, 1, 1], [1, -1, -1, 1]], np.int8))
    name, content = saved_runs.save(link, file, bench)
    files._files.clear()
    saved = saved_runs.load(name, content)
    instance = saved.link.settings.instance()
    assert (saved.link, saved.notices) == (link, [])
    assert instance.labels == file.instance.labels
    assert instance.energy([1, -1, 1, 1]) == file.instance.energy([1, -1, 1, 1])
    assert saved.bench.to_json() == bench.to_json()


def test_the_largest_run_can_be_saved_and_opened_again():
    file = File("large", solver.random_regular(limits.SPINS, 2 * limits.BONDS // limits.SPINS))
    link = Link(replace(DEFAULT, model="file", file=files.put(file)), "0.0.0")
    name, content = saved_runs.save(link, file, Bench.of(file.instance, np.ones((32, limits.SPINS), np.int8)))
    limits.check_upload(len(content))
    assert saved_runs.load(name, content).link == link


def test_a_saved_run_of_version_1_still_opens():
    saved = saved_runs.load("run", (SAMPLES / "run-v1.json").read_bytes())
    assert saved.notices == []
    assert saved.link.settings.instance().labels == ("=1+1", "<img src=x>", ("row", 2), 7)
    assert step_of(saved.link).energies.tolist() == pytest.approx([2 - 0.5 - 0.25 - 0.15])
    assert saved.bench is not None


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda run: run.update(version=2), "version 2"),
        (lambda run: run.update(format="other"), "not a saved run"),
        (lambda run: run.update(link=[]), "settings are missing"),
        (lambda run: run.update(file=None), "instance is missing"),
        (lambda run: run["file"]["instance"].pop("fields"), "lacks 'fields'"),
        (lambda run: run["file"]["instance"].update(first=[0, 1, 2, 99]), "site 99"),
        (lambda run: run["file"]["instance"].update(couplings=[float("nan")] * 4), "finite"),
        (lambda run: run["file"]["instance"].update(labels=list(range(30_000))), "gra solve"),
        (lambda run: run["file"]["instance"].update(labels=[{}, 1, 2, 3]), "damaged"),
        (lambda run: run["file"]["instance"].update(lattice={"shape": [9], "periodic": 1}), "does not hold"),
    ],
)
def test_a_damaged_saved_run_is_refused_with_the_cause(damage, words):
    file, link = uploaded()
    run = json.loads(saved_runs.save(link, file, None)[1])
    damage(run)
    with pytest.raises(ValueError, match=words):
        saved_runs.load("run.json", json.dumps(run).encode())


@pytest.mark.parametrize(
    "content", [b"", b"\x80\x04pickle", b"[" * 100_000, gzip.compress(b" " * 2**26, 1)], ids=range(4)
)
def test_other_files_are_not_saved_runs(content):
    with pytest.raises(ValueError, match=r"x\.bin"):
        saved_runs.load("x.bin", content)


@pytest.mark.parametrize("preset", ["glass", "graph", "field"])
def test_the_snippet_reproduces_the_step(preset):
    link, names = Link(PRESETS[preset].settings, "1.0.2"), {}
    exec(share.snippet(link, None), names)
    assert names["step"] == step_of(link)


def test_the_snippet_reads_an_uploaded_file_the_same_way(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("it's.txt").write_text("0 0 1.5\n0 1 -2\n1 2 1\n")
    file = File("it's.txt", solver.read("it's.txt", "qubo", maximize=True))
    link, names = Link(replace(DEFAULT, model="file", file=files.put(file)), "0.0.1"), {}
    exec(share.snippet(link, file), names)
    assert names["step"] == step_of(link)


@pytest.mark.parametrize("name", ["", "-"])
def test_the_snippet_holds_an_instance_that_came_from_no_file(name):
    file = File(
        name, solver.Instance.from_arrays([0, 1, 0], [1, 2, 3], [0.1, -2, 1], [0, 0.3, 0, 0], offset=2)
    )
    link, names = Link(replace(DEFAULT, model="file", file=files.put(file)), "0.0.1"), {}
    exec(share.snippet(link, file), names)
    assert names["step"] == step_of(link)
    for spins in product([-1, 1], repeat=4):
        assert names["instance"].energy(spins) == file.instance.energy(spins)


def test_the_presets_make_their_points():
    def run(name):
        settings = PRESETS[name].settings
        instance = settings.instance()
        return solver.solve(instance, settings.population, settings.seed, method="paper"), find_reference(
            instance
        )

    result, reference = run("too-few")
    assert reference.exact
    assert result.energy > reference.energy + 0.1
    for name in ("glass", "small", "ferromagnet", "ties"):
        result, reference = run(name)
        assert result.energy == pytest.approx(reference.energy)
        assert len(result.history) > 1
        assert reference.exact or name == "glass"
