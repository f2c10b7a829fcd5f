import base64
import gzip
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import solver
from gra_viz.cli import app
from gra_viz.lesson import staging, stops
from gra_viz.lesson.book import open_book
from gra_viz.lesson.facts import FACTS, NotHere
from gra_viz.lesson.figure import Figure, Plate
from gra_viz.lesson.stops import checked_lesson, find_stop
from gra_viz.lesson.typeset import typeset
from gra_viz.runs import links
from gra_viz.runs.presets import DEFAULT
from gra_viz.scenes import narration
from gra_viz.scenes.picture import Motion, Picture

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests" / "samples"
LESSON = checked_lesson(SAMPLES / "lesson-v1-built-in.toml")
SECOND = "version = 2\n[[stop]]\ntitle = 'a'\ntext = 'b'\n"


def facts_at(stop, link):
    setting = staging.set_up(stop, link)
    return setting.moment.step, staging.facts_at(setting)


def page_of(path, index=0):
    return json.loads(gzip.decompress(base64.b64decode(open_book(path).page(index))))


def written(folder, lines, version=2):
    (path := folder / "mine.toml").write_text(f"version = {version}\n[[stop]]\ntitle = 'a'\n{lines}")
    return path


def value(text):
    return float(text.replace("−", "-").replace(",", "").rstrip("%"))


@pytest.mark.parametrize(("stop", "link"), LESSON, ids=[stop.title for stop, _ in LESSON])
def test_every_stop_finds_its_step_and_its_answer(stop, link):
    step, facts = facts_at(stop, link)
    assert step.kind == {"start": "random_start", "loss": "seed_spin", "deepest": "renormalized"}.get(
        stop.go, stop.go
    )
    answer = stop.filled(lambda name: getattr(facts, name)()).answer
    assert answer != stop.answer
    assert "<code>" not in typeset(stop.text + stop.question + answer)


def test_the_answers_bear_out_what_the_text_claims():
    facts = {stop.title.split()[0]: facts_at(stop, link)[1] for stop, link in LESSON}
    assert value(facts["Frustration"].frustrated()) >= value(facts["Frustration"].least_frustrated()) > 0
    assert value(facts["Single"].single_flip_excess()) > 10 > value(facts["Single"].search_excess())
    assert value(facts["Growing"].seed_gain()) < 0 < value(facts["Growing"].best_gain())
    assert value(facts["Signatures"].clusters()) > value(facts["Signatures"].signatures())
    assert facts["Nothing"].flipped_energy() == facts["Nothing"].flipped_sum()
    assert value(facts["Raising"].raised_energy()) < value(facts["Raising"].best_parent())
    assert value(facts["Generations"].best_generation()) < value(facts["Generations"].generations())
    assert (
        value(facts["Why"].successes_2())
        < value(facts["Why"].successes_6())
        < value(facts["Why"].successes_24())
    )


def test_every_fact_gives_text_or_declines_at_any_stop_and_is_documented():
    manual = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert [name for name in FACTS if f"`{name}`" not in manual] == []
    for stop, link in (LESSON[1], LESSON[2], LESSON[-1]):
        facts, declined = facts_at(stop, link)[1], 0
        for name in FACTS:
            try:
                assert getattr(facts, name)()
            except NotHere:
                declined += 1
        assert 0 < declined < len(FACTS)


def test_a_lesson_of_version_1_still_opens():
    page = page_of(SAMPLES / "lesson-v1.toml")
    assert page["plates"][0]["answer"] == typeset("36 spins, and $2^{36}$ states.")


def test_a_stop_without_a_figure_steps_through_the_real_run_and_its_answer_follows(tmp_path):
    lines = "text = '{k}'\nanswer = '{k} parents, {clusters} patches'\nshow = 'size=8'\ngo = 'parents'"
    page = page_of(written(tmp_path, lines, version=1))
    link, notices = links.from_query(page["link"], DEFAULT)
    run = solver.Stepper(link.settings.instance(), link.settings.population, link.settings.seed)
    steps = [run.seek(link.step), *(run.step("stage") for _ in range(12))]
    assert (notices, page["slider"], steps[0].kind, page["text"]) == ([], "Step", "parents", "<p>{k}</p>\n")
    assert [plate["label"] for plate in page["plates"]] == list(map(narration.sentence, steps))
    assert f"2 parents, {steps[0].blocks.size} patches" in page["plates"][0]["answer"]
    assert f"3 parents, {steps[1].blocks.size} patches" in page["plates"][1]["answer"]


