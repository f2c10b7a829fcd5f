"""Splits a large population into islands, which threads can evolve without waiting for each other."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from solver.arrays import Floats, Population
from solver.evolution import join
from solver.tuned.breeder import Breeder, Record
from solver.tuned.descent import Descent, finish

ISLAND = 64
"""The most members of one. Together the islands do about as well as one population of them all."""


def on_islands(
    breeder: Breeder, count: int, begin: Callable[[Breeder, int, Record], Descent], record: Record = None
) -> Population:
    """The winner among `count` starts. `begin` gives the descent of one island's members."""
    islands = math.ceil(count / ISLAND)
    if islands == 1:
        return finish(begin(breeder, count, record))
    histories: list[list[Floats]] = [[] for _ in range(islands)]
    descents = [
        begin(breeder.branch(), (count + island) // islands, history.append if record else None)
        for island, history in enumerate(histories)
    ]
    winners = _in_turns(breeder, descents)
    if record and not breeder.watch.stopped:
        for number in range(max(map(len, histories))):  # an island that is done counts with its winner
            pairs = zip(histories, winners, strict=True)
            record(
                np.concatenate([past[number] if number < len(past) else won.energies for past, won in pairs])
            )
    return breeder.evolve(join(winners), record)


def _in_turns(breeder: Breeder, descents: list[Descent]) -> list[Population]:
    """Their winners, in order. After a stop, only those that are done by then, and at least one.

    Five islands would take two threads as long as six. So the last few take turns, a level at a time.
    """
    waiting, threads = deque(enumerate(descents)), breeder.team.threads
    winners: dict[int, Population] = {}

    def take_turns(_: int) -> None:
        while not (winners and breeder.watch.stopped):
            try:
                number, descent = waiting.popleft()
            except IndexError:
                return
            for winner in descent:
                if winner is not None:
                    winners[number] = winner
                elif 0 < len(waiting) < threads:
                    waiting.append((number, descent))
                    break

    breeder.team.map(take_turns, range(min(threads, len(descents))))
    return [winners[number] for number in sorted(winners)]
