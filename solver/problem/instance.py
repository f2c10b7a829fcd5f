"""An Ising instance: H = −Σ J s s − Σ h s + offset, on any graph."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import ROUNDING, Bonds, Floats, Graph
from solver.errors import Refusal
from solver.validation import finite_number, real_array, site_array, spin_array


@dataclass(frozen=True)
class Lattice:
    """Says that the sites, in order, fill a grid of this shape with the last axis running fastest."""

    shape: tuple[int, ...]
    periodic: bool


@dataclass(frozen=True)
class Objective:
    """The quantity that the problem's author optimizes: value = scale · energy + shift."""

    convention: str = "physics"
    maximize: bool = False
    scale: float = 1.0
    shift: float = 0.0

    def value(self, energy: float) -> float:
        return self.scale * energy + self.shift


class Instance:
    """Couplings and fields on a graph. Build one with a `from_` method, a generator or `solver.read`.

    Treat it as immutable. A bond whose coupling is zero is still an edge of the graph.
    """

    def __init__(
        self,
        graph: Graph,
        *,
        offset: float = 0.0,
        labels: Sequence[Hashable] | None = None,
        lattice: Lattice | None = None,
        objective: Objective | None = None,
        description: str = "",
    ) -> None:
        self.graph = graph
        self.offset = offset
        self.lattice = lattice
        self.objective = objective or Objective()
        self.description = description
        self._labels = range(len(graph.field)) if labels is None else labels

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[tuple[Hashable, Hashable, float]],
        fields: Mapping[Any, float] | None = None,
        offset: float = 0.0,
    ) -> Instance:
        """From (u, v, J) triples and a mapping of fields. Repeated bonds add up; J_uu is a constant.

        Labels that are all integers are sorted. Any others keep the order in which they first appear.
        """
        if fields is not None and not isinstance(fields, Mapping):
            raise TypeError(
                f"fields must map each spin's label to its field, not be a {type(fields).__name__}"
            )
        fields = fields or {}
        ends: list[Hashable] = []
        couplings = []
        for number, edge in enumerate(edges):
            try:
                first, second, coupling = edge
            except (TypeError, ValueError):
                raise Refusal(f"edge {number} must be a triple (u, v, J), not {edge!r}") from None
            ends += (first, second)
            couplings.append(finite_number(f"the coupling between {first!r} and {second!r}", coupling))
        labels: list[Any] = list(dict.fromkeys([*ends, *fields]))
        if all(isinstance(label, numbers.Integral) for label in labels):
            labels.sort()
        site = {label: index for index, label in enumerate(labels)}
        sites = np.array([site[end] for end in ends], dtype=np.int64)
        field = [finite_number(f"the field on {label!r}", fields.get(label, 0.0)) for label in labels]
        return cls.from_arrays(sites[0::2], sites[1::2], couplings, field, offset=offset, labels=labels)

    @classmethod
    def from_arrays(
        cls,
        first: ArrayLike,
        second: ArrayLike,
        couplings: ArrayLike,
        fields: ArrayLike,
        *,
        offset: float = 0.0,
        labels: Sequence[Hashable] | None = None,
        lattice: Lattice | None = None,
        objective: Objective | None = None,
        description: str = "",
    ) -> Instance:
        """From bonds between sites numbered from 0, and one field per site. Bonds add as in `from_edges`."""
        field = real_array("fields", fields).copy()
        bonds = Bonds(
            site_array("first", first), site_array("second", second), real_array("couplings", couplings)
        )
        offset = finite_number("offset", offset)
        _check_arrays(bonds, field, range(field.size) if labels is None else labels)
        loops = bonds.first == bonds.second
        offset -= float(bonds.coupling[loops].sum())
        if loops.any():
            bonds = Bonds(*(column[~loops] for column in bonds))  # type: ignore[arg-type]
        return cls(
            _compress(bonds, field),
            offset=offset,
            labels=labels,
            lattice=lattice,
            objective=objective,
            description=description,
        )

    @staticmethod
    def from_networkx(
        graph: Any,
        convention: str = "physics",
        *,
        maximize: bool = False,
        weight: str | None = "weight",
        field: str | None = "field",
    ) -> Instance:
        """From the edges' attribute `weight`, the nodes' attribute `field` and the graph's "offset".

        Edges without numbers count as 1. If the numbers stand under another name, the error names it;
        `weight=None` and `field=None` ignore them. The description lists the attributes that were ignored.
        """
        return _conversions().from_networkx(graph, convention, maximize, weight, field)

    @staticmethod
    def from_matrix(
        matrix: Any,
        convention: str,
        *,
        maximize: bool = False,
        offset: float = 0.0,
        labels: Sequence[Hashable] | None = None,
    ) -> Instance:
        """From a square NumPy, SciPy or pandas matrix, whose diagonal holds fields or linear terms.

        A frame's columns are matched to its rows by name, and the names become the labels.
        "qubo" is x′Qx. In the other conventions a symmetric matrix and one triangle of it mean the same.
        """
        return _conversions().from_matrix(matrix, convention, maximize, offset, labels)

    @staticmethod
    def from_qubo(qubo: Mapping[Any, float], offset: float = 0.0, *, maximize: bool = False) -> Instance:
        """From {(u, v): Q}, meaning Σ Q x_u x_v + offset. x = 1 is spin +1."""
        return _conversions().from_qubo(qubo, maximize, offset)

    @staticmethod
    def from_dimod(model: Any) -> Instance:
        """From a dimod binary quadratic model of either vartype, with the same energies."""
        return _conversions().from_dimod(model)

    def to_networkx(self) -> Any:
        """A graph with J as each edge's "weight" and h as each node's "field", in the paper's sign."""
        return _conversions().to_networkx(self)

    def to_numpy(self, convention: str = "physics") -> tuple[Floats, float]:
        """A matrix and an offset that give the energy: symmetric, or for "qubo" upper triangular."""
        return _conversions().to_numpy(self, convention)

    def to_scipy(self, convention: str = "physics") -> tuple[Any, float]:
        """As `to_numpy`, with a SciPy sparse array."""
        return _conversions().to_scipy(self, convention)

    def to_qubo(self) -> tuple[dict[tuple[Hashable, Hashable], float], float]:
        """{(u, v): Q} and an offset that give the energy."""
        return _conversions().to_qubo(self)

    def to_dimod(self) -> Any:
        """A dimod model of spins with the same energies. Its biases are −J and −h."""
        return _conversions().to_dimod(self)

    @property
    def size(self) -> int:
        """N, the number of spins."""
        return len(self.graph.field)

    @cached_property
    def labels(self) -> tuple[Hashable, ...]:
        """The spins' names, in the order of every spin array."""
        return tuple(self._labels)

    @property
    def fields(self) -> Floats:
        return self.graph.field

    @cached_property
    def bonds(self) -> Bonds:
        site = np.repeat(np.arange(self.size), np.diff(self.graph.start))
        once = site < self.graph.neighbour
        return Bonds(site[once], self.graph.neighbour[once].astype(np.int64), self.graph.coupling[once])

    def energy(self, spins: ArrayLike) -> Any:
        """H of one configuration (N,) as a float, or of several (k, N) as an array."""
        array = spin_array("spins", spins, self.size)
        first, second, coupling = self.bonds
        energies = [
            self.offset - np.sum(coupling * (row[first] * row[second])) - np.sum(self.fields * row)
            for row in np.atleast_2d(array)
        ]
        return float(energies[0]) if array.ndim == 1 else np.array(energies)

    def value(self, spins: ArrayLike) -> Any:
        """The same in the problem's own objective, such as the weight of the cut."""
        return self.objective.value(self.energy(spins))

    def __repr__(self) -> str:
        parts = [f"{self.size:,} spins", f"{len(self.graph.neighbour) // 2:,} bonds"]
        if self.fields.any():
            parts.append("with fields")
        if self.lattice:
            shape = "×".join(map(str, self.lattice.shape))
            parts.append(f"{shape} {'periodic' if self.lattice.periodic else 'open'}")
        if self.objective.convention != "physics":
            parts.append(self.objective.convention)
        return f"<Instance: {', '.join(parts)}>"


