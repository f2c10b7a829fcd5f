"""Reads a lesson file, and finds the step that each of its stops is about."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import solver
from gra_viz.lesson.facts import FACTS
from solver.errors import Refusal
from solver.formats.errors import quoted
from solver.formats.text import decode

BUILT_IN = Path(__file__).with_name("lesson.toml")
VERSION = 1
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

    def fill_answer(self, fact: Callable[[str], str]) -> str:
        return FACT.sub(lambda match: fact(match[3]) if match[3] else match[0], self.answer)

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


def read_lesson(path: Path = BUILT_IN) -> list[Stop]:
    """Raises a Refusal naming the file, the stop and the cause."""
    try:
        lesson = _parse(decode(path.read_bytes(), None)[0])
        if lesson.get("version") != VERSION:
            raise Refusal(f"it must say version = {VERSION}, not {_quoted(lesson.get('version', 'nothing'))}")
        if not isinstance(lesson.get("stop"), list) or not lesson["stop"]:
            raise Refusal("it has no [[stop]]")
        return [_stop(number, entry) for number, entry in enumerate(lesson["stop"], 1)]
    except OSError as error:
        raise Refusal(f"{path.name}: {error.strerror}") from None
    except Refusal as error:
        raise Refusal(f"{path.name}: {error}") from None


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


def _stop(number: int, entry: object) -> Stop:
    keys = [field.name for field in fields(Stop)]
    if not isinstance(entry, dict) or not {"title", "text"} <= set(entry):
        raise Refusal(f"stop {number} needs a title and a text")
    for key, value in entry.items():
        if key not in keys:
            raise Refusal(f"stop {number} has {_quoted(key)}, which is none of {', '.join(keys)}")
        if not isinstance(value, str):
            raise Refusal(f"stop {number}: {key} must be text in quotes, not {_quoted(value)}")
    stop = Stop(**entry)
    if stop.go not in GOALS:
        raise Refusal(f"stop {number}: go must be one of {', '.join(GOALS[1:])}, not {_quoted(stop.go)}")
    for match in FACT.finditer(stop.answer):
        if match[3] and match[3] not in FACTS:
            raise Refusal(
                f"stop {number}: there is no fact {match[0][:60]}. The facts are {', '.join(FACTS)}"
            )
    return stop
