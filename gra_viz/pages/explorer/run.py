"""One visitor's run. Its methods do real work, so they are called in a pool, one move at a time."""

from __future__ import annotations

import threading
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

import solver
from gra_viz.runs.settings import Settings, files
from gra_viz.scenes.moment import Moment, SceneCache
from gra_viz.ui import pools
from solver.runtime.result import Generation
from solver.stepping.stepper import Cursor
from solver.stepping.timeline import Chapter, Timeline

FAMILY_TICKS, OTHER_TICKS = 100, 6
"""A chapter's length on the timeline: random starts and closings have few stages."""
HEAVY_WORK = 250_000
"""Spins and bonds times population, above which a move may take long enough to delay other visitors."""
HEAVY_GRAPH = 5_000
"""Spins and bonds, above which drawing a random graph may take as long. A lattice is made far faster."""


def building_pool(settings: Settings) -> pools.Pool:
    """Where to make a run. A visitor's next edit cannot stop that job, so a few large ones would fill a pool."""
    if settings.model == "file":
        instance = files.get(settings.file).instance
        terms = instance.size + len(instance.graph.neighbour) // 2
    elif settings.model == "lattice":
        terms = settings.size**settings.dim * (1 + settings.dim)
    else:
        terms = settings.size * (2 + (settings.degree if settings.model == "regular" else settings.size)) // 2
        if terms > HEAVY_GRAPH:
            return pools.heavy
    return pools.heavy if terms * settings.population > HEAVY_WORK else pools.quick


class Outline(NamedTuple):
    """A whole run, worked out ahead of the viewer."""

    places: list[Chapter]
    ticks: list[int]  # where each starts on the timeline, and where the last one ends
    history: tuple[Generation, ...]


class Position(NamedTuple):
    """Where a move ended."""

    moment: Moment
    place: Chapter
    share: float  # of the chapter that lies behind
    families: int  # in this generation


class Run:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.instance = settings.instance()
        self.file = files.get(settings.file) if settings.model == "file" else None
        self.scenes = SceneCache(self.instance)
        self.stepper = solver.Stepper(self.instance, settings.population, settings.seed)
        self.outline: Outline | None = None
        self.closed = threading.Event()
        self._timelines = [self.stepper.timeline]
        self._moving = threading.Lock()  # a move outlives the task that was cancelled while awaiting it

    @property
    def pool(self) -> pools.Pool:
        work = (self.instance.size + len(self.instance.graph.neighbour) // 2) * self.settings.population
        return pools.heavy if work > HEAVY_WORK else pools.quick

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
        timeline = Timeline(self.instance, population, seed)
        self._timelines.append(timeline)
        try:
            if self.closed.is_set():
                timeline.abandon()
            places = list(timeline.places())
            breeds = (place.generation > 0 and place < timeline.closing(place.generation) for place in places)
            ticks = [0, *accumulate(FAMILY_TICKS if family else OTHER_TICKS for family in breeds)]
            return Outline(places, ticks, timeline.history(places[-1].generation + 1))
        finally:
            self._timelines.remove(timeline)

    def tick(self, position: Position) -> int:
        assert self.outline is not None
        chapter = self.outline.places.index(position.place)
        start, end = self.outline.ticks[chapter : chapter + 2]
        return round(start + (end - start) * position.share)

    def scrub(self, tick: int) -> None:
        assert self.outline is not None
        places, ticks, _ = self.outline
        chapter = min(max(bisect_right(ticks, tick) - 1, 0), len(places) - 1)
        stages = len(self.stepper.timeline.steps(places[chapter]))
        stage = round(stages * (tick - ticks[chapter]) / (ticks[chapter + 1] - ticks[chapter]))
        self.stepper.go(Cursor(places[chapter], min(max(stage, 0), stages - 1)))


def open_at_first_renormalization(stepper: solver.Stepper) -> None:
    """Or at the result, for a run that is over before it has one."""
    if stepper.timeline.is_last(0):
        stepper.finish()
        return
    stepper.seek("1.0.0")
    stepper.run_until(lambda step: step.kind in ("renormalized", "children"), by="stage")
