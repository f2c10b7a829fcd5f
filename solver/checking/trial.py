"""One generated case, as plain arrays that are easy to cut down and vary."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from solver.arrays import Bonds, Floats, Graph, Integers, Spins
from solver.problem.generators import lattice_bonds
from solver.problem.instance import Instance
from solver.problem.parts import Lattice
from solver.problem.sparse_rows import compress


@dataclass(frozen=True, eq=False)
class Trial:
    """An instance and its parents. `ends` has shape (bonds, 2), and holds each bond once."""

    lattice: Lattice | None
    ends: Integers
    couplings: Floats
    fields: Floats
    parents: Spins

    @property
    def size(self) -> int:
        return len(self.fields)

    @property
    def k(self) -> int:
        return len(self.parents)

    @property
    def shape(self) -> tuple[int, ...]:
        """The lattice's sides, or nothing for a graph."""
        return self.lattice.shape if self.lattice else ()

    @property
    def periodic(self) -> bool:
        return bool(self.lattice and self.lattice.periodic)

    @property
    def grid(self) -> Integers:
        """The sites' numbers, in the lattice's shape or else in a row."""
        return np.arange(self.size).reshape(self.shape or -1)

    @cached_property
    def clusters(self) -> list[int]:
        return label(self.parents != self.parents[0], self.ends)

    @cached_property
    def pieces(self) -> list[int]:
        """Each site's connected component."""
        return label(np.zeros((1, self.size), bool), self.ends)

    @cached_property
    def complexity(self) -> tuple[float, ...]:
        """What shrinking lowers: the sites, then the parents, and then whatever else burdens a reader."""
        layout = (self.lattice is None, len(self.shape), self.periodic, len(self.ends))
        numbers = (self.fields != 0, np.abs(self.couplings) != 1, self.couplings != 1, self.fields % 1 != 0)
        spins = (self.parents[0] < 0, self.parents < 0)
        return (self.size, self.k, *layout, *(int(np.count_nonzero(marks)) for marks in (*numbers, *spins)))

    @cached_property
    def identity(self) -> Hashable:
        arrays = (self.ends, self.couplings, self.fields, self.parents)
        return (self.shape, self.periodic, *(array.tobytes() for array in arrays))

    @cached_property
    def _graph(self) -> Graph:
        return compress(Bonds(self.ends[:, 0], self.ends[:, 1], self.couplings), self.fields)

    def instance(self) -> Instance:
        """A fresh instance, which shares no array with the trial."""
        return Instance(Graph(*(array.copy() for array in self._graph)), lattice=self.lattice)  # type: ignore[arg-type]

    def with_parents(self, parents: Spins) -> Trial:
        return replace(self, parents=np.ascontiguousarray(parents, dtype=np.int8))

    def on_lattice(self, sites: Integers, periodic: bool) -> Trial:
        """These sites as a whole lattice of their array's shape. A bond that is new has J = 1."""
        ends, old = lattice_ends(sites.shape, periodic), sites.ravel()
        known = dict(zip(map(tuple, self.ends.tolist()), self.couplings.tolist(), strict=True))
        couplings = np.array([known.get((a, b), 1.0) for a, b in np.sort(old[ends], axis=1).tolist()])
        parents = self.parents.take(old, axis=1)
        return Trial(Lattice(sites.shape, periodic), ends, couplings, self.fields[old], parents)

    def on_graph(self, sites: Integers) -> Trial:
        """These sites, in ascending order, and the bonds among them, without a lattice."""
        number = np.full(self.size, -1)
        number[sites] = np.arange(len(sites))
        kept = (number[self.ends] >= 0).all(axis=1)
        parents = self.parents.take(sites, axis=1)
        return Trial(None, number[self.ends[kept]], self.couplings[kept], self.fields[sites], parents)

    def with_bonds(self, ends: Integers, couplings: Floats) -> Trial:
        """The same sites with other bonds, of which loops and repeats are left out."""
        ends, rows = distinct_bonds(ends)
        return Trial(None, ends, couplings[rows], self.fields, self.parents)


def distinct_bonds(ends: Integers) -> tuple[Integers, Integers]:
    """The bonds in order, without loops and repeats, and the rows that they came from."""
    ends = np.sort(ends.reshape(-1, 2), axis=1).astype(np.int64)
    rows = np.unique(ends[:, 0] << 32 | ends[:, 1], return_index=True)[1]
    rows = rows[ends[rows, 0] != ends[rows, 1]]
    return ends[rows], rows


@lru_cache(maxsize=512)
def lattice_ends(shape: tuple[int, ...], periodic: bool) -> Integers:
    first, second, _ = lattice_bonds(Lattice(shape, periodic))
    return distinct_bonds(np.column_stack([first, second]))[0]


def numbered(labels: Iterable[Hashable]) -> list[int]:
    """Labels renamed 0, 1, 2, … as they first appear, so that equal partitions become equal lists."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(name, len(numbers)) for name in labels]


def label(marks: np.ndarray, ends: Integers) -> list[int]:
    """The connected sets of sites whose columns of `marks` are equal.

    On thousands of tiny cases this is far quicker than `check_clusters`, which describes the last one.
    """
    root = list(range(marks.shape[1]))

    def find(site: int) -> int:
        while root[site] != site:
            root[site] = root[root[site]]
            site = root[site]
        return site

    for one, other in ends[(marks[:, ends[:, 0]] == marks[:, ends[:, 1]]).all(axis=0)].tolist():
        root[find(other)] = find(one)
    return numbered(map(find, range(len(root))))
