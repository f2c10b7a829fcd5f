"""A run's calls of Next_Generation: where each lies on the timeline, and the energy that it gains.

A call's gain is what the local searches at its own level take off the energy, summed over the configurations
that they improve. The calls below it count for themselves. At level 0 each family stands for a call.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from gra_viz.runs.outline import Outline
from solver import Step
from solver.stepping.timeline import Timeline

MOST_FAMILIES, FEWEST_FAMILIES = 100, 8
MOST_WORK = 1_000_000
"""Spins and bonds, times the families that are replayed."""


@dataclass
class Call:
    """One call, from the step that goes down into it to its last."""

    level: int
    start: float  # in ticks of the timeline
    end: float
    address: str  # of its first step
    spins: int
    gain: float = 0.0
    families: int = 1  # In a sample: how many families the one that holds it stands for.


class Scale(NamedTuple):
    """One level, over the whole run."""

    block_size: float  # sites per spin, in the median call when calls are weighted by their gains
    share: float  # of the gain


class CallMap(NamedTuple):
    """The calls of the families that were replayed. Random starts belong to no call."""

    calls: list[Call]
    scales: list[Scale]
    replayed: int
    families: int


def map_calls(timeline: Timeline, outline: Outline, check: Callable[[], object] = lambda: None) -> CallMap:
    """Of a long or large run, one family is replayed for each of a number of equal stretches.

    `check` is called before each family, and may raise to give the work up.
    """
    instance = timeline.instance
    families = [
        number
        for number, place in enumerate(outline.places)
        if place.generation and place.number < timeline.family_count(place.generation)
    ]
    affordable = MOST_WORK // max(instance.size + len(instance.bonds[0]), 1)
    count = min(len(families), MOST_FAMILIES, max(affordable, FEWEST_FAMILIES))
    calls: list[Call] = []
    for first, last in pairwise(len(families) * part // max(count, 1) for part in range(count + 1)):
        check()
        steps = timeline.steps(outline.places[families[(first + last - 1) // 2]])
        start, end = outline.ticks[families[first]], outline.ticks[families[last - 1] + 1]
        calls += (replace(call, families=last - first) for call in _calls(steps, start, end))

    total = sum(call.gain * call.families for call in calls)
    scales = []
    for level in range(max((call.level for call in calls), default=-1) + 1):
        row = sorted((call for call in calls if call.level == level), key=lambda call: call.spins)
        gains = list(accumulate(call.gain * call.families for call in row))
        typical = row[bisect_left(gains, gains[-1] / 2) if gains[-1] else len(row) // 2]
        scales.append(Scale(instance.size / typical.spins, gains[-1] / total if total else 0))
    return CallMap(calls, scales, count, len(families))


def _calls(steps: list[Step], start: float, end: float) -> Iterator[Call]:
    """Those of one family, which is spread between two ticks."""
    stack: list[Call] = []
    for stage, step in enumerate(steps):
        tick = start + (end - start) * stage / len(steps)
        while len(stack) > step.level + 1:
            yield replace(stack.pop(), end=tick)
        if len(stack) == step.level:
            stack.append(Call(step.level, tick, end, step.address, step.instance.size))
        if step.search and len(step.search.flips):
            stack[-1].gain += step.search.gain
    yield from stack
