"""An Ising instance: H = −Σ J s s − Σ h s + offset, on any graph."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Bonds, Floats, Graph
from solver.errors import Refusal
from solver.problem import conversions
from solver.problem.conventions import to_ising
from solver.problem.parts import IsingForm, Lattice, Objective, Terms
from solver.problem.sparse_rows import check_arrays, compress
from solver.validation import finite_number, real_array, site_array, spin_array

if TYPE_CHECKING:
    import dimod
    import networkx
    from scipy.sparse import csr_array, sparray, spmatrix


class Instance:
    """Couplings and fields on a graph, with the energy H = −Σ J s s − Σ h s + offset.

    Build one with a `from_` method, a generator or `solver.read`, and treat it as immutable. A bond whose
    coupling is zero is still an edge of the graph.

    Args:
        labels: The spins' names. By default they are numbered from 0.

    Attributes:
        graph: The couplings and fields in the compressed rows that the kernels read.
        offset: The constant in the energy.
        lattice: The grid that the sites fill, if they fill one.
        objective: What the problem's author optimizes. By default it is the energy.
        description: A text that says where the instance came from, or how its file was read.
        positions: Where to draw the spins, as an array of shape (N, 2) with y upwards, or None. They come from
            a networkx graph or a file, may be assigned, and have no effect on a search.
    """

    positions: Floats | None = None

    # A cut or a QUBO adds up its own terms, because a large penalty costs the Ising form its last digits.
    _terms: Terms | None = None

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
        """Build an instance from labelled bonds. Repeated bonds add up, and J_uu is a constant.

        Labels that are all integers are sorted. Any others keep the order in which they first appear.

        Args:
            edges: Triples (u, v, J), in the paper's sign.
            fields: A mapping from labels to fields h.
            offset: The constant in the energy.

        Returns:
            The instance.

        Raises:
            Refusal: An edge is not a triple, or a number is not finite.
            TypeError: `fields` is not a mapping.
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
        """Build an instance from bonds between sites numbered from 0. Bonds add up as in `from_edges`.

        Args:
            first: One end of each bond.
            second: The other end of each bond.
            couplings: Each bond's J, in the paper's sign.
            fields: One field h for each site. Their number is the number of spins.
            offset: The constant in the energy.
            labels: A different name for each site.
            lattice: The grid that the sites fill.
            objective: What the problem's author optimizes.
            description: A text that says where the instance came from.

        Returns:
            The instance.

        Raises:
            Refusal: The shapes disagree, a site does not exist, a label repeats, or a number is not finite.
        """
        field = real_array("fields", fields).copy()
        bonds = Bonds(
            site_array("first", first), site_array("second", second), real_array("couplings", couplings)
        )
        offset = finite_number("offset", offset)
        check_arrays(bonds, field, range(field.size) if labels is None else labels)
        loops = bonds.first == bonds.second
        offset -= float(bonds.coupling[loops].sum())
        if loops.any():
            bonds = Bonds(*(column[~loops] for column in bonds))  # type: ignore[arg-type]
        return cls(
            compress(bonds, field),
            offset=offset,
            labels=labels,
            lattice=lattice,
            objective=objective,
            description=description,
        )

    @staticmethod
    def from_networkx(
        graph: networkx.Graph,
        convention: str = "physics",
        *,
        maximize: bool = False,
        weight: str | None = "weight",
        field: str | None = "field",
    ) -> Instance:
        """Build an instance from a graph. Its description lists the attributes that were ignored.

        Args:
            graph: Any networkx graph. Its attribute "offset" is the constant, and edges without numbers count
                as 1.
            convention: What the numbers mean, as a key of `solver.formats.CONVENTIONS`.
            maximize: Whether to maximize the objective. A cut is always maximized.
            weight: The edges' attribute that holds the weights, or None to give every edge the weight 1.
            field: The nodes' attribute that holds the fields, or None for no fields.

        Returns:
            The instance, with the nodes as its labels, and with `positions` if every node has a "pos", or an
            "x" and a "y", or is named by two coordinates.

        Raises:
            Refusal: The numbers stand under another name, which the message gives, or one is not finite.
            TypeError: `graph` is not a networkx graph.
        """
        return _build(conversions.from_networkx(graph, convention, maximize, weight, field))

    @staticmethod
    def from_matrix(
        matrix: ArrayLike | sparray | spmatrix,
        convention: str,
        *,
        maximize: bool = False,
        offset: float = 0.0,
        labels: Sequence[Hashable] | None = None,
    ) -> Instance:
        """Build an instance from a square matrix, whose diagonal holds fields or linear terms.

        Args:
            matrix: A NumPy, SciPy or pandas matrix. A frame's columns are matched to its rows by name, and
                the names become the labels.
            convention: A key of `solver.formats.CONVENTIONS`. "qubo" is x′Qx. In the others a symmetric
                matrix and one triangle of it mean the same.
            maximize: Whether to maximize the objective. A cut is always maximized.
            offset: The constant in the objective.
            labels: A different name for each row.

        Returns:
            The instance.

        Raises:
            Refusal: The matrix is not square, is nearly but not quite symmetric, or holds a number that is
                not finite.
            TypeError: The matrix does not hold real numbers.
        """
        return _build(conversions.from_matrix(matrix, convention, maximize, offset, labels))

    @staticmethod
    def from_qubo(qubo: Mapping[Any, float], offset: float = 0.0, *, maximize: bool = False) -> Instance:
        """Build an instance from the objective Σ Q x_u x_v + offset. x = 1 is spin +1.

        Args:
            qubo: A mapping {(u, v): Q}.
            offset: The constant in the objective.
            maximize: Whether to maximize the objective.

        Returns:
            The instance.

        Raises:
            Refusal: A key is not a pair, or a number is not finite.
            TypeError: `qubo` is not a mapping.
        """
        return _build(conversions.from_qubo(qubo, maximize, offset))

    @staticmethod
    def from_dimod(model: dimod.BinaryQuadraticModel) -> Instance:
        """Build an instance from a dimod model.

        Args:
            model: A binary quadratic model of either vartype.

        Returns:
            An instance with the same energies and labels.

        Raises:
            Refusal: A bias is not finite.
            TypeError: `model` is not a binary quadratic model.
        """
        return _build(conversions.from_dimod(model))

    def to_networkx(self) -> networkx.Graph:
        """Convert to networkx.

        Returns:
            A graph with J as each edge's "weight" and h as each node's "field", in the paper's sign.
            Positions become the nodes' "x" and "y".
        """
        return conversions.to_networkx(self)

    def to_numpy(self, convention: str = "physics") -> tuple[Floats, float]:
        """Convert to a dense matrix.

        Args:
            convention: A key of `solver.formats.CONVENTIONS`.

        Returns:
            A matrix and an offset that give the energy. The matrix is symmetric, or for "qubo" upper
            triangular.

        Raises:
            Refusal: The convention is unknown, or it is "maxcut" and the instance has fields.
        """
        return conversions.to_numpy(self, convention)

    def to_scipy(self, convention: str = "physics") -> tuple[csr_array, float]:
        """Convert to a sparse matrix.

        Args:
            convention: A key of `solver.formats.CONVENTIONS`.

        Returns:
            What `to_numpy` returns, with a SciPy sparse array as the matrix.

        Raises:
            Refusal: The convention is unknown, or it is "maxcut" and the instance has fields.
        """
        return conversions.to_scipy(self, convention)

    def to_qubo(self) -> tuple[dict[tuple[Hashable, Hashable], float], float]:
        """Convert to a QUBO. x = 1 is spin +1.

        Returns:
            A mapping {(u, v): Q} and an offset that give the energy.
        """
        return conversions.to_qubo(self)

    def to_dimod(self) -> dimod.BinaryQuadraticModel:
        """Convert to dimod.

        Returns:
            A model of spins with the same energies. Its biases are −J and −h.

        Raises:
            ImportError: dimod is not installed.
        """
        return conversions.to_dimod(self)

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
        """The field h on each site."""
        return self.graph.field

    @cached_property
    def bonds(self) -> Bonds:
        """Each bond once, with its coupling J."""
        site = np.repeat(np.arange(self.size), np.diff(self.graph.start))
        once = site < self.graph.neighbour
        return Bonds(site[once], self.graph.neighbour[once].astype(np.int64), self.graph.coupling[once])

    def energy(self, spins: ArrayLike) -> Any:
        """Work out the energy H.

        Args:
            spins: One configuration of ±1, of shape (N,), or several, of shape (k, N).

        Returns:
            A float for one configuration, and an array for several.

        Raises:
            Refusal: The shape is wrong, or a spin is not ±1.
        """
        if self._terms is not None and self.objective.convention != "maxcut":
            return 0.0 + self.objective.scale * self.value(spins)
        array = spin_array("spins", spins, self.size)
        first, second, coupling = self.bonds
        energies = [
            self.offset - np.sum(coupling * (row[first] * row[second])) - np.sum(self.fields * row)
            for row in np.atleast_2d(array)
        ]
        return float(energies[0]) if array.ndim == 1 else np.array(energies)

    def value(self, spins: ArrayLike) -> Any:
        """Work out the problem's own objective, such as the weight of the cut.

        Args:
            spins: One configuration of ±1, of shape (N,), or several, of shape (k, N).

        Returns:
            A float for one configuration, and an array for several.

        Raises:
            Refusal: The shape is wrong, or a spin is not ±1.
        """
        if self._terms is None:
            return self.objective.value(self.energy(spins))
        array = spin_array("spins", spins, self.size)
        values = [
            self._terms.total(row, self.objective.convention == "maxcut") for row in np.atleast_2d(array)
        ]
        return values[0] if array.ndim == 1 else np.array(values)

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


def to_instance(terms: Terms, convention: str, maximize: bool = False) -> Instance:
    """The instance whose ground states optimize the terms. x = 1 is spin +1."""
    return _build(to_ising(terms, convention, maximize))


def _build(form: IsingForm) -> Instance:
    instance = Instance.from_arrays(
        *form.bonds,
        form.fields,
        offset=form.offset,
        labels=form.labels,
        objective=form.objective,
        description=form.description,
    )
    instance._terms, instance.positions = form.terms, form.positions
    return instance
