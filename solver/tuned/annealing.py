"""Annealing schedules, for sparse and for dense instances."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from solver.arrays import Floats, Graph, Spins
from solver.kernels.streams import Stream, randomize
from solver.tuned.lanes import LINE_BYTES
from solver.tuned.rounding import Rounding, round_instance
from solver.tuned.sweeps import DRAWS, fill_lanes, fill_matrix, read_lanes, sweep, sweep_rows
from solver.watch import Watch

COLD = 0.12
"""The last temperature before the quench. All are in units of the typical local field of a random configuration."""
STAGES = 50
RESERVE = 0.2
"""The share of the time left that an annealing leaves to what follows it."""
HOTTEST = 1e9
"""In whole numbers. Every flip is accepted long before."""
LONGEST = 2_000_000_000
"""No batch is annealed for longer than this, in the units of `Annealer.sweep_cost`: a second or two."""
COST_PER_CALL = 30_000_000
"""Compiled code returns to Python after this much work: a few hundredths of a second."""

# Quantiles in place of samples, so that the table has the right tail.
_DRAWS = np.random.RandomState(0).permutation(-np.log((np.arange(DRAWS) + 0.5) / DRAWS)).astype(np.float32)


@lru_cache
def _schedule(hot: float, stages: int) -> Floats:
    cold = min(COLD, hot / 2)
    # The tail settles the spins whose couplings are far weaker than the typical ones.
    return np.concatenate([np.linspace(hot, cold, stages), cold * np.array([0.6, 0.3, 0.1])])


class Annealer(ABC):
    """Anneals up to `batch` configurations in a call. One serves any number of threads."""

    batch: int
    lockstep: int  # this many take as long as one
    population: int  # of a first evolution
    sweep_cost: int  # of a whole batch, in about nanoseconds
    pace = 1e-9  # the seconds that a unit of that cost takes. Under a time limit it is measured

    def __init__(self, watch: Watch, rounding: Rounding) -> None:
        self.watch = watch
        self.rounded, self.typical_field, self.unit, self.faithful = rounding
        # The more neighbours a spin has, the closer to the typical field a glass freezes.
        self.hot = max(0.5, 0.9 - 1.2 * len(self.rounded.odd) / max(1, len(self.rounded.neighbour)))

    def for_blocks(self, graph: Graph) -> "SparseAnnealer":
        """An annealer for a renormalized instance, on which each temperature means what it means here."""
        rounding = round_instance(graph, self.rounded.odd.itemsize)  # blocks only grow more unequal
        typical_field = min(HOTTEST, self.typical_field * (self.unit / rounding.unit))
        annealer = SparseAnnealer(self.watch, rounding._replace(typical_field=typical_field))
        annealer.pace = self.pace
        return annealer

    def affordable(self, count: int, share: float) -> int:
        """The most sweeps for `count` configurations that take no more than a share of the time left."""
        batches = math.ceil(count / self.lockstep) * self.lockstep / self.batch
        return int(min(LONGEST, share * self.watch.seconds_left / batches / self.pace) / self.sweep_cost)

    def anneal(self, spins: Spins, sweeps: int, random: Stream, hot: float | None = None) -> None:
        """Cool the rows of `spins` from the temperature `hot`. Without one, they start at random.

        If the watch stops, the rows are left as warm as they were.
        """
        repeats = math.ceil(sweeps / STAGES)
        temperatures = self.typical_field * _schedule(hot or self.hot, sweeps // repeats)
        self.follow(spins, hot is None, temperatures, repeats, random)

    @abstractmethod
    def follow(self, spins: Spins, fresh: bool, temperatures: Floats, repeats: int, random: Stream) -> None:
        """Sweep `repeats` times at each of the temperatures, which are in the rounded instance's units."""

    def _calls(self, temperatures: Floats, repeats: int, cost: int) -> Iterator[tuple[Floats, int]]:
        """The schedule in pieces that are short enough, for as long as the watch runs.

        A warm configuration is worth nothing. So on a machine that is slower or busier than expected,
        the later temperatures get fewer sweeps, and the schedule still ends before the time limit.
        """
        at_once = max(1, COST_PER_CALL // cost)
        stages = max(1, at_once // repeats)
        reserve = RESERVE * self.watch.seconds_left
        for first in range(0, len(temperatures), stages):
            before = self.watch.seconds_left
            for done in range(0, repeats, at_once):
                if self.watch.stopped:
                    return
                yield temperatures[first : first + stages], min(at_once, repeats - done)
            if self.watch.timed:
                left = self.watch.seconds_left
                per_stage = (before - left) / min(stages, len(temperatures) - first)
                self.pace = per_stage / (repeats * cost) or self.pace
                needed = per_stage * (len(temperatures) - first - stages)
                if needed > max(0.0, left - reserve):
                    repeats = max(1, int(repeats * (left - reserve) / needed))


class SparseAnnealer(Annealer):
    """Sweeps a cache line of replicas at once."""

    population = 64

    def __init__(self, watch: Watch, rounding: Rounding) -> None:
        super().__init__(watch, rounding)
        self.batch = self.lockstep = LINE_BYTES // self.rounded.odd.itemsize
        self.sweep_cost = len(self.rounded.neighbour) + 4 * len(self.rounded.odd) + 1

    def follow(self, spins: Spins, fresh: bool, temperatures: Floats, repeats: int, random: Stream) -> None:
        replicas = fill_lanes(self.rounded, spins, fresh, random)
        for part, count in self._calls(temperatures, repeats, self.sweep_cost):
            sweep(self.rounded, replicas, _DRAWS, part, count, random)
        read_lanes(replicas.down, spins)


class DenseAnnealer(Annealer):
    """Sweeps one replica at a time. Renormalizing a dense graph is dear, so it makes few, and good ones."""

    batch, lockstep, population = 8, 1, 8

    def __init__(self, watch: Watch, rounding: Rounding) -> None:
        super().__init__(watch, rounding)
        size = len(self.rounded.odd)
        self.sweep_cost = self.batch * size * (4 + size // 200)
        self._matrix = np.zeros((size, size), np.int16)
        fill_matrix(self.rounded, self._matrix)

    def follow(self, spins: Spins, fresh: bool, temperatures: Floats, repeats: int, random: Stream) -> None:
        half = np.empty_like(self.rounded.half_field)
        for row in spins:
            if fresh:
                randomize(row, random)
            for part, count in self._calls(temperatures, repeats, self.sweep_cost // self.batch):
                sweep_rows(self.rounded, self._matrix, row, half, _DRAWS, part, count, random)


def annealer_for(watch: Watch) -> Annealer:
    """The kind that is faster on the watch's instance."""
    rounding = round_instance(watch.instance.graph)
    rounded, size = rounding.rounded, watch.instance.size
    dense = rounded.odd.dtype == np.int16 and len(rounded.neighbour) > size * (80 + size / 12)
    return (DenseAnnealer if dense else SparseAnnealer)(watch, rounding)
