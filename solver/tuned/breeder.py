"""The moves of the tuned method on one level: annealing a population, and the paper's generations."""

from __future__ import annotations

import copy
import itertools

import numpy as np

from solver.arrays import Graph, Population, Spins
from solver.evolution import Evolution, join, select
from solver.kernels.generation import Context, improve
from solver.kernels.jit import kernel
from solver.kernels.streams import Stream, stream
from solver.tuned.annealing import Annealer
from solver.tuned.levels import Level
from solver.tuned.ties import TieBreaker

IDLE_GENERATIONS = 2
"""After this many without a better best, each further generation is halved."""


@kernel
def polish(graph: Graph, batch: Population, random: Stream, context: Context) -> None:
    """The local search on each row. After a stop, the rows not reached keep their energies."""
    for row in range(len(batch.energies)):
        improve(graph, batch, row, random, context)
        if context.work.stop[0]:
            return


class Breeder(Evolution):
    """The moves of one line of search, with its own random streams.

    Its populations belong to its level's graph, which at the top is the tie breaker's.
    """

    # Similar parents renormalize to one vast block among many small ones. Every cluster would grow through
    # it, at a cost of its degree each time, and the search would take quadratic time.
    hub_degree = 50

    def __init__(self, annealer: Annealer, ties: TieBreaker, seed: int, threads: int = 1) -> None:
        super().__init__(annealer.watch, seed, threads)
        self.annealer, self.ties, self.graph = annealer, ties, ties.graph
        self.level = Level.top(self.graph)
        self._moves = itertools.count(1)  # through all evolutions and levels, so that no stream is used twice

    def at(self, level: Level) -> Breeder:
        """The same line of search on block spins."""
        other = copy.copy(self)
        other.level, other.graph, other.annealer = level, level.graph, self.annealer.for_blocks(level.graph)
        return other

    def annealed(
        self, count: int, sweeps: int, parents: Spins | None = None, hot: float | None = None
    ) -> Population:
        """Locally optimal configurations, annealed from random ones or from `parents` in turn."""
        new = Population(np.empty((count, len(self.graph.field)), np.int8), np.full(count, np.inf))
        step, move = self.annealer.batch, next(self._moves)

        def fill(first: int, context: Context) -> None:
            random = stream(self.key, move, first)
            batch = Population(new.spins[first : first + step], new.energies[first : first + step])
            if parents is not None:
                parents.take(range(first, first + len(batch.spins)), 0, batch.spins, "wrap")
            self.annealer.anneal(batch.spins, sweeps, random, hot)
            polish(self.graph, batch, random, context)
            self._offer(batch)

        self._share(fill, range(0, count, step))
        return new

    def polished(self, population: Population) -> Population:
        polish(self.graph, population, stream(self.key, next(self._moves), 0), self._contexts[0])
        self._offer(population)
        return population

    def generation(self, old: Population) -> Population:
        """The children of one of the paper's generations, or `old` if the watch stops."""
        move = next(self._moves)
        children = self.breed(old, move, enumerate(self.families(old, move)))
        return old if self.watch.stopped else join(children)

    def evolve(self, new: Population, record: bool = False) -> Population:
        """The paper's generations, down to one winner, and cut short once they find nothing better.

        Without the cut, a population with degenerate couplings spends most of its time on ties.
        """
        old, idle = None, 0
        while not self.watch.stopped:
            ranked = self.survivors(new, old)
            del new  # as large as the population, and the next one is about to be born
            idle = 0 if old is None or self.better(ranked, old) else idle + 1
            old = ranked
            if idle >= IDLE_GENERATIONS:
                old = select(old, np.arange((len(old.energies) + 1) // 2))
            if record:
                self.record(old)
            if len(old.energies) == 1:
                return old
            new = self.generation(old)
        return select(new, new.energies.argsort()[:1])

    def record(self, ranked: Population) -> None:
        """Add a generation to the history, for which only the best member's spins count."""
        whole = Population(self.level.raised(ranked).spins, ranked.energies + self.level.constant)
        self.watch.end_generation(self.ties.exact(whole))

    def better(self, new: Population, old: Population) -> bool:
        """Whether the first of `new` beats the first of `old` by more than a broken tie."""
        margin = self.watch.rounding + self.ties.quantum
        return bool(new.energies[0] < old.energies[0] - margin)

    def _offer(self, population: Population) -> None:
        if len(population.energies):
            row = int(population.energies.argmin())
            if population.energies[row] + self.level.constant < self.watch.energy - self.ties.quantum / 2:
                self.watch.offer(self.ties.exact(self.level.raised(population, row)))
