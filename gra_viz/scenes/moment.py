"""A step, with everything that its pictures need. The same address always gives the same pictures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple

from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from gra_viz.scenes.look import Look
from gra_viz.scenes.reference import Reference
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

    def moment(self, run: Stepper) -> Moment:
        assert run.current is not None
        return Moment(self, run.current, run.history, _latest_search(run))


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
    """The last search that ended, within this chapter or the two before it."""
    assert run.cursor is not None
    place, stage, _ = run.cursor
    stages = run.timeline.steps(place)[:stage]
    for _ in range(3):
        for step in reversed(stages):
            if step.search:
                return step
        if (earlier := run.timeline.before(place)) is None:
            break
        place, stages = earlier, run.timeline.steps(earlier)
    return None
