"""Whatever a visitor opens either works, pictures included, or is refused with a `Refusal`."""

import copy
import gzip
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from gra_viz.app import saved_runs
from gra_viz.lesson.facts import FACTS, Facts, NotHere
from gra_viz.lesson.stops import GOALS, checked_lesson
from gra_viz.lesson.typeset import typeset
from gra_viz.pages.explorer import cards
from gra_viz.pages.explorer.run import Run
from gra_viz.pages.workbench import parts
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.drawing import CANVASES, compose
from gra_viz.pages.workbench.loading import example_file, load
from gra_viz.pages.workbench.state import WorkbenchState
from gra_viz.render.html import join
from gra_viz.runs import links
from gra_viz.runs.outline import open_at_first_renormalization
from gra_viz.runs.presets import DEFAULT, PRESETS
from gra_viz.scenes.picture import Viewport
from gra_viz.scenes.reference import as_reference
from gra_viz.ui.easel import Easel
from solver import Refusal, Stepper

SAMPLES = Path(__file__).parents[1] / "samples"
RUN, BENCH = (json.loads((SAMPLES / name).read_bytes()) for name in ("run-v1.json", "bench-1.json"))
LESSON = (SAMPLES / "lesson-v1.toml").read_bytes()
SECOND_LESSON = (SAMPLES / "lesson-v2.toml").read_bytes()
VIEWPORT = Viewport(500, 400, 13)
LONG_NUMBER = "9" * 5000

quick = settings(
    max_examples=60, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

texts = st.text(max_size=8) | st.sampled_from(["", "nan", "-1", "²", "\ud800", "\0", "<b>", LONG_NUMBER])
scalars = (
    st.sampled_from([None, True, 0, 1, -1, 0.5, 2**63, 10**400, 1e308, -1e308, 5e-324, float("nan"), [], {}])
    | st.integers(-2, 20)
    | st.sampled_from(["open", "periodic", "long-range", "file", "qubo", "maxcut"])
    | texts
)
values = scalars | st.lists(scalars, max_size=4) | st.dictionaries(texts, scalars, max_size=2)
small = st.integers(0, 5).map(str)
VALID_FIELDS = {
    "model": st.sampled_from(["lattice", "regular", "sk", "file"]),
    "dim": st.sampled_from("123"),
    "couplings": st.sampled_from(["gaussian", "pm", "ferro"]),
    "field": st.sampled_from(["0", "1", "1000", "5e-324", "-0"]),
    "step": st.from_regex(r"[0-2]\.([0-2]|end|result)\.[0-9](\.[0-9])?", fullmatch=True),
    "select": st.from_regex(r"(site|block|edge\.[0-9])\.[0-9]{1,3}", fullmatch=True),
    "layout": st.sampled_from(list(links.LAYOUTS)),
    **dict.fromkeys(["degree", "population", "seed", "instance", "level"], small),
    **dict.fromkeys(["periodic", "ladder", "members"], st.sampled_from("01")),
}
sound_fields = st.fixed_dictionaries({"size": st.integers(1, 5).map(str)}, optional=VALID_FIELDS)
odd_fields = st.dictionaries(
    st.sampled_from([*links.SETTINGS_FIELDS, *links.VIEW_FIELDS, "v", "step"]), texts, max_size=2
)
queries = st.builds(
    lambda sound, odd: urlencode(sound | odd, errors="surrogatepass"), sound_fields, odd_fields
)


def places(node, path=()):
    """The path to every value in a JSON document, apart from the later items of its lists."""
    yield path
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node))[:4]:
            yield from places(node[key], (*path, key))


@st.composite
def altered(draw, document):
    """The document with one or two values replaced or removed."""
    document = copy.deepcopy(document)
    for _ in range(draw(st.integers(1, 2))):
        *path, key = draw(st.sampled_from(list(places(document))[1:]))
        parent = document
        for part in path:
            parent = parent[part]
        if draw(st.integers(0, 5)):
            parent[key] = copy.deepcopy(draw(values))
        else:
            del parent[key]
    return document


@st.composite
def damaged(draw, content):
    start = draw(st.integers(0, len(content)))
    end = draw(st.integers(start, min(start + 20, len(content))) | st.just(len(content)))
    insert = st.binary(max_size=4) | st.sampled_from([b"[" * 5000, LONG_NUMBER.encode(), b'"', b"\r", b","])
    return content[:start] + draw(insert) + content[end:]


def assert_clear(message):
    """Short, and fit to be sent to a browser."""
    assert 10 < len(str(message).encode()) < 1500


