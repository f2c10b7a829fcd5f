"""The domain wall between periodic and antiperiodic boundaries, and the stiffness exponent θ.

This is the sensitivity analysis of the paper's introduction: |ΔE| grows as L^θ.
"""

import base64
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from solver.problem.instance import Instance
from solver.study import published
from solver.study.base import Row, Summary
from solver.study.ground_state import GROUND_STATE, GroundStateStudy, reliability_notes, unreliable
from solver.study.sample import Sample
from solver.study.statistics import PowerLaw, fit_power_law, mean

Mask = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True)
class DomainWall(GroundStateStudy):
    """Each instance's ground state, and that with the sign changed of the bonds that wrap the first axis."""

    name: ClassVar[str] = "domain-wall"
    columns: ClassVar[dict[str, Any]] = GROUND_STATE | {
        "antiperiodic_energy": float,
        "wall_energy": float,
        "wall_bonds": int,
        "flipped": str,
    }
    smallest_size: ClassVar[int] = 3  # at 2, a wrapping bond and an inner one are the same bond

    def measure(self, sample: Sample) -> Row:
        instance = sample.instance()
        periodic = self.ground_state(sample, instance)
        twisted = self.ground_state(sample, antiperiodic(instance, sample.size), "antiperiodic")
        flipped = (periodic.best.spins != twisted.best.spins).reshape((sample.size,) * self.dim)
        if 2 * flipped.sum() > flipped.size:  # S and −S are one configuration
            flipped = ~flipped
        return periodic.columns() | {
            "reliable": periodic.reliable and twisted.reliable,
            "antiperiodic_energy": twisted.best.energy,
            "wall_energy": twisted.best.energy - periodic.best.energy,
            "wall_bonds": int(wall(flipped).sum()),
            "flipped": base64.b64encode(np.packbits(flipped).tobytes()).decode(),
        }

    def flipped(self, row: Row) -> Mask:
        """Find where a sample's two ground states differ.

        Args:
            row: The sample's row.

        Returns:
            An array of the lattice's shape that is true at those sites.
        """
        bits = np.frombuffer(base64.b64decode(row["flipped"], validate=True), np.uint8)
        return np.unpackbits(bits, count=row["size"] ** self.dim).reshape((row["size"],) * self.dim) > 0

    def consistent(self, row: Row) -> bool:
        try:
            return len(base64.b64decode(row["flipped"], validate=True)) == (row["size"] ** self.dim + 7) // 8
        except ValueError:
            return False

    def stiffness(self, by_size: dict[int, list[Row]]) -> PowerLaw | None:
        """Fit the growth of the walls' energy with size, whose exponent is θ.

        Each size joins the fit at five samples: with fewer, its error is too uncertain to be a weight.

        Args:
            by_size: The rows of each size, as `Results.by_size` gives them.

        Returns:
            The fitted power law, or None if the rows cannot give one.
        """
        means = {size: mean(_magnitudes(rows)) for size, rows in by_size.items() if len(rows) >= 5}
        return fit_power_law(list(means), list(means.values()))

    def summarize(self, by_size: dict[int, list[Row]]) -> Summary:
        table = [
            {
                "L": size,
                "samples": len(rows),
                "mean |ΔE|": mean(_magnitudes(rows)),
                "bonds in the wall": mean([row["wall_bonds"] for row in rows]),
                "unreliable": unreliable(rows),
            }
            for size, rows in by_size.items()
        ]
        fit = self.stiffness(by_size)
        if fit is None:
            note = "The stiffness exponent needs two sizes with five samples each."
        else:
            note = f"Stiffness exponent in {self.dim}D: θ = {fit.exponent}."
        if self.dim in published.STIFFNESS:
            note += f" Khoshbakht and Weigel: {published.STIFFNESS[self.dim]}."
        return Summary(table, [note, *reliability_notes(by_size)])


def antiperiodic(instance: Instance, size: int) -> Instance:
    first, second, coupling = instance.bonds
    layer = instance.size // size
    wraps = second // layer - first // layer == size - 1
    couplings = np.where(wraps, -coupling, coupling)
    return Instance.from_arrays(first, second, couplings, instance.fields, lattice=instance.lattice)


def wall(flipped: Mask) -> Mask:
    """The bonds that are satisfied in one ground state and not in the other.

    `wall(flipped)[axis][site]` is for the bond from that site to the next along that axis.
    """
    bonds = np.array([flipped != np.roll(flipped, -1, axis) for axis in range(flipped.ndim)])
    bonds[0, -1] ^= True  # these couplings have changed sign themselves
    return bonds


def _magnitudes(rows: list[Row]) -> list[float]:
    return [abs(row["wall_energy"]) for row in rows]
