"""The probability p(M) of finding the ground state, and the a of 1 − exp(−M/a): the paper's section V B."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from solver.study import published
from solver.study.base import Row, Summary
from solver.study.ground_state import GROUND_STATE, GroundStateStudy, reliability_notes, unreliable
from solver.study.sample import Sample
from solver.study.statistics import fit_a, mean


@dataclass(frozen=True, kw_only=True)
class Probability(GroundStateStudy):
    """The search for the ground state, begun at a small M, is itself the measurement of p(M)."""

    name: ClassVar[str] = "probability"
    columns: ClassVar[dict[str, Any]] = GROUND_STATE | {
        "populations": [int],
        "hits": [int],
        "a": float,
        "fitted_from": int,
    }

    runs: int = 20

    def first_population(self, size: int) -> int:
        """Start at a small M, where most runs fail.

        Args:
            size: The lattice's side, which makes no difference.

        Returns:
            The population.
        """
        return 4

    def measure(self, sample: Sample) -> Row:
        ground = self.ground_state(sample, sample.instance())
        a, smallest = fit_a(ground.populations, ground.hits, self.runs)
        curve = {"populations": ground.populations, "hits": ground.hits, "a": a, "fitted_from": smallest}
        return ground.columns() | curve

    def consistent(self, row: Row) -> bool:
        same_length = len(row["hits"]) == len(row["populations"])
        return same_length and max(row["hits"]) <= self.runs and min(row["populations"]) > 0 and row["a"] > 0

    def summarize(self, by_size: dict[int, list[Row]]) -> Summary:
        table = [
            {
                "L": size,
                "samples": len(rows),
                "a": mean([row["a"] for row in rows]),
                "median a": f"{np.median([row['a'] for row in rows]):.4g}",
                "paper": self._paper(size),
                "unreliable": unreliable(rows),
            }
            for size, rows in by_size.items()
        ]
        method = "a is fitted to each instance, where M is at least 2a, and then averaged."
        return Summary(table, [method, *reliability_notes(by_size)])

    def _paper(self, size: int) -> str | None:
        if size not in published.A[self.dim]:
            return None
        return f"{published.A[self.dim][size]:g}" + (
            " (?)" if (self.dim, size) in published.A_UNRELIABLE else ""
        )
