"""Between instances and other libraries' objects. `Instance` offers these as its methods."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from solver.arrays import Floats
from solver.errors import Refusal
from solver.problem.conventions import count_mirrors_once, matrix_terms, to_ising, to_terms
from solver.problem.parts import Hamiltonian, IsingForm, Terms
from solver.problem.positions import find_positions
from solver.validation import finite_number

if TYPE_CHECKING:
    import dimod
    import networkx
    from scipy.sparse import csr_array

_FIELD_NAMES = ("field", "bias", "h", "linear")
"""Attributes of a node that hold its field in the graphs of other tools."""


def from_networkx(
    graph: Any, convention: str, maximize: bool, weight: str | None, field: str | None
) -> IsingForm:
    if not hasattr(graph, "is_directed"):
        raise TypeError(f"graph must be a networkx graph, not a {type(graph).__name__}")
    positions, used = find_positions([data for _, data in graph.nodes(data=True)], list(graph))
    notes = _check_attributes(graph, convention, weight, field, used)
    site = {node: index for index, node in enumerate(graph)}
    # dimod keeps a model's offset as an attribute of the graph object.
    constant = finite_number("the graph's offset", graph.graph.get("offset", getattr(graph, "offset", 0.0)))
    rows = []
    for node, data in graph.nodes(data=True):
        value = finite_number(f"the {field} of node {node!r}", data.get(field, 0.0))
        rows.append((site[node], site[node], value))
        if convention == "maxcut" and value:
            raise Refusal(f"max-cut has no fields, but node {node!r} has one")
    for one, other, data in graph.edges(data=True):
        value = data.get(weight)
        value = 1.0 if value is None else finite_number(f"the {weight} of edge ({one!r}, {other!r})", value)
        if site[one] == site[other] and convention in ("physics", "ocean"):  # s·s = 1
            constant += value if convention == "ocean" else -value
        else:
            rows.append((site[one], site[other], value))
    terms = _terms(rows, list(site), constant)
    form = to_ising(_mirrors_once(terms, convention) if graph.is_directed() else terms, convention, maximize)
    return form._replace(description=" ".join(notes), positions=positions)


def _check_attributes(
    graph: Any, convention: str, weight: str | None, field: str | None, used: tuple[str, ...]
) -> list[str]:
    """Refuse a graph whose numbers stand under other names. Return a sentence for each that is passed over."""
    on_edges = _numeric_attributes(data for *_, data in graph.edges(data=True))
    on_nodes = _numeric_attributes(data for _, data in graph.nodes(data=True))
    weighted = sum(data.get(weight) is not None for *_, data in graph.edges(data=True))
    edges = graph.number_of_edges()
    if weight is not None and edges and not weighted and (on_edges or weight != "weight"):
        raise Refusal(
            f"no edge has the attribute {weight!r}{_others(on_edges)}: name the one that holds the weights "
            "with weight=, or pass weight=None to give every edge the weight 1"
        )
    if field is not None and len(graph) and not any(field in data for _, data in graph.nodes(data=True)):
        likely = [name for name in _FIELD_NAMES if name in on_nodes]
        if likely or field != "field":
            raise Refusal(
                f"no node has the attribute {field!r}{_others(likely or on_nodes)}: name the one that holds "
                "the fields with field=, or pass field=None for no fields"
            )
    if getattr(getattr(graph, "vartype", None), "name", "") == "BINARY" and convention != "qubo":
        raise Refusal(f"the graph is dimod's, over 0 and 1: its convention is 'qubo', not {convention!r}")
    notes = [f"The edges' attribute {name!r} is ignored." for name in on_edges if name != weight]
    notes += [f"The nodes' attribute {name!r} is ignored." for name in on_nodes if name not in (field, *used)]
    if 0 < weighted < edges:
        notes.append(f"{edges - weighted:,} of the {edges:,} edges have no {weight!r} and count as 1.")
    return notes


def _numeric_attributes(attributes: Iterable[Mapping[Any, Any]]) -> list[Any]:
    names = (
        name
        for data in attributes
        for name, value in data.items()
        if isinstance(value, numbers.Number) and not isinstance(value, bool)
    )
    return list(dict.fromkeys(names))


def _others(names: list[Any]) -> str:
    return f", but some have {' and '.join(map(repr, names[:5]))}" if names else ""


def to_networkx(instance: Hamiltonian) -> networkx.Graph:
    import networkx

    labels, graph = instance.labels, networkx.Graph(offset=instance.offset)
    graph.add_nodes_from(
        (label, {"field": h}) for label, h in zip(labels, instance.fields.tolist(), strict=True)
    )
    if instance.positions is not None:
        for label, (x, y) in zip(labels, np.asarray(instance.positions).tolist(), strict=True):
            graph.nodes[label].update(x=x, y=y)
    bonds = zip(*(column.tolist() for column in instance.bonds), strict=True)  # type: ignore[attr-defined]
    graph.add_weighted_edges_from((labels[one], labels[other], coupling) for one, other, coupling in bonds)
    return graph


def from_matrix(
    matrix: Any, convention: str, maximize: bool, offset: float, labels: Sequence[Hashable] | None
) -> IsingForm:
    if hasattr(matrix, "columns") and hasattr(matrix, "loc"):
        matrix, names = _aligned(matrix)
        labels = names if labels is None else labels
    is_sparse = hasattr(matrix, "tocoo")
    matrix = matrix.tocoo(copy=True) if is_sparse else np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise Refusal(f"matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"matrix must hold real numbers, not {matrix.dtype}")
    size = matrix.shape[0]
    labels = range(size) if labels is None else list(labels)
    if not len(labels) == len(set(labels)) == size:
        raise Refusal(f"labels must be {size:,} different names, one for each row")
    if is_sparse:
        matrix = matrix.astype(np.float64)
        matrix.sum_duplicates()
        terms = Terms(matrix.row.astype(np.int64), matrix.col.astype(np.int64), matrix.data, labels)
    else:
        terms = matrix_terms(matrix, labels)
    for term in np.flatnonzero(~np.isfinite(terms.weight))[:1]:
        finite_number(f"matrix[{terms.first[term]}, {terms.second[term]}]", terms.weight[term])
    terms = terms._replace(constant=finite_number("offset", offset))
    return to_ising(_mirrors_once(terms, convention), convention, maximize)


def _aligned(frame: Any) -> tuple[Any, list[Hashable]]:
    """A pandas frame's values with the columns in the order of the rows, and the spins' names."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    numbered = list(range(len(rows)))
    if len(rows) != len(columns) or rows == columns:
        return frame.to_numpy(), rows
    # Reading a CSV file makes text of the columns' names, and numbers of the rows' names.
    for key in (lambda name: name, str):
        place = {key(name): index for index, name in enumerate(columns)}
        if len(place) == len(rows) and place.keys() == set(map(key, rows)):
            return frame.to_numpy()[:, [place[key(name)] for name in rows]], rows
    if numbered in (rows, columns):  # only one side was given names
        return frame.to_numpy(), columns if rows == numbered else rows
    if odd := [name for name in rows if name not in columns]:
        raise Refusal(
            f"the frame has a row {odd[0]!r} but no such column: give its rows and columns the same "
            "names, or pass frame.to_numpy() to pair them by position"
        )
    raise Refusal("the frame's rows and columns must each have different names")


