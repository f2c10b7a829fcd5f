"""How the tuned method spends its effort: with a time limit, without one, or at a fixed population."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from solver.arrays import Floats, Population
from solver.evolution import join, select
from solver.memory import largest_population
from solver.tuned.annealing import annealer_for
from solver.tuned.breeder import Breeder
from solver.tuned.geometry import geometry_of
from solver.tuned.line import FEWEST_SWEEPS, Line
from solver.tuned.ties import TieBreaker
from solver.watch import Watch

Outcome = TypeVar("Outcome")

LARGE = 50_000
"""Above this many spins the threads share one line: a line each would be slow to finish, and large."""
LARGEST_POPULATION = 4096
WAVE, WAVES, WAVE_POPULATION = 4, 4, 256
"""Without a time limit: the winners in a wave, the most waves, and the largest population."""
WAVE_SPINS = 2**14
"""Large instances get fewer waves: as many as cover this number of spins, and at least one."""


def line_count(size: int, population: int | None, threads: int, timed: bool) -> int:
    """How many lines a run keeps side by side."""
    if population is not None or size > LARGE:
        return 1
    return threads if timed else WAVE


class Search:
    """One run of the tuned method."""

    def __init__(self, watch: Watch, seed: int, threads: int = 1) -> None:
        self.watch, self.seed, self.threads = watch, seed, threads
        self.annealer = annealer_for(watch)
        self.ties = TieBreaker(watch.instance.graph, seed)

    def run(self, population: int | None) -> None:
        lines = self._lines(line_count(self.watch.instance.size, population, self.threads, self.watch.timed))
        if population is not None and not self.watch.timed:
            lines[0].fresh(population, record=True)
        else:
            self._record([lines[0].breeder.annealed(1, FEWEST_SWEEPS)])  # an answer at once
            if self.watch.timed:
                self._tournament(lines, population)
            else:
                self._waves(lines)
        self.watch.end_history()

    def _waves(self, lines: list[Line]) -> None:
        """Each line adds a winner, until two agree on the best energy. Failing that, all are recombined."""
        winners: list[Population] = []
        for _ in range(min(WAVES, max(1, WAVE_SPINS // max(1, self.watch.instance.size)))):
            winners += self._side_by_side(Line.winner, lines)
            if self.watch.stopped:
                return
            energies = self._record(winners)
            if len(winners) == 1 or energies[1] <= energies[0] + self.watch.rounding:
                return
        self._record([lines[0].refine(lines[0].breeder.evolve(join(winners)))])

    def _tournament(self, lines: list[Line], population: int | None) -> None:
        """Winners meet in pairs, and each pair is refined into one winner of the next rank.

        So good valleys get ever more reheatings, while most of the time goes to independent starts.
        """
        waiting: dict[int, Population] = {}  # by rank
        lock = threading.Lock()

        def play(line: Line) -> None:
            while not self.watch.stopped:
                winner, rank = line.winner(population), 0
                while not self.watch.stopped:
                    # The run may end before this winner meets the best, and parts of it may be better.
                    line.breeder.evolve(join([winner, self.watch.best()]))
                    with lock:
                        rival = waiting.pop(rank, None)
                        if rival is None:
                            waiting[rank] = winner
                            self._record([self.watch.best(), *waiting.values()])
                            break
                    winner, rank = line.refine(join([winner, rival])), rank + 1

        self._side_by_side(play, lines)

    def _record(self, winners: Iterable[Population]) -> Floats:
        """Add the winners to the history as one generation. Returns their exact energies, best first."""
        joined = self.ties.exact(join(winners))
        ranked = select(joined, joined.energies.argsort(kind="stable"))
        self.watch.end_generation(ranked)
        return ranked.energies

    def _lines(self, count: int) -> list[Line]:
        largest = WAVE_POPULATION
        if self.watch.timed:  # the population may grow to half of the free memory
            room = largest_population(self.watch.instance, self.threads) // (2 * count)
            largest = min(LARGEST_POPULATION, max(self.annealer.population, room))
        threads, geometry = max(1, self.threads // count), geometry_of(self.watch.instance.graph)
        # There are at most 1,024 threads, so no two lines of any two runs share a seed.
        return [
            Line(Breeder(self.annealer, self.ties, 1024 * self.seed + n, threads), geometry, largest)
            for n in range(count)
        ]

    def _side_by_side(self, work: Callable[[Line], Outcome], lines: list[Line]) -> list[Outcome]:
        def guarded(line: Line) -> Outcome:
            try:
                return work(line)
            except BaseException:
                self.watch.halt("interrupted")  # or the error would wait for the other lines' time limit
                raise

        with ThreadPoolExecutor(self.threads, "line") as pool:
            return list(pool.map(guarded, lines))
