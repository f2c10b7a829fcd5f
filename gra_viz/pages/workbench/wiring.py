"""The bonds of a bench: an instance as it came, how far its bonds reach, and the edits on top."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gra_viz.runs import limits
from gra_viz.scenes.geometry import Geometry
from solver import Instance
from solver.arrays import Bonds, Floats, Integers
from solver.errors import Refusal
from solver.problem.generators import lattice_bonds
from solver.problem.instance import Lattice
from solver.validation import finite_number, one_of

REACHES = {"given": "as given", "open": "open", "periodic": "periodic", "long-range": "long-range"}
MOST_EDITS = 2_000


class Edit(NamedTuple):
    """A bond that was set or removed by hand."""

    first: int
    second: int  # above `first`
    coupling: float | None  # None removes the bond
    added: bool  # a bond made by hand stays whatever the reach; any other goes when it is out of reach


@dataclass(frozen=True, eq=False)
class Wiring:
    """The instance that a bench began with, and the changes to its bonds since."""

    home: Geometry  # of the instance as it came, so that no edit moves a site
    reach: str
    edits: tuple[Edit, ...] = ()

    def __post_init__(self) -> None:
        one_of("the reach of the bonds", self.reach, self.reaches)
        if len(self.edits) > MOST_EDITS:
            raise Refusal(f"A bench holds up to {MOST_EDITS:,} edited bonds, not {len(self.edits):,}.")
        size = self.home.instance.size
        if self.reach == "long-range" and (pairs := size * (size - 1) // 2) > limits.BONDS:
            raise Refusal(
                f"Long-range bonds join every pair: {size:,} spins would need {pairs:,}, "
                f"and the limit is {limits.BONDS:,}."
            )
        limits.check_run(size, len(self.instance.bonds.first), 1)

    @classmethod
    def of(cls, instance: Instance) -> Wiring:
        if instance.size == 0:
            raise Refusal("The workbench needs at least one spin.")
        limits.check_run(instance.size, len(instance.bonds.first), 1)
        home = Geometry(instance)
        return cls(home, "given" if home.lattice is None else "periodic" if home.lattice.periodic else "open")

    @property
    def reaches(self) -> tuple[str, ...]:
        return ("open", "periodic", "long-range") if self.home.lattice else ("given", "long-range")

    @cached_property
    def instance(self) -> Instance:
        base = self.home.instance
        first, second, coupling = self._unedited()
        keys = self._keys(first, second)
        edited = np.array([self._keys(*edit[:2]) for edit in self.edits], np.int64)
        standing = [
            edit
            for edit, in_reach in zip(self.edits, np.isin(edited, keys), strict=True)
            if edit.coupling is not None and (edit.added or in_reach)
        ]
        kept = ~np.isin(keys, edited)
        columns = [
            np.append(column[kept], np.array([edit[place] for edit in standing], column.dtype))
            for place, column in enumerate((first, second, coupling))
        ]
        lattice = self.home.lattice
        if lattice and self.reach != "long-range":
            lattice = Lattice(lattice.shape, self.reach == "periodic")
        return Instance.from_arrays(
            columns[0],
            columns[1],
            columns[2],
            base.fields,
            offset=base.offset,
            labels=base.labels,
            lattice=lattice,
            objective=base.objective,
        )

    @cached_property
    def geometry(self) -> Geometry:
        if self.home.lattice:
            return Geometry(self.instance)
        geometry = copy.copy(self.home)
        geometry.instance = self.instance
        return geometry

    def coupling(self, one: int, other: int) -> float | None:
        """None where the two sites have no bond."""
        graph = self.instance.graph
        row = slice(graph.start[one], graph.start[one + 1])
        found = graph.coupling[row][graph.neighbour[row] == other]
        return float(found[0]) if len(found) else None

    def with_bond(self, one: int, other: int, coupling: float | None) -> Wiring:
        """Change or add the bond between two sites, or with None remove it."""
        if one == other:
            raise Refusal("A bond joins two different sites.")
        first, second = sorted((one, other))
        coupling = None if coupling is None else finite_number("J", coupling)
        edits = {edit[:2]: edit for edit in self.edits}
        earlier = edits.get((first, second))
        in_reach = self._keys(first, second) in self._keys(*self._unedited()[:2])
        edits[first, second] = Edit(first, second, coupling, not in_reach or bool(earlier and earlier.added))
        return replace(self, edits=tuple(edits.values()))

    def _keys(self, first: Integers | int, second: Integers | int) -> Integers:
        return np.minimum(first, second) * self.home.instance.size + np.maximum(first, second)

    def _unedited(self) -> Bonds:
        bonds, lattice, size = self.home.instance.bonds, self.home.lattice, self.home.instance.size
        keys = self._keys(*bonds[:2])
        if self.reach == "long-range":
            wanted = self._keys(*np.triu_indices(size, 1))
        elif lattice is None or lattice.periodic == (self.reach == "periodic"):
            return bonds
        else:
            closed, open_ = (lattice_bonds(Lattice(lattice.shape, periodic)) for periodic in (True, False))
            wanted = np.setdiff1d(self._keys(*closed[:2]), self._keys(*open_[:2]))
            if self.reach == "open":
                kept = ~np.isin(keys, wanted)
                return Bonds(bonds.first[kept], bonds.second[kept], bonds.coupling[kept])
        first, second = np.divmod(np.setdiff1d(wanted, keys), size)
        first, second = first[first != second], second[first != second]
        return Bonds(
            np.append(bonds.first, first),
            np.append(bonds.second, second),
            np.append(bonds.coupling, self._new_couplings(first, second)),
        )

    def _new_couplings(self, first: Integers, second: Integers) -> Floats:
        """Round numbers that fall with the squared distance. Off a lattice, strangers count as 2 apart."""
        given, lattice = abs(self.home.instance.bonds.coupling), self.home.lattice
        strength = 10.0 ** round(np.log10(given[given > 0].mean())) if given.any() else 1.0
        if lattice is None:
            return np.full(len(first), strength / 4)
        apart = abs(self.home.coordinates[first] - self.home.coordinates[second])
        if lattice.periodic or self.reach == "periodic":
            apart = np.minimum(apart, np.array(lattice.shape) - apart)
        squares, of_bond = np.unique((apart**2).sum(axis=1), return_inverse=True)
        return np.array([float(f"{strength / square:.2g}") for square in squares])[of_bond]