def test_a_lesson_of_version_2_still_opens():
    path = SAMPLES / "lesson-v2.toml"
    page, found = page_of(path), open_book(path).stops
    assert (page["choices"], page["correct"]) == (["36", "72"], 2)
    assert "36 spins" in page["text"] and "72" in page["notes"] and "<strong>72" in page["answer"]
    assert page_of(path, 1)["plates"]
    names = [stop and stop.name for stop in (find_stop(found, wanted) for wanted in (7, 2, "count", 9, "x"))]
    assert names == ["count", "patches", "count", None, None]


def test_old_links_find_a_stop_of_the_built_in_lesson():
    found = open_book().stops
    assert all(find_stop(found, number) for number in range(1, 13))


def test_a_figure_gives_facts_and_its_motion_is_stored_once(tmp_path, monkeypatch):
    def moving(viewport):
        return Picture(viewport, motion=Motion("hands", viewport.box, {"bulk": "x" * 99}, lambda _: None))

    def figure(setting):
        depth = setting.moment.step.renormalizations[0].size
        return Figure(
            [Plate("one", moving)], {"spins": "many", "own": str(depth)}, answer=Plate("two", moving)
        )

    for module in (stops, staging):
        monkeypatch.setattr(module, "figures", lambda: {"mine": figure})
    monkeypatch.setitem(stops.FIGURE_FACTS, "mine", ("spins", "own"))
    page = page_of(written(tmp_path, "figure = 'mine'\ntext = '{spins} and {bonds}'"))
    assert (page["text"], page["shared"]) == ("<p>many and 288</p>\n", ["x" * 99])
    for lines, words in [
        ("figure = 'other'\ntext = ''", "figure must be one of mine"),
        ("figure = 'mine'\ntext = '{nope}'", "there is no fact {nope}. The facts are spins, own"),
        ("figure = 'mine'\ntext = '{seed_gain}'", "its step does not have the fact {seed_gain}"),
        ("figure = 'mine'\ntext = ''\ngo = 'start'", "the figure mine cannot be drawn"),
        ("text = ''\nshow = 'step=1.0.9999'", "show: .*1.0.9999"),
    ]:
        with pytest.raises(solver.Refusal, match=f"mine.toml: stop 1: {words}"):
            page_of(written(tmp_path, lines))


def test_gra_lesson_writes_a_page_or_names_the_mistake(tmp_path):
    def lesson(file, output):
        return CliRunner().invoke(app, ["lesson", str(file), "--output", str(tmp_path / output)])

    assert lesson(SAMPLES / "lesson-v1.toml", "page.html").exit_code == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert '"format": "gra-viz-lesson", "version": 1' in page
    refused = lesson(written(tmp_path, "text = '{seed_gain}'"), "page.html")
    assert (refused.exit_code, "mine.toml: stop 1: its step" in refused.output) == (1, True)
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == page
    assert [lesson(tmp_path / "absent", "a.html").exit_code, lesson("x", "a.pdf").exit_code] == [1, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 3", "version = 1 or 2, not 3"),
        ("version = 1\n[[stop]\n", "line 2"),
        ("version = 1\n[[stop]]\ntitle = 'a'", "stop 1 needs a title and a text"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\nanwser = 'c'", "'anwser'"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\nanswer = '{nope}'", "no fact {nope}"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\npreset = 'x'", "preset must be one of"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\nshow = 'dim=7'", "dim=7"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\nnotes = 'c'", "'notes', which needs version = 2"),
        (SECOND + "name = 'A b'", "stop 1: name must be"),
        (SECOND + "notes = '{nope}'", "stop 1: there is no fact {nope}"),
        (SECOND + "figure = 'square'\nnotes = '{move}'", "no fact {move}. The facts are fewest, "),
        (SECOND + "choices = ['x', 2]", "stop 1: choices must be a list"),
        (SECOND + "choices = ['x']\ncorrect = 2", "stop 1: correct is 2"),
        (SECOND + "was = 3", "stop 1: was must be a list"),
        (
            SECOND + "was = [3]\n[[stop]]\ntitle = 'a'\ntext = 'b'\nwas = [3]",
            "stop 2: stop 1 already has was = 3",
        ),
    ],
)
def test_a_mistake_in_a_lesson_is_named(tmp_path, text, words):
    path = tmp_path / "mine.toml"
    path.write_text(text, encoding="utf-16")
    with pytest.raises(ValueError, match=f"mine.toml: .*{words}"):
        checked_lesson(path)


def test_markup_in_a_lesson_stays_text():
    html = typeset(r"<script>1</script> $\text{<img src=x onerror=1>}$ ![a](http://x/y.png) $a < b$")
    assert not any(tag in html for tag in ("<script", "<img"))
    assert html.count("<math") == 1
