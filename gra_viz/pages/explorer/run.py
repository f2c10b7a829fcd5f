"""One visitor's run. Its methods do real work, so they are called in a pool, one move at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import solver
from gra_viz.runs.calls import CallMap, map_calls
from gra_viz.runs.outline import Outline
from gra_viz.runs.settings import Settings, files
from gra_viz.scenes.moment import Moment, SceneCache
from gra_viz.ui import pools
from solver.stepping.timeline import Chapter, Timeline

HEAVY_WORK = 250_000
"""Spins and bonds times population, above which a move may take long enough to delay other visitors."""
HEAVY_GRAPH = 5_000
"""Spins and bonds, above which drawing a random graph may take as long. A lattice is made far faster."""


def stepping_pool(settings: Settings) -> pools.Pool:
    return pools.heavy if sum(settings.spins_and_bonds()) * settings.population > HEAVY_WORK else pools.quick


def building_pool(settings: Settings) -> pools.Pool:
    """Where to make a run. A visitor's next edit cannot stop that job, so a few large ones would fill a pool."""
    slow = settings.model in ("regular", "sk") and sum(settings.spins_and_bonds()) > HEAVY_GRAPH
    return pools.heavy if slow else stepping_pool(settings)


class Position(NamedTuple):
    """Where a move ended."""

    moment: Moment
    place: Chapter
    share: float  # of the chapter that lies behind
    families: int  # in this generation


class Run:
    """The instance, the Stepper and the outline behind what one visitor sees."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.pool = stepping_pool(settings)
        self.instance = settings.instance()
        self.file = files.get(settings.file) if settings.model == "file" else None
        self.scenes = SceneCache(self.instance)
        self.stepper = solver.Stepper(self.instance, settings.population, settings.seed)
        self.outline: Outline | None = None
        self.calls: CallMap | None = None
        self._ahead: Timeline | None = None  # the outline's timeline, until the calls have been mapped on it
        self.closed = threading.Event()
        self._timelines = [self.stepper.timeline]
        self._moving = threading.Lock()  # a move outlives the task that was cancelled while awaiting it

    @property
    def description(self) -> str:
        about = self.instance.description or repr(self.instance).strip("<>").removeprefix("Instance: ")
        return f"{self.file.name}: {about}" if self.file and self.file.name else about

    def close(self) -> None:
        """Stop all work on this run, on whatever thread."""
        self.closed.set()
        self.stepper.check_invariants = False
        for timeline in self._timelines:
            timeline.abandon()

    def move(self, action: Callable[[solver.Stepper], object], check: bool = False) -> tuple[Position, str]:
        """Where `action` leaves the run, and the invariant that stopped it there, if any."""
        stepper, violation = self.stepper, ""
        with self._moving:
            stepper.check_invariants = check and not self.closed.is_set()
            try:
                action(stepper)
            except solver.InvariantError as error:
                violation = f"Invariant violated at {error}"
            assert stepper.cursor is not None
            place, stage, _ = stepper.cursor
            share, families = (
                stage / len(stepper.timeline.steps(place)),
                stepper.timeline.family_count(place.generation),
            )
            return Position(self.scenes.moment(stepper), place, share, families), violation

    def compute_outline(self, population: int, seed: int) -> Outline:
        """A run on this instance from start to end, on a timeline of its own so that stepping need not wait."""
        with self._working_on(Timeline(self.instance, population, seed)) as timeline:
            outline = Outline(timeline)
        if self.outline is None and (population, seed) == (self.settings.population, self.settings.seed):
            self._ahead = timeline
        return outline

    def compute_calls(self) -> CallMap:
        """The map of the recursion, once there is an outline. It rests while any visitor is stepping."""
        assert self.outline is not None
        timeline = self._ahead or Timeline(self.instance, self.settings.population, self.settings.seed)
        self._ahead = None
        with self._working_on(timeline):
            return map_calls(timeline, self.outline, pools.RestingCancel().is_set)

    @contextmanager
    def _working_on(self, timeline: Timeline) -> Iterator[Timeline]:
        """Closing the run abandons this timeline too."""
        self._timelines.append(timeline)
        try:
            if self.closed.is_set():
                timeline.abandon()
            yield timeline
        finally:
            self._timelines.remove(timeline)

    def scrub(self, tick: int) -> None:
        assert self.outline is not None
        self.stepper.go(self.outline.cursor(self.stepper.timeline, tick))