def refusal_or(opening, *arguments, **options):
    try:
        return opening(*arguments, **options)
    except Refusal as error:
        assert_clear(error)
        return None


def easel_of(canvases):
    easel = Easel(canvases)
    easel.viewports = dict.fromkeys(canvases, VIEWPORT)
    return easel


EXPLORER, WORKBENCH = easel_of(cards.CANVASES), easel_of(CANVASES)


def show(link, start=open_at_first_renormalization):
    """What the app does with a link, short of the browser."""
    if (run := refusal_or(Run, link.settings)) is None:
        return None
    position, _ = run.move(lambda it: (link.step and refusal_or(it.seek, link.step)) or start(it))
    moment = replace(position.moment, focus=link.view.focus, layout=link.view.layout)
    _, html = cards.compose(cards.Showing(moment, link.view), EXPLORER, "light")
    assert join(html.values(), run.description).encode()
    return run, moment


def show_bench(bench):
    assert Bench.from_json(bench.to_json()).to_json() == bench.to_json()
    state = WorkbenchState(bench, bench, tool="bonds" if bench.labels is None else "labels")
    _, html = compose(state, WORKBENCH, "light", None)
    assert join((html | parts.controls(state, parts.FIELDS)).values()).encode()


@quick
@given(queries | st.text())
def test_links(query):
    link, notices = links.from_query(query, DEFAULT)
    for notice in notices:
        assert_clear(notice)
    again, notices = links.from_query(links.to_query(link), DEFAULT)
    assert (links.to_query(again), notices) == (links.to_query(link), [])
    show(link)


@quick
@given(
    altered(RUN).map(lambda run: json.dumps(run).encode())
    | damaged(json.dumps(RUN).encode())
    | damaged(gzip.compress(json.dumps(RUN).encode(), mtime=0))
)
@example(LONG_NUMBER.encode())
@example(json.dumps(RUN | {"version": "\ud800"}).encode())
def test_saved_runs(content):
    if saved := refusal_or(saved_runs.load, "run.json", content):
        for notice in saved.notices:
            assert_clear(notice)
        show(saved.link)
        if saved.bench:
            show_bench(saved.bench)


@quick
@given(altered(BENCH))
def test_saved_workbenches(saved):
    if bench := refusal_or(Bench.from_json, saved):
        show_bench(bench)


@quick
@given(damaged(example_file().encode()), st.booleans())
def test_files_for_the_workbench(content, labels):
    if loaded := refusal_or(load, Bench.example(), "mine.csv", content, labels=labels):
        show_bench(loaded[0])


prose = st.lists(
    st.sampled_from(
        ["$", "$$", "x^", "\\frac{", "}", "&#xE000;0&#xE001;", "[a](", ")", "`", "\n", "<", "{k}"]
    )
    | st.text(max_size=3),
    max_size=8,
).map("".join)
stops = st.fixed_dictionaries(
    {
        "title": prose,
        "text": prose,
        "answer": st.lists(st.sampled_from(FACTS), max_size=4).map(
            lambda names: " ".join(map("{{{}}}".format, names))
        ),
        "show": sound_fields.map(urlencode),
        "go": st.sampled_from(GOALS),
    },
    optional={"question": prose, "preset": st.sampled_from(list(PRESETS))},
)


def as_toml(stop):
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in stop.items())
    return "\n".join([f"version = {1 + len(stop) % 2}", "[[stop]]", *lines]).encode(errors="surrogatepass")


@quick
@given(stops.map(as_toml) | stops.flatmap(altered).map(as_toml) | damaged(LESSON) | damaged(SECOND_LESSON))
@example(b"version = " + b"[" * 5000)
@example(b"version = " + LONG_NUMBER.encode())
@example(b"version = 0x" + LONG_NUMBER.encode())
@example(as_toml({"title": "", "text": "&#xE000;0&#xE001;"}))
def test_lessons(tmp_path_factory, content):
    (path := tmp_path_factory.getbasetemp() / "lesson.toml").write_bytes(content)
    for stop, link in (refusal_or(checked_lesson, path) or [])[:1]:
        assert isinstance(typeset(stop.text) + typeset(stop.question), str)
        if shown := show(link, stop.seek):
            run, moment = shown
            population, seed = link.settings.population, link.settings.seed
            outline = run.compute_outline(population, seed)
            history = outline.history
            reference = as_reference(run.instance, outline.result)
            facts = Facts(moment, Stepper(run.instance, population, seed), history, reference)
            with suppress(NotHere):
                typeset(stop.filled(lambda name: getattr(facts, name)()).answer)  # noqa: B023
