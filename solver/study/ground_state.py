"""Ground states, established as in the paper's section V B: by agreement between independent runs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.problem.instance import Instance
from solver.runtime.result import Result
from solver.solving import METHODS
from solver.study import published
from solver.study.base import BEST_RUN, MAX_POPULATION, Row, Study
from solver.study.sample import Sample
from solver.validation import one_of

AGREEMENT = 0.9
"""The lowest energy seen counts as the ground state once this share of the runs at one M end there."""

GROUND_STATE = BEST_RUN | {"reliable": bool}


class GroundState(NamedTuple):
    """The best run on one instance, and the evidence that it found the ground state."""

    best: Result
    population: int  # The run `best` had this M.
    populations: list[int]  # All these M were tried.
    hits: list[int]  # This many runs of each M ended at the best energy.
    reliable: bool

    def columns(self) -> Row:
        return {
            "energy": self.best.energy,
            "population": self.population,
            "run_seed": self.best.seed,
            "reliable": self.reliable,
        }


@dataclass(frozen=True, kw_only=True)
class GroundStateStudy(Study):
    """A study that needs ground states, and establishes them by agreement between runs.

    Attributes:
        runs: The number of runs at each M. M doubles until 90% of them end at the lowest energy seen.
        population: The first M. By default `first_population` chooses it.
        max_population: An instance that reaches this M without agreement is flagged as not reliable.
        method: The method of each run, "paper" or "tuned".
    """

    runs: int = 3
    population: int | None = None
    max_population: int = 16_384
    method: str = "paper"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._whole("runs", 2, 1_000_000)  # a single run always agrees with itself
        self._whole("max_population", 2, MAX_POPULATION)
        if self.population is not None:
            self._whole("population", 2, self.max_population)
        one_of("method", self.method, METHODS)

    def first_population(self, size: int) -> int:
        """Choose the first M: three times the paper's a, at which a typical instance needs no doubling.

        Args:
            size: The lattice's side.

        Returns:
            The population.
        """
        sizes, values = zip(*published.A[self.dim].items(), strict=True)
        # The doubling takes over beyond the paper's table.
        return max(32, round(3 * math.exp(np.interp(size, sizes, np.log(values)))))

    def ground_state(self, sample: Sample, instance: Instance, name: str = "periodic") -> GroundState:
        """Establish one ground state.

        Args:
            sample: The sample, which gives the seeds.
            instance: The instance to solve.
            name: It keeps apart the random numbers of a sample's different instances.

        Returns:
            The best run, and the evidence for it.
        """
        rounding = float(instance.graph.noise.sum())
        population = min(self.population or self.first_population(sample.size), self.max_population)
        energies: dict[int, list[float]] = {}
        best: Result | None = None
        while True:
            for run in range(self.runs):
                result = sample.solve(
                    instance, population, sample.run_seed(name, population, run), self.method
                )
                energies.setdefault(population, []).append(result.energy)
                if best is None or result.energy < best.energy - rounding:
                    best, best_population = result, population
            assert best is not None
            hits = [sum(energy <= best.energy + rounding for energy in ends) for ends in energies.values()]
            reliable = hits[-1] / self.runs >= AGREEMENT
            if reliable or population == self.max_population:
                return GroundState(best, best_population, list(energies), hits, reliable)
            population = min(2 * population, self.max_population)


def unreliable(rows: list[Row]) -> int:
    return sum(not row["reliable"] for row in rows)


def reliability_notes(by_size: dict[int, list[Row]]) -> list[str]:
    """Unreliable samples stay in the means: they are the hard ones, so leaving them out would bias them."""
    count = sum(map(unreliable, by_size.values()))
    if not count:
        return []
    samples = "1 sample" if count == 1 else f"{count:,} samples"
    return [
        f"For {samples} the runs still disagreed at the largest population, so the ground state may have "
        "been missed. The means include them."
    ]
