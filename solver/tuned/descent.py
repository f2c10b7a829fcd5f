"""Takes a population down to one winner, by renormalizing it and annealing the block spins in turn."""

import numpy as np

from solver.arrays import Population
from solver.evolution import join, select
from solver.tuned.breeder import Breeder

SMALL, FINALISTS = 150, 16
"""On a level of fewer block spins, the paper's generations find the winner among this many members."""
HOT = 0.58
"""Block spins are reheated to this temperature: the small blocks melt, and the large ones can just turn."""
FEWEST_SWEEPS = 30
"""With time for fewer, reheating only spoils the configurations."""
SHARE = 0.25
"""Of the time left, for annealing one level."""


def descend(top: Breeder, new: Population, sweeps: int, flat: bool, record: bool = False) -> Population:
    """Spins on which all the good configurations agree merge into blocks, level after level.

    Annealing flips a block as readily as a spin, so each level crosses barriers that the last could not.
    The members that would leave too many blocks are dropped, worst first. On a `flat` graph each of those
    is the best somewhere, so a generation first hands their domains on.
    """
    breeder, count = top, len(new.energies)
    while len(breeder.graph.field) >= SMALL and not top.watch.stopped:
        new = _best(breeder, new, count)
        if record:
            breeder.record(new)
        parents = breeder.level.most_parents(new)
        if flat and parents < len(new.energies):
            new = _best(breeder, breeder.generation(new), len(new.energies))
            parents = breeder.level.most_parents(new)
        if parents == 1 or top.watch.stopped:
            break
        level, new = breeder.level.renormalized(new, parents)
        breeder = top.at(level)
        affordable = min(sweeps, breeder.annealer.affordable(count, SHARE))
        if not breeder.annealer.faithful or affordable < FEWEST_SWEEPS:
            break
        new = join([breeder.annealed(count, affordable, new.spins, HOT), new])
    if breeder is not top and len(breeder.graph.field) < SMALL:
        count = min(count, FINALISTS)
    winner = breeder.evolve(_best(breeder, new, count), record)
    return top.polished(breeder.level.raised(winner))


def _best(breeder: Breeder, new: Population, count: int) -> Population:
    distinct = breeder.survivors(new, None)
    return select(distinct, np.arange(min(count, len(distinct.energies))))
