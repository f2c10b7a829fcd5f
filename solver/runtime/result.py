"""What a run returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from solver.arrays import Floats, Spins
from solver.kernels.population import summarize
from solver.problem.instance import Instance


class Generation(NamedTuple):
    """The population at the end of a generation.

    Attributes:
        generation: Its number. Generation 0 is the locally optimized random start.
        size: The number of configurations in it.
        best: The lowest energy.
        mean: The mean energy.
        worst: The highest energy.
        spread: The energies' standard deviation.
    """

    generation: int
    size: int
    best: float
    mean: float
    worst: float
    spread: float

    @classmethod
    def of(cls, generation: int, energies: Floats) -> Generation:
        """Summarize a population.

        Args:
            generation: The generation's number.
            energies: One energy for each member.

        Returns:
            The summary.
        """
        return cls(generation, len(energies), *summarize(energies))


@dataclass(frozen=True, eq=False)
class Result:
    """The best configuration that a run found.

    Attributes:
        instance: The problem that was solved.
        spins: The configuration, as an array of ±1 in the order of `instance.labels`.
        history: One summary for each generation that ended.
        stop_reason: "converged" (one configuration was left), "target", "time_limit" or "interrupted".
        method: "tuned" or "paper".
        seed: The seed of the run.
        energy: The energy of `spins`, worked out afresh from the instance.
    """

    instance: Instance
    spins: Spins
    history: tuple[Generation, ...]
    stop_reason: str
    method: str
    seed: int
    energy: float = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "energy", self.instance.energy(self.spins))

    @property
    def value(self) -> float:
        """The energy in the problem's own objective, such as the weight of the cut."""
        return self.instance.value(self.spins)

    def __repr__(self) -> str:
        objective = self.instance.objective
        value = "" if self.value == self.energy else f", {objective.convention} value {self.value:.12g}"
        return (
            f"<Result: energy {self.energy:.12g}{value}, {self.instance.size:,} spins, "
            f"{max(len(self.history) - 1, 0)} generations, {self.stop_reason}>"
        )
