"""Studies that make one run on each instance at each of several populations."""

from collections.abc import Sequence
from dataclasses import dataclass

from solver.study.base import BEST_RUN, MAX_POPULATION, Row, Study
from solver.study.sample import Sample

SWEEP = BEST_RUN | {"populations": [int]}


@dataclass(frozen=True, kw_only=True)
class SweepStudy(Study):
    """A study that makes one run on each instance at each of several populations.

    Attributes:
        populations: The values of M. A row's lists have one entry for each.
    """

    populations: Sequence[int] = (10, 100, 1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._wholes("populations", 1, MAX_POPULATION)

    def best_run(self, sample: Sample, energies: list[float]) -> Row:
        """Pick the best of a sample's runs.

        Args:
            sample: The sample that was measured.
            energies: The energy reached at each of the `populations`.

        Returns:
            The columns that describe that run.
        """
        energy, population = min(zip(energies, self.populations, strict=True))
        return {
            "energy": energy,
            "population": population,
            "run_seed": sample.run_seed(population),
            "populations": list(self.populations),
        }

    def consistent(self, row: Row) -> bool:
        lists = [row[column] for column, kind in self.columns.items() if isinstance(kind, list)]
        return row["populations"] == list(self.populations) and len(set(map(len, lists))) == 1
