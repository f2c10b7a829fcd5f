"""How the tuned method spends its effort: with a time limit, without one, or at a fixed population."""

import threading
from collections.abc import Iterable

from solver.arrays import Floats, Population
from solver.paper.evolution import join, select
from solver.runtime.control import SearchControl
from solver.runtime.memory import largest_population
from solver.runtime.team import Team
from solver.tuned.annealing import SparseAnnealer, annealer_for
from solver.tuned.breeder import Breeder
from solver.tuned.graph_kind import graph_kind_of
from solver.tuned.search_line import FEWEST_SWEEPS, SearchLine
from solver.tuned.ties import TieBreaker

WAVE, WAVES = 4, 4
"""Without a time limit, a run finds WAVE winners at a time, which make a wave, and has at most WAVES waves."""
WAVE_SPINS = 2**14
"""Large instances get fewer waves: as many as cover this number of spins, and at least one."""
LARGE = 50_000
"""Above this many spins a wave has two winners only."""


def wave_size(size: int) -> int:
    return WAVE if size <= LARGE else 2


def needed_population(size: int, threads: int, timed: bool) -> int:
    """The configurations that a run must hold at once. A timed one drops the lines that do not fit."""
    return SparseAnnealer.population * (1 if timed else min(threads, wave_size(size)))


class TunedRun:
    """One run of the tuned method."""

    def __init__(self, control: SearchControl, seed: int, team: Team | None = None) -> None:
        self.control = control
        self.ties = TieBreaker(control.instance.graph, seed)
        self.breeder = Breeder(annealer_for(control), self.ties, seed, team)

    def run(self, population: int | None) -> None:
        graph_kind = graph_kind_of(self.control.instance.graph)
        lines = [
            SearchLine(self.breeder.branch(), graph_kind)
            for _ in range(1 if population else self._line_count())
        ]
        if population is not None and not self.control.timed:
            winner = lines[0].fresh(
                population, lambda energies: self.control.record(self.ties.exact(energies))
            )
            if not self.control.stopped:
                self._record([winner])
        else:
            self._record([self.breeder.annealed(1, FEWEST_SWEEPS)])  # This gives an answer at once.
            if self.control.timed:
                self._tournament(lines, population)
            else:
                self._waves(lines)
        self.control.end_history()

    def _line_count(self) -> int:
        """With a time limit, one for each thread, as far as half of the free memory holds them."""
        if not self.control.timed:
            return wave_size(self.control.instance.size)
        threads = self.breeder.team.threads
        room = largest_population(self.control.instance, threads) // (2 * SparseAnnealer.population)
        return max(1, min(threads, room))

    def _waves(self, lines: list[SearchLine]) -> None:
        """Each line adds a winner, until two agree on the best energy. Failing that, all are recombined."""
        winners: list[Population] = []
        for _ in range(min(WAVES, max(1, WAVE_SPINS // max(1, self.control.instance.size)))):
            winners += self.breeder.team.take_turns([line.descents() for line in lines])
            if self.control.stopped:
                return
            energies = self._record(winners)
            if energies[1] <= energies[0] + self.control.rounding:
                return
        self._record([lines[0].refine(self.breeder.evolve(join(winners)))])

    def _tournament(self, lines: list[SearchLine], population: int | None) -> None:
        """Winners meet in pairs, and each pair is refined into one winner of the next rank.

        So good valleys get ever more reheatings, while most of the time goes to independent starts.
        """
        waiting: dict[int, Population] = {}  # The key is a winner's rank.
        lock = threading.Lock()

        def play(line: SearchLine) -> None:
            while not self.control.stopped:
                winner, rank = line.winner(population), 0
                while not self.control.stopped:
                    # The run may end before this winner meets the best, and parts of it may be better.
                    line.breeder.evolve(join([winner, self.control.best()]))
                    with lock:
                        rival = waiting.pop(rank, None)
                        if rival is None:
                            waiting[rank] = winner
                            self._record([self.control.best(), *waiting.values()])
                            break
                    winner, rank = line.refine(join([winner, rival])), rank + 1

        self.breeder.team.map(play, lines)

    def _record(self, winners: Iterable[Population]) -> Floats:
        """Add the winners to the history as one generation. Returns their exact energies, best first."""
        spins, energies = join(winners)
        ranked = select(Population(spins, self.ties.exact(energies)), energies.argsort(kind="stable"))
        self.control.end_generation(ranked)
        return ranked.energies