def _conversions() -> ModuleType:
    from solver.problem import conversions

    return conversions


def _check_arrays(bonds: Bonds, field: Floats, labels: Sequence[Hashable]) -> None:
    if any(column.shape != (bonds.first.size,) for column in bonds):
        shapes = ", ".join(str(column.shape) for column in bonds)
        raise Refusal(f"first, second and couplings must be flat and of one length, not {shapes}")
    if field.shape != (len(labels),):
        raise Refusal(f"fields must have shape ({len(labels)},), one per spin, not {field.shape}")
    if not isinstance(labels, range) and len(set(labels)) < len(labels):
        raise Refusal(f"labels must differ, but {Counter(labels).most_common(1)[0][0]!r} names several spins")
    for sites in bonds[:2]:
        for bond in np.flatnonzero((sites < 0) | (sites >= len(field)))[:1]:
            raise Refusal(f"bond {bond} ends at site {sites[bond]}, but there are {len(field)} sites")
    for bond in np.flatnonzero(~np.isfinite(bonds.coupling))[:1]:
        first, second = labels[bonds.first[bond]], labels[bonds.second[bond]]
        finite_number(f"the coupling between {first!r} and {second!r}", bonds.coupling[bond])
    for site in np.flatnonzero(~np.isfinite(field))[:1]:
        finite_number(f"the field on {labels[site]!r}", field[site])
    with np.errstate(over="ignore"):
        total = np.abs(bonds.coupling).sum() + np.abs(field).sum()
    if total > 1e300:
        raise Refusal(
            f"couplings and fields add up to {total:.3g}, so energies would overflow: scale them down"
        )


def _compress(bonds: Bonds, field: Floats) -> Graph:
    """Add up parallel bonds and lay them out in rows, each sorted by neighbour."""
    size = len(field)
    pairs = np.minimum(bonds.first, bonds.second) * size + np.maximum(bonds.first, bonds.second)
    pairs, pair_of_bond = np.unique(pairs, return_inverse=True)
    coupling = np.bincount(pair_of_bond, bonds.coupling, len(pairs)).astype(np.float64)
    low, high = (part.astype(np.uint32) for part in np.divmod(pairs, max(size, 1)))
    site = np.concatenate([high, low])
    order = np.argsort(site, kind="stable")
    coupling = np.concatenate([coupling, coupling])
    start = np.concatenate([[0], np.cumsum(np.bincount(site, minlength=size))]).astype(np.uint32)
    noise = ROUNDING * np.add(np.bincount(site, np.abs(coupling), size), np.abs(field))
    return Graph(start, np.concatenate([low, high])[order], coupling[order], field, noise)