def to_numpy(instance: Hamiltonian, convention: str) -> tuple[Floats, float]:
    terms = _entries(instance, convention)
    matrix = np.zeros((instance.size, instance.size))
    matrix[terms.first, terms.second] = terms.weight
    return matrix, terms.constant


def to_scipy(instance: Hamiltonian, convention: str) -> tuple[csr_array, float]:
    from scipy.sparse import csr_array

    terms = _entries(instance, convention)
    return csr_array((terms.weight, (terms.first, terms.second)), (instance.size,) * 2), terms.constant


def from_qubo(qubo: Mapping[Any, float], maximize: bool, offset: float) -> IsingForm:
    if not isinstance(qubo, Mapping):
        raise TypeError(f"qubo must map pairs (u, v) to numbers, not be a {type(qubo).__name__}")
    for key in qubo:
        if not isinstance(key, tuple) or len(key) != 2:
            raise Refusal(f"each key of qubo must be a pair (u, v), not {key!r}")
    labels = list(dict.fromkeys(label for key in qubo for label in key))
    if all(isinstance(label, int | np.integer) for label in labels):
        labels.sort()
    site = {label: index for index, label in enumerate(labels)}
    rows = [(site[key[0]], site[key[1]], finite_number(f"qubo[{key!r}]", qubo[key])) for key in qubo]
    return to_ising(_terms(rows, labels, finite_number("offset", offset)), "qubo", maximize)


