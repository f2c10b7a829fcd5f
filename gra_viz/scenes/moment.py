"""A step, with everything that its pictures need. The same address always gives the same pictures."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from gra_viz.scenes.choice import choice_picture
from gra_viz.scenes.clusters import clusters_picture, configurations_picture
from gra_viz.scenes.generations import History, Pinned, Reference, generations_picture
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.graph import graph_picture
from gra_viz.scenes.ladder import ladder_picture
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.population import population_picture
from gra_viz.scenes.search import SearchState, gain_picture, search_picture
from solver import Instance, Renormalization, Step, Stepper
from solver import StepKind as Kind
from solver.arrays import Spins
from solver.errors import Refusal
from solver.runtime.result import Generation
from solver.stepping.steps import Frame

TITLES = {
    "clusters": "Signature clusters",
    "graph": "Renormalized graph",
    "search": "Local search",
    "gain": "Running gain",
    "generations": "Generations",
    "ladder": "Ladder",
    "population": "Population",
    "choice": "Choice of k",
}
"""The pictures that a moment has."""

PHASES = {Kind.PARENTS: "walls", Kind.SIGNATURES: "signatures", Kind.CLUSTERS: "clusters"}
WITHOUT_A_CLUSTER = {
    Kind.RANDOM_START: "random start",
    Kind.DESCENT: "parent 1 as block spins",
    Kind.RAISING: "just raised",
    Kind.RESULT: "the result",
}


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
    scenes: SceneCache
    step: Step
    history: tuple[Generation, ...] = ()
    latest_search: Step | None = None  # drawn while no search is running
    focus: int | None = None  # a level of the ladder to look at, in place of the deepest
    layout: str = "centroid"
    future: History = ()
    reference: Reference | None = None
    pinned: Pinned | None = None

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

    def picture(self, name: str, viewport: Viewport) -> Picture:
        step, level = self.step, self.level
        phase = PHASES.get(step.kind, "blocks") if level.depth == step.level + 1 else "blocks"
        match name:
            case "clusters" if level.depth:
                return clusters_picture(level, viewport, phase)
            case "clusters":
                return configurations_picture(level.geometry, *self._configurations(viewport))
            case "graph":
                spins = self._subject() if level.depth == step.level else None
                return graph_picture(level, viewport, self.layout, spins, edges=phase != "clusters")
            case "search":
                return search_picture(self.search_state(), viewport)
            case "gain":
                return gain_picture(self.search_state().growth, viewport)
            case "generations":
                return self._generations(viewport)
            case "ladder":
                return ladder_picture(self.levels, viewport, level.depth)
            case "population":
                return population_picture(self._members(), level, self._child(), viewport)
            case "choice":
                return choice_picture(self.frame, viewport)
        raise Refusal(f"view must be one of {', '.join(map(repr, TITLES))}, not {name!r}")

    def search_state(self) -> SearchState:
        step = self.step
        if step.search is None and step.kind not in WITHOUT_A_CLUSTER and self.latest_search:
            step = self.latest_search
        ladder: tuple[Renormalization, ...] = tuple(step.renormalizations[: step.level])
        level, search = self.scenes.level(ladder), step.search
        where = f", level {step.level}" if step.level else ""
        if step.growth:
            number = step.growth.flips + step.growth.failures + 1
            return SearchState(
                level, step.growth.spins, step.growth, f"cluster {number} {step.growth.outcome}{where}"
            )
        if search is None or len(search.events) == 0:
            return SearchState(
                level, step.configurations[0], None, WITHOUT_A_CLUSTER.get(step.kind, "") + where
            )
        if flips := len(search.flips):
            growth = search.growth(int(search.flips[-1]))
            caption = f"flip {flips} of {flips}" if flips > 1 else "the one flip"
        else:
            growth, caption = search.growth(len(search.events) - 1), "nothing to flip"
        return SearchState(
            level, growth.spins, growth, ("" if step is self.step else "last search: ") + caption + where
        )

    def _subject(self) -> Spins | None:
        """The one configuration that the step is about, if there is one."""
        return self.step.configurations[0] if len(self.step.energies) == 1 else None

    def _configurations(self, viewport: Viewport) -> tuple[Spins, Viewport, str]:
        step = self.step
        if step.renormalizations:  # looking at level 0 from within a family
            return step.frames[0].old.spins, viewport, "the old generation"
        if step.family is not None:
            return step.configurations, viewport, f"no parents yet: random start {step.family + 1}"
        if step.kind is Kind.RESULT:
            return step.configurations, viewport, "the result"
        return (
            step.configurations,
            viewport,
            f"between families: the {len(step.energies):,} of this generation",
        )

    def _generations(self, viewport: Viewport) -> Picture:
        step, born = self.step, self.step.frames[0].born
        if step.family is None:
            born = step.energies if len(self.history) == step.generation else born[:0]
        elif step.level == 0 and (step.line in ("6", "5'") or (step.line == "M2" and step.event is None)):
            born = np.concatenate([born, step.energies])
        return generations_picture(
            self.history,
            viewport,
            born=born,
            future=self.future,
            reference=self.reference,
            pinned=self.pinned,
        )

    def _members(self) -> Frame:
        if self.step.renormalizations:
            return self.frame
        frame, made = self.frame, self.step.produced
        return Frame(
            frame.instance,
            frame.constant,
            made._replace(spins=self.step.configurations, energies=self.step.energies - frame.constant),
            symmetric=frame.symmetric,
        )

    def _child(self) -> Spins | None:
        step = self.step
        in_the_making = step.search is not None or step.kind in (
            Kind.RAISING,
            Kind.RULE_5_PRIME,
            Kind.CHILDREN,
        )
        return step.lift(step.configurations[0]) if in_the_making and self.level.depth else None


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
