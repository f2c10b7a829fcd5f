"""A step, with everything that its pictures need. The same address always gives the same pictures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import count
from typing import NamedTuple

from gra_viz.scenes.descent import Descent
from gra_viz.scenes.fold_tiers import tiers
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from gra_viz.scenes.look import Look
from gra_viz.scenes.reference import Reference, as_reference
from gra_viz.scenes.starts import measure_starts
from solver import Instance, Step, Stepper
from solver import StepKind as Kind
from solver.runtime.result import Generation
from solver.stepping.steps import Frame

PHASES = {Kind.PARENTS: "walls", Kind.SIGNATURES: "signatures", Kind.CLUSTERS: "clusters"}
History = Sequence[Generation]


class Pinned(NamedTuple):
    """Another run on the same instance, whose curves are kept for comparison."""

    label: str
    history: History


class SceneCache:
    """Where one instance is drawn. It remembers recent levels, so that colours and layouts are worked out once."""

    def __init__(self, instance: Instance) -> None:
        self.geometry = Geometry(instance)
        self.level = lru_cache(maxsize=12)(partial(Level, self.geometry))
        self.fold_tiers = lru_cache(maxsize=2)(tiers)
        self.starts = lru_cache(maxsize=2)(partial(measure_starts, instance))

    def moment(self, run: Stepper) -> Moment:
        assert run.current is not None
        return Moment(
            self,
            run.current,
            run.history,
            _latest_search(run),
            run=(run.population, run.seed),
            last_family=_last_family(run) if run.current.kind is Kind.RESULT else None,
            family=_family(run),
        )


@dataclass(frozen=True)
class Moment:
    """One step of a run, with what is known of the rest of it and how it is being looked at."""

    scenes: SceneCache
    step: Step
    history: tuple[Generation, ...] = ()
    latest_search: Step | None = None  # drawn while no search is running
    focus: int | None = None  # a level of the ladder to look at, in place of the deepest
    layout: str = "centroid"
    future: History = ()
    reference: Reference | None = None
    pinned: Pinned | None = None
    look: Look = field(default_factory=Look)
    run: tuple[int, int] | None = None  # its population and seed
    last_family: Step | None = None  # at the result: the deepest step of the family that gave it
    tuned: Descent | None = None  # what the tuned method made of this instance
    shows_tuned: bool = False  # Its result is on show, in place of this run's.
    family: Sequence[Step] = field(
        default=(), compare=False
    )  # the stages of the step's family, or of the last one

    @property
    def ended(self) -> bool:
        """Whether there is a result to show, of this run or of the tuned method."""
        return self.shows_tuned or self.step.kind is Kind.RESULT

    @property
    def recalled(self) -> Moment:
        """A result has no parents and no search, so the views of those look back at the last family."""
        if self.last_family is None:
            return self
        focus = 1 if self.focus is None else self.focus
        return replace(self, step=self.last_family, last_family=None, focus=focus)

    @cached_property
    def best(self) -> Reference:
        """The best of the configurations that this step holds, on the original instance."""
        step, top = self.step, self.step.frames[0]
        if len(top.energies) and top.energies.min() < step.energies.min() and step.kind is not Kind.RESULT:
            return as_reference(top.instance, top.old.spins[top.energies.argmin()])
        return as_reference(top.instance, step.lift(step.configurations[step.energies.argmin()]))

    @property
    def best_known(self) -> Reference:
        """The reference; or the best in sight, while that is being found."""
        return self.reference.lowered(self.best) if self.reference else self.best

    @property
    def levels(self) -> list[Level]:
        ladder = tuple(self.step.renormalizations)
        return [self.scenes.level(ladder[:depth]) for depth in range(len(ladder) + 1)]

    @property
    def level(self) -> Level:
        """The level on show."""
        levels = self.levels
        return levels[-1 if self.focus is None else min(self.focus, len(levels) - 1)]

    @property
    def frame(self) -> Frame:
        """The call whose parents made the level on show."""
        return self.step.frames[max(self.level.depth - 1, 0)]

    @property
    def concern(self) -> str:
        """The view that this step is about."""
        step = self.step
        if self.ended:
            return "clusters"
        if step.search or step.kind in (Kind.RANDOM_START, Kind.RAISING):
            return "search"
        if step.kind in PHASES:
            return "clusters"
        if step.kind in (Kind.RENORMALIZED, Kind.DESCENT) or (step.level and step.line != "6"):
            return "graph"
        return "generations" if step.level == 0 else "clusters"

    @property
    def phase(self) -> str:
        """How far the clusters on show have formed: "walls", "signatures", "clusters" or "blocks"."""
        return PHASES.get(self.step.kind, "blocks") if self.level.depth == self.step.level + 1 else "blocks"


def _latest_search(run: Stepper) -> Step | None:
    """The last search that ended, within this chapter or the two before it; for a result, however far back."""
    assert run.cursor is not None and run.current is not None
    place, stage, _ = run.cursor
    stages = run.timeline.steps(place)[:stage]
    for _ in count() if run.current.kind is Kind.RESULT else range(3):
        for step in reversed(stages):
            if step.search:
                return step
        if (earlier := run.timeline.before(place)) is None:
            break
        place, stages = earlier, run.timeline.steps(earlier)
    return None


def _family(run: Stepper) -> Sequence[Step]:
    assert run.cursor is not None
    place = run.cursor.place
    last = run.timeline.family_count(place.generation) - 1
    return run.timeline.steps(place._replace(number=min(place.number, last))) if place.generation else ()


def _last_family(run: Stepper) -> Step:
    """Its deepest renormalization; or its last step, if it made none."""
    assert run.cursor is not None
    closing = run.timeline.closing(run.cursor.place.generation)
    steps = run.timeline.steps(closing._replace(number=closing.number - 1))
    renormalized = (step for step in steps if step.kind is Kind.RENORMALIZED)
    return max(renormalized, key=lambda step: step.level, default=steps[-1])