def to_qubo(instance: Hamiltonian) -> tuple[dict[tuple[Hashable, Hashable], float], float]:
    first, second, weight, labels, constant = to_terms(instance, "qubo")
    rows = zip(first.tolist(), second.tolist(), weight.tolist(), strict=True)
    return {(labels[one], labels[other]): value for one, other, value in rows}, constant


def from_dimod(model: Any) -> IsingForm:
    if not hasattr(model, "to_numpy_vectors"):
        raise TypeError(f"model must be a dimod.BinaryQuadraticModel, not a {type(model).__name__}")
    labels = list(model.variables)
    linear, (first, second, quadratic), offset = model.to_numpy_vectors(labels)
    sites = np.arange(len(labels))
    terms = Terms(
        np.concatenate([sites, first]).astype(np.int64),
        np.concatenate([sites, second]).astype(np.int64),
        np.concatenate([linear, quadratic]).astype(np.float64),
        labels,
        finite_number("the model's offset", offset),
    )
    for term in np.flatnonzero(~np.isfinite(terms.weight))[:1]:
        one, other = labels[terms.first[term]], labels[terms.second[term]]
        place = f"on {one!r}" if term < len(labels) else f"between {one!r} and {other!r}"
        finite_number(f"the bias {place}", terms.weight[term])
    return to_ising(terms, "ocean" if model.vartype.name == "SPIN" else "qubo")


def to_dimod(instance: Hamiltonian) -> dimod.BinaryQuadraticModel:
    first, second, coupling = instance.bonds
    return import_dimod().BinaryQuadraticModel.from_numpy_vectors(
        0.0 - instance.fields,
        (first, second, 0.0 - coupling),
        instance.offset,
        "SPIN",
        variable_order=instance.labels,
    )


def import_dimod() -> Any:
    try:
        import dimod
    except ImportError as error:
        raise ImportError("this needs dimod: pip install 'gra-viz[dimod]'") from error
    return dimod


def _terms(rows: list[tuple[int, int, float]], labels: Sequence[Hashable], constant: float) -> Terms:
    table = np.array(rows, dtype=np.float64).reshape(-1, 3)
    return Terms(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2], labels, constant)


def _mirrors_once(terms: Terms, convention: str) -> Terms:
    return terms if convention == "qubo" else count_mirrors_once(terms) or terms


def _entries(instance: Hamiltonian, convention: str) -> Terms:
    """The entries of a symmetric matrix, or for "qubo" of an upper triangular one."""
    first, second, weight, labels, constant = to_terms(instance, convention)
    between = first != second
    upper = np.flatnonzero(between | (weight != 0))
    lower = np.flatnonzero(between & (convention != "qubo"))
    return Terms(
        np.concatenate([first[upper], second[lower]]),
        np.concatenate([second[upper], first[lower]]),
        np.concatenate([weight[upper], weight[lower]]),
        labels,
        constant,
    )
