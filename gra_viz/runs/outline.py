"""A whole run, worked out ahead of whoever steps through it."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

from solver import Stepper
from solver.stepping.stepper import Cursor
from solver.stepping.timeline import Chapter, Timeline

FAMILY_TICKS, OTHER_TICKS = 100, 6
"""A chapter's least length on the timeline. Random starts and closings have few stages, and so get little room."""


class Outline:
    """A run's chapters, its history, and where each chapter lies on the timeline's scale of ticks.

    `check` is called before each family is bred, and may raise to give the work up.
    """

    def __init__(self, timeline: Timeline, check: Callable[[], None] = lambda: None) -> None:
        self.places: list[Chapter] = []
        is_family = []
        for place in timeline.places():
            check()
            breeds = place.number < timeline.family_count(place.generation)
            if breeds:
                timeline.children(place.generation, place.number + 1)
            self.places.append(place)
            is_family.append(breeds and place.generation > 0)
        # However many random starts there are, the families get at least four fifths of the timeline.
        others = OTHER_TICKS * is_family.count(False)
        family_ticks = max(FAMILY_TICKS, math.ceil(4 * others / max(sum(is_family), 1)))
        lengths = (family_ticks if family else OTHER_TICKS for family in is_family)
        self.ticks = [0, *accumulate(lengths)]  # where each chapter starts, and where the last one ends
        self.history = timeline.history(self.places[-1].generation + 1)
        self.result = timeline.survivors(self.places[-1].generation).spins[0]

    def tick(self, place: Chapter, share: float) -> int:
        """The tick at which `share` of a chapter lies behind."""
        number = self.places.index(place)
        return round(self.ticks[number] + (self.ticks[number + 1] - self.ticks[number]) * share)

    def cursor(self, timeline: Timeline, tick: int) -> Cursor:
        """The stage that is nearest to a tick."""
        number = min(max(bisect_right(self.ticks, tick) - 1, 0), len(self.places) - 1)
        start, end = self.ticks[number : number + 2]
        stages = len(timeline.steps(self.places[number]))
        return Cursor(
            self.places[number], min(max(round(stages * (tick - start) / (end - start)), 0), stages - 1)
        )


def open_at_first_renormalization(stepper: Stepper) -> None:
    """Go to the first renormalization, or to the result of a run that is over before it has one."""
    if stepper.timeline.is_last(0):
        stepper.finish()
        return
    stepper.seek("1.0.0")
    stepper.run_until(lambda step: step.kind in ("renormalized", "children"), by="stage")
