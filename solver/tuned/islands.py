"""Splits a large population into islands, which threads can evolve without waiting for each other."""

import math
from collections.abc import Callable

import numpy as np

from solver.arrays import Floats, Population
from solver.paper.evolution import join
from solver.tuned.breeder import Breeder, Record

ISLAND = 64
"""An island has at most this many members. Together the islands do about as well as one population of them all."""


def on_islands(
    breeder: Breeder, count: int, evolved: Callable[[Breeder, int, Record], Population], record: Record = None
) -> Population:
    """The winner among `count` starts. `evolved` makes the starts of one island, and returns their winner."""
    islands = math.ceil(count / ISLAND)
    if islands == 1:
        return evolved(breeder, count, record)

    def settle(job: tuple[Breeder, int]) -> tuple[Population, list[Floats]]:
        generations: list[Floats] = []
        winner = evolved(*job, generations.append if record else None)
        return winner, [*generations, winner.energies]

    jobs = ((breeder.branch(), (count + island) // islands) for island in range(islands))
    winners, histories = zip(*breeder.team.map(settle, jobs), strict=True)
    if record and not breeder.control.stopped:
        for number in range(max(map(len, histories)) - 1):  # A finished island counts with its winner.
            record(np.concatenate([history[min(number, len(history) - 1)] for history in histories]))
    return breeder.evolve(join(winners), record)
