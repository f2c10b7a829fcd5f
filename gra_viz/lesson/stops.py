"""Reads a lesson file, and finds the step that each of its stops is about."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import solver
from gra_viz.lesson.facts import FACTS
from gra_viz.lesson.figure import FIGURE_FACTS, Figure, Setting
from gra_viz.page_registry import HOME, LESSON
from gra_viz.runs import links
from gra_viz.runs.links import Link
from gra_viz.runs.presets import PRESETS
from solver.errors import Refusal
from solver.formats.errors import quoted
from solver.formats.text import decode

BUILT_IN = Path(__file__).with_name("lesson.toml")
_FIRST_KEYS = ("title", "text", "question", "answer", "preset", "show", "go")
KEYS = {1: _FIRST_KEYS, 2: ("name", *_FIRST_KEYS, "choices", "correct", "notes", "figure", "was")}
"""What a stop may have, in each version of the file."""
MOST_CHOICES = 6
SHORT_CLUSTER = 8  # few enough spins to follow by hand
GOALS = ("", "start", "stuck", "loss", "deepest", *(kind.value for kind in solver.StepKind))
MATH = re.compile(r"\$\$(.+?)\$\$|\$([^$\s](?:[^$]*?[^$\s])?)\$", re.DOTALL)
FACT = re.compile(MATH.pattern + r"|\{(\w+)\}", re.DOTALL)  # braces within a formula are LaTeX's


@dataclass(frozen=True)
class Stop:
    """One point of a lesson: its words, and the run and step that show it."""

    title: str
    text: str
    question: str = ""
    answer: str = ""
    preset: str = "glass"
    show: str = ""
    go: str = ""
    name: str = ""  # for links; "stop-3" for a third stop that has none
    choices: tuple[str, ...] = ()
    correct: int = 0  # counted from 1
    notes: str = ""
    figure: str = ""
    was: tuple[int, ...] = ()  # the numbers by which old links know it
    version: int = 1

    def filled(self, fact: Callable[[str], str]) -> Stop:
        """This stop with its {facts} in place. Version 1 has them only in the answer."""

        def fill(text: str) -> str:
            return FACT.sub(lambda match: fact(match[3]) if match[3] else match[0], text)

        if self.version == 1:
            return replace(self, answer=fill(self.answer))
        return replace(
            self,
            text=fill(self.text),
            question=fill(self.question),
            choices=tuple(map(fill, self.choices)),
            answer=fill(self.answer),
            notes=fill(self.notes),
        )

    def seek(self, run: solver.Stepper) -> None:
        """From the start of a run to the step that `go` names, or to the end if there is none."""
        if self.go == "deepest":
            _seek_deepest(run)
        elif self.go in ("stuck", "loss"):
            run.run_until(lambda step: _is_stuck(step) and (self.go == "stuck" or _will_flip(step)))
        else:
            kind = "random_start" if self.go == "start" else self.go or "renormalized"
            inside = kind in ("seed_spin", "spin_added", "cluster_flipped", "cluster_abandoned")
            top = kind != "descent"
            run.run_until(
                lambda step: step.kind == kind and not (top and step.level), by="spin" if inside else "stage"
            )


def _is_stuck(step: solver.Step) -> bool:
    return step.kind == "seed_spin" and step.growth is not None and len(step.growth.unstable) == 0


def _will_flip(step: solver.Step) -> bool:
    assert step.search is not None and step.event is not None
    events = step.search.events
    short = (flip for flip in step.search.flips if events["best_size"][flip] <= SHORT_CLUSTER)
    return any(flip - events["size"][flip] == step.event for flip in short)


def _seek_deepest(run: solver.Stepper) -> None:
    """The deepest renormalization of the first family."""
    deepest = run.run_until(lambda step: step.kind == "renormalized", by="stage")
    while deepest and (step := run.step("stage")) and step.level > 0:
        if step.kind == "renormalized" and step.level > deepest.level:
            deepest = step
    if deepest:
        run.seek(deepest.address)


def figures() -> Mapping[str, Callable[[Setting], Figure]]:
    from gra_viz.lesson.figures import FIGURES  # Only a lesson that names a figure waits for them.

    return FIGURES


def read_lesson(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"{path.name or path}: {error.strerror}") from None


def checked_lesson(path: Path = BUILT_IN) -> list[tuple[Stop, Link]]:
    return parse_lesson(path.name, read_lesson(path))


def parse_lesson(name: str, content: bytes) -> list[tuple[Stop, Link]]:
    """Each stop with what it opens in the explorer. Raises a Refusal naming the file, the stop and the cause."""
    try:
        lesson = _parse(decode(content, None)[0])
        version = lesson.get("version", "nothing")
        if version not in tuple(KEYS):
            raise Refusal(f"it must say version = 1 or 2, not {_quoted(version)}")
        if not isinstance(lesson.get("stop"), list) or not lesson["stop"]:
            raise Refusal("it has no [[stop]]")
        stops = [_stop(number, entry, int(version)) for number, entry in enumerate(lesson["stop"], 1)]
        _check_names(stops)
        return [(stop, _link(number, stop)) for number, stop in enumerate(stops, 1)]
    except Refusal as error:
        raise Refusal(f"{name}: {error}") from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise Refusal(str(error)) from None
    except RecursionError:
        raise Refusal("it is nested too deeply") from None
    except ValueError:  # Python converts no integer of more than 4,300 digits
        raise Refusal("a number in it is too long") from None


def _quoted(value: object) -> str:
    try:
        return quoted(value)
    except ValueError:  # TOML reads in hexadecimal what is too long for Python to print
        return "a number that long"


def _stop(number: int, entry: object, version: int) -> Stop:
    keys = KEYS[version]
    if not isinstance(entry, dict) or not {"title", "text"} <= set(entry):
        raise Refusal(f"stop {number} needs a title and a text")
    for key, value in entry.items():
        if key not in keys:
            advice = "needs version = 2" if key in KEYS[2] else f"is none of {', '.join(keys)}"
            raise Refusal(f"stop {number} has {_quoted(key)}, which {advice}")
        if wanted := _wanted(key, value):
            raise Refusal(f"stop {number}: {key} must be {wanted}, not {_quoted(value)}")
    values: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()
    }
    values.setdefault("name", f"stop-{number}")
    stop = Stop(**values, version=version)
    try:
        _check(stop)
    except Refusal as error:
        raise Refusal(f"stop {number}: {error}") from None
    return stop


def _wanted(key: str, value: object) -> str:
    """What the value should have been, if it is not that."""

    def counts(item: object) -> bool:
        return type(item) is int and 1 <= item <= 999

    if key == "correct":
        return "" if counts(value) else "the number of a choice, from 1"
    if key == "was":
        return "" if isinstance(value, list) and all(map(counts, value)) else "a list of stops’ numbers"
    if key == "choices":
        fine = isinstance(value, list) and all(isinstance(item, str) and item.strip() for item in value)
        return "" if fine and len(value) <= MOST_CHOICES else f"a list of up to {MOST_CHOICES} texts"  # type: ignore[arg-type]
    if key == "name" and not (isinstance(value, str) and re.fullmatch(links.STOP_NAME, value)):
        return "up to 40 small letters, digits and hyphens that begin with a letter"
    return "" if isinstance(value, str) else "text in quotes"


def _check(stop: Stop) -> None:
    if stop.go not in GOALS:
        raise Refusal(f"go must be one of {', '.join(GOALS[1:])}, not {_quoted(stop.go)}")
    if stop.preset not in PRESETS:
        raise Refusal(f"preset must be one of {', '.join(PRESETS)}, not {_quoted(stop.preset)}")
    if stop.correct > len(stop.choices):
        raise Refusal(f"correct is {stop.correct}, but the number of choices is {len(stop.choices)}")
    if stop.figure and stop.figure not in figures():
        raise Refusal(f"figure must be one of {', '.join(figures())}, not {_quoted(stop.figure)}")
    own = FIGURE_FACTS[stop.figure] if stop.figure else ()
    stop.filled(lambda name: name if name in own else general_fact(name, own))


def general_fact(name: str, others: tuple[str, ...] = ()) -> str:
    """The name, if it is that of a fact that every stop has. `others` are listed with those if it is not."""
    if name not in FACTS:
        raise Refusal(f"there is no fact {{{name[:60]}}}. The facts are {', '.join(others + FACTS)}")
    return name


def _check_names(stops: list[Stop]) -> None:
    seen: dict[object, int] = {}
    for number, stop in enumerate(stops, 1):
        for key, value in [("name", stop.name), *(("was", old) for old in stop.was)]:
            if (first := seen.setdefault(value, number)) != number:
                raise Refusal(f"stop {number}: stop {first} already has {key} = {value!r}")


def _link(number: int, stop: Stop) -> Link:
    link, notices = links.from_query(stop.show.rpartition("?")[2], PRESETS[stop.preset].settings)
    if notices:
        raise Refusal(f"stop {number}: show: {notices[0]}")
    page = HOME if link.view.page == LESSON else link.view.page
    return replace(link, view=replace(link.view, page=page, lesson=None))


def find_stop(stops: list[Stop], wanted: int | str) -> Stop | None:
    """The stop of this name. A number is an old link's: the stop that stands for it, or else the one in that place."""
    if isinstance(wanted, str):
        return next((stop for stop in stops if stop.name == wanted), None)
    heir = next((stop for stop in stops if wanted in stop.was), None)
    return heir or (stops[wanted - 1] if wanted <= len(stops) else None)
