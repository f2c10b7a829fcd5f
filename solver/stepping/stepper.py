"""The Stepper: a debugger's controls over a run of the paper's algorithm."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.errors import Refusal
from solver.problem.instance import Instance
from solver.runtime.memory import require_memory
from solver.runtime.result import Generation, Result
from solver.stepping.invariants import InvariantError, violations
from solver.stepping.steps import EVENT_KINDS, Step, StepKind
from solver.stepping.timeline import Chapter, Timeline
from solver.validation import one_of, whole_number

GRANULARITIES = ("spin", "stage", "family", "generation")
ADDRESS = re.compile(r"([0-9]{1,9})\.([0-9]{1,9}|end|result)\.([0-9]{1,9})(?:\.([0-9]{1,12}))?")


class Cursor(NamedTuple):
    """Where a step stands in the timeline: its chapter, its stage, and its event within a local search."""

    place: Chapter
    stage: int
    event: int | None = None  # A search's events come before the stage that reports its end.


class Stepper:
    """Steps through `solve(instance, population, seed, method="paper")`, forwards and backwards.

    Iterating over it gives every step after the current one.

    Attributes:
        instance: The problem to solve.
        population: The paper's M.
        seed: The seed of the run.
        check_invariants: Whether to verify every step that is reached, or passed going forwards. The first
            wrong one raises `InvariantError`.
        current: The step at which it stands, or None before the first move.
        cursor: The position of `current`, which `go` returns to.
        timeline: The record of the run, from which steps are rebuilt.

    Raises:
        Refusal: An argument is out of range.
        TypeError: An argument has the wrong type.
        MemoryError: The free memory cannot hold the run.
    """

    def __init__(
        self, instance: Instance, population: int = 12, seed: int = 0, *, check_invariants: bool = False
    ) -> None:
        if not isinstance(instance, Instance):
            raise TypeError(f"instance must be a solver.Instance, not a {type(instance).__name__}")
        self.instance = instance
        self.population = whole_number("population", population, 1)
        self.seed = whole_number("seed", seed, 0)
        require_memory(instance, self.population, threads=1, stepping=True)
        self.check_invariants = check_invariants
        self.timeline = Timeline(instance, self.population, self.seed)
        self.cursor: Cursor | None = None
        self.current: Step | None = None

    @property
    def history(self) -> tuple[Generation, ...]:
        """The generations that have ended at the current step."""
        if self.current is None:
            return ()
        ended = self.current.kind in (StepKind.GENERATION_END, StepKind.RESULT)
        return self.timeline.history(self.current.generation + ended)

    def step(self, by: str = "spin") -> Step | None:
        """Move forwards.

        Args:
            by: "spin" (every step), "stage" (a local search is one), "family" or "generation".

        Returns:
            The step reached, or None at the end of the run.

        Raises:
            Refusal: `by` is none of these.
        """
        goal = self._next(self.cursor, one_of("by", by, GRANULARITIES))
        return None if goal is None else self._advance(goal)

    def back(self, by: str = "spin") -> Step | None:
        """Move backwards.

        Args:
            by: How far to move, as in `step`.

        Returns:
            The step reached, or None at the start of the run.

        Raises:
            Refusal: `by` is unknown.
        """
        goal = self._previous(one_of("by", by, GRANULARITIES))
        return None if goal is None else self.go(goal)

    def step_over(self) -> Step | None:
        """Move to the next stage no deeper than this one: past a local search, or a whole recursive call.

        Returns:
            The step reached, or None if the run ends first.
        """
        level = self.current.level if self.current else 0
        return self.run_until(lambda step: step.level <= level, by="stage")

    def step_out(self) -> Step | None:
        """Move on until the level above is reached. From level 0, move to the end of the family.

        Returns:
            The step reached, or None if the run ends first.
        """
        level = self.current.level if self.current else 0
        return self.run_until(lambda step: step.level < level, by="stage") if level else self.step("family")

    def run_until(
        self, predicate: Callable[[Step], object], *, by: str = "spin", cancel: threading.Event | None = None
    ) -> Step | None:
        """Move to the next step that satisfies a condition.

        Args:
            predicate: Any function of a step, such as one from `solver.breakpoints`.
            by: Which steps to test, as in `step`.
            cancel: An event that another thread sets to stop the search for that step.

        Returns:
            The step reached, or None if the run ends first or `cancel` is set.
        """
        while not (cancel and cancel.is_set()) and (step := self.step(by)) is not None:
            if predicate(step):
                return step
        return None

    def seek(self, address: str) -> Step:
        """Move to the step that has an address.

        Args:
            address: A step's `address`, such as "2.0.14" for generation 2, family 0, stage 14.

        Returns:
            The step reached.

        Raises:
            Refusal: The run has no such step. The Stepper stays where it was.
        """
        match = ADDRESS.fullmatch(address) if isinstance(address, str) else None
        if match is None:
            raise Refusal(f"an address looks like '2.0.14' (generation, family, stage), not {address!r}")
        generation, stage, event = int(match[1]), int(match[3]), None if match[4] is None else int(match[4])
        missing = f"this run has no step {address!r}"
        if not self.timeline.has_generation(generation):
            raise Refusal(f"{missing}: its last generation is {self.timeline.end().generation}")
        families = self.timeline.family_count(generation)
        if match[2] == "result" and not self.timeline.is_last(generation):
            raise Refusal(f"{missing}: generation {generation} is not its last")
        if match[2].isdigit() and int(match[2]) >= families:
            raise Refusal(f"{missing}: generation {generation} has families 0 to {families - 1}")
        place = Chapter(generation, int({"end": families, "result": families + 1}.get(match[2], match[2])))
        stages = self.timeline.steps(place)
        if stage >= len(stages):
            raise Refusal(f"{missing}: that family has stages 0 to {len(stages) - 1}")
        if event is not None and event >= self._event_count(place, stage):
            raise Refusal(f"{missing}: that stage has {self._event_count(place, stage)} steps inside it")
        return self.go(Cursor(place, stage, event))

    def finish(self) -> Result:
        """Move to the last step.

        Returns:
            What `solve` would return.
        """
        last = Cursor(self.timeline.end(), 0)
        step = self.go(last) if self.cursor == last else self._advance(last)
        return Result(
            self.instance, step.configurations[0].copy(), self.history, "converged", "paper", self.seed
        )

    def __iter__(self) -> Iterator[Step]:
        """Every step after the current one."""
        while (step := self.step()) is not None:
            yield step

    def __repr__(self) -> str:
        where = f"at {self.current.address}" if self.current else "not started"
        return f"<Stepper: {self.instance.size:,} spins, M {self.population}, seed {self.seed}, {where}>"

    def go(self, cursor: Cursor) -> Step:
        """Move to a position that was noted earlier.

        Args:
            cursor: An earlier value of this Stepper's `cursor`.

        Returns:
            The step reached.
        """
        stages = self.timeline.steps(cursor.place)
        step = stages[cursor.stage]
        if cursor.event is not None and step.search is not None:
            before = stages[cursor.stage - 1]  # a search is never a chapter's first stage
            step = replace(
                step,
                kind=EVENT_KINDS[step.search.events[cursor.event]["kind"]],
                frames=before.frames,
                event=cursor.event,
                address=f"{step.address}.{cursor.event}",
                best_energy=before.best_energy,
                new_best=False,
            )
        self.cursor, self.current = cursor, step
        if self.check_invariants and (faults := [*violations(step), *self._twin_violations(step)]):
            raise InvariantError(step, faults)
        return step

    def _twin_violations(self, step: Step) -> Iterator[str]:
        if step.kind is StepKind.CHILDREN and step.level == 0 and step.family is not None:
            compiled = self.timeline.children(step.generation, step.family + 1)[-1]
            if not np.array_equal(compiled.spins, step.configurations):
                yield "the compiled driver gave this family other children"

    def _advance(self, goal: Cursor) -> Step:
        while self.check_invariants and (passed := self._next(self.cursor, "spin")) not in (goal, None):
            self.go(passed)  # type: ignore[arg-type]
        return self.go(goal)

    def _event_count(self, place: Chapter, stage: int) -> int:
        search = self.timeline.steps(place)[stage].search
        return 0 if search is None else len(search.events)

    def _last_of(self, place: Chapter | None) -> Cursor | None:
        return None if place is None else Cursor(place, len(self.timeline.steps(place)) - 1)

    def _next(self, cursor: Cursor | None, by: str) -> Cursor | None:
        place: Chapter | None
        if cursor is None:
            place, stage = Chapter(0, 0), 0
        elif cursor.event is not None:
            place, stage = cursor.place, cursor.stage
            if by == "spin":
                more = cursor.event + 1 < self._event_count(place, stage)
                return Cursor(place, stage, cursor.event + 1 if more else None)
        elif cursor == self._last_of(cursor.place):
            place, stage = self.timeline.after(cursor.place), 0
        else:
            place, stage = cursor.place, cursor.stage + 1
        if place is None:
            return None
        if by == "generation":
            return self._last_of(max(place, self.timeline.closing(place.generation)))
        if by == "family":
            return self._last_of(place)
        return Cursor(place, stage, 0 if by == "spin" and self._event_count(place, stage) else None)

    def _previous(self, by: str) -> Cursor | None:
        first = Cursor(Chapter(0, 0), 0)
        if self.cursor is None or self.cursor == first:
            return None
        place, stage, event = self.cursor
        if by == "spin" and (earlier := self._event_count(place, stage) if event is None else event):
            return Cursor(place, stage, earlier - 1)
        if by in ("spin", "stage") and stage > 0:
            return Cursor(place, stage - 1)
        if by == "generation" and place <= self.timeline.closing(place.generation):
            place = Chapter(place.generation, 0)
        return self._last_of(self.timeline.before(place)) or first
