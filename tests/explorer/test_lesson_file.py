from pathlib import Path

import pytest

import solver
from gra_viz.lesson.facts import FACTS, Facts, NotHere
from gra_viz.lesson.stops import BUILT_IN, checked_lesson
from gra_viz.lesson.typeset import typeset
from gra_viz.scenes.moment import SceneCache
from gra_viz.scenes.reference import find_reference

ROOT = Path(__file__).parents[2]
LESSON = checked_lesson(BUILT_IN)


def facts_at(stop, link):
    settings = link.settings
    instance = settings.instance()
    run, spare = (solver.Stepper(instance, settings.population, settings.seed) for _ in range(2))
    stop.seek(run)
    return run.current, Facts(
        SceneCache(instance).moment(run), spare, spare.finish().history, find_reference(instance)
    )


def value(text):
    return float(text.replace("−", "-").replace(",", "").rstrip("%"))


@pytest.mark.parametrize(("stop", "link"), LESSON, ids=[stop.title for stop, _ in LESSON])
def test_every_stop_finds_its_step_and_its_answer(stop, link):
    step, facts = facts_at(stop, link)
    assert step.kind == {"start": "random_start", "loss": "seed_spin", "deepest": "renormalized"}.get(
        stop.go, stop.go
    )
    answer = stop.fill_answer(lambda name: getattr(facts, name)())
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
    ((stop, link),) = checked_lesson(ROOT / "tests" / "samples" / "lesson-v1.toml")
    facts = facts_at(stop, link)[1]
    assert stop.fill_answer(lambda name: getattr(facts, name)()) == "36 spins, and $2^{36}$ states."


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "version = 1, not 2"),
        ("version = 1\n[[stop]\n", "line 2"),
        ("version = 1\n[[stop]]\ntitle = 'a'", "stop 1 needs a title and a text"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\nanwser = 'c'", "'anwser'"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\nanswer = '{nope}'", "no fact {nope}"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\npreset = 'x'", "preset must be one of"),
        ("version = 1\n[[stop]]\ntitle = 'a'\ntext = 'b'\nshow = 'dim=7'", "dim=7"),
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
