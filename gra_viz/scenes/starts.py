"""What simpler methods make of a run's own random starts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver import Instance
from solver.arrays import Floats
from solver.kernels.streams import randomize, stream
from solver.paper.evolution import Evolution
from solver.runtime.control import SearchControl
from solver.study.experiments.local_search import flip_unstable_spins


class Starts(NamedTuple):
    """The energy of each start: as it was drawn, after single flips, and after the paper's local search."""

    random: Floats
    single_flips: Floats
    local_search: Floats


def measure_starts(instance: Instance, population: int, seed: int) -> Starts:
    """Random streams are keyed by the start's number, so these are the very starts of that run."""
    evolution = Evolution(SearchControl(instance), seed)
    spins, energies = np.empty(instance.size, np.int8), np.empty((2, population))
    for start in range(population):
        random = stream(evolution.key, 0, start)
        randomize(spins, random)
        energies[0, start] = instance.energy(spins)
        flip_unstable_spins(instance.graph, spins, random)
        energies[1, start] = instance.energy(spins)
    return Starts(energies[0], energies[1], evolution.random_starts(population).energies + instance.offset)
