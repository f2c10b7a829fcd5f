"""Graphs whose edges carry attributes: GraphML, GML, and the edge lists that networkx writes."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solver.formats import printed
from solver.formats.columns import choose_weight, sign_in_doubt
from solver.formats.edge_list import UNIT_WEIGHTS, UNWEIGHTED, bare_listing
from solver.formats.errors import FormatError, Limits, counted, listed, quoted
from solver.formats.listing import Choice, Listing
from solver.formats.names import parse_labels
from solver.formats.rows import Rows
from solver.formats.table import named_terms
from solver.problem.parts import Terms
from solver.problem.positions import find_positions, named_positions

_GML = re.compile(r'\s*+(?:(?:#.*+|[A-Za-z]++[ \t]++(?:"[^"]*+"|[0-9.]++))\s*+){0,50}+graph\s*+\[')
_NODE = r"(\([^{}]*?\)|[^\s,;{]++)"
_EDGE = re.compile(rf"\s*+{_NODE}[\s,;]++{_NODE}(?:[\s,;]++(\{{.*\}}|[^\s{{]++))?")
_FIELD = ("field", "h", "bias")
_DOUBT = "a graph does not say what is to be optimized"


def is_graphml(text: str) -> bool:
    return text[:1000].lstrip().startswith("<") and bool(re.search(r"<(!DOCTYPE\s+)?graphml", text[:100_000]))


def is_gml(text: str) -> bool:
    return _GML.match(text) is not None


def is_edge_list(rows: Rows) -> bool:
    """Whether the rows end in a dictionary of attributes, or join nodes such as (0, 1)."""
    first = rows.texts[0]
    return (first.endswith("}") or bool(re.match(r"\([^()]*+\)\s++\(", first))) and bool(
        _EDGE.fullmatch(first[:9999])
    )


def read_edge_list(rows: Rows, ending: str) -> Listing:
    columns: list[list[str]] = [[], []]
    attributes, known = [], dict[str, Any]()
    for text, line in zip(rows.texts, rows.lines.tolist(), strict=True):
        if not (match := _EDGE.fullmatch(text)):
            raise FormatError(
                f"expected two nodes and their attributes, but found {quoted(text)}. "
                "If names hold spaces, save the graph as GraphML",
                line,
            )
        data = match[3] or "{}"
        if data not in known:
            try:
                known[data] = printed.parse(data)[0] if data[0] == "{" else {"weight": data}
            except FormatError as error:
                raise FormatError(error.cause, line) from None
            if not isinstance(known[data], dict):
                raise FormatError(f"{quoted(data)} is not a dictionary of attributes", line)
        columns[0].append(match[1])
        columns[1].append(match[2])
        attributes.append(known[data])
    terms, remarks = named_terms(columns, rows)
    name, weight, notes = _weights(attributes, rows.lines.tolist())
    listing = bare_listing(terms._replace(weight=weight), rows.lines, "a networkx edge list", ending)
    listing.notes += remarks + notes
    listing.positions = named_positions(terms.labels)
    if doubt := UNWEIGHTED if name is None else _DOUBT if name == "bias" else sign_in_doubt(name):
        listing.convention, listing.doubt = None, doubt
    return listing


def read_graphml(text: str, choice: Choice, limits: Limits) -> Listing:
    from networkx.readwrite.graphml import GraphMLReader

    if "<!ENTITY" in text:
        line = text.count("\n", 0, text.index("<!ENTITY")) + 1
        raise FormatError(
            "the XML document type declares entities, which are refused: GraphML needs none", line
        )
    limits.check(spins=_count(r"<node[\s/>]", text), terms=_count(r"<edge[\s/>]", text))
    reader = GraphMLReader(force_multigraph=True)
    text = re.sub(
        r"<graphml(?![^>]*\sxmlns=)", f'<graphml xmlns="{reader.NS_GRAPHML}"', text.lstrip(), count=1
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            found = list(reader(string=text))
    except Exception as error:  # networkx lets through whatever a damaged file makes it stumble over.
        raise FormatError(f"the GraphML is not valid: {quoted(str(error))}") from None
    if not found:
        raise FormatError("the GraphML holds no graph")
    if sum(graph.number_of_edges() for graph in found) != len(
        reader.xml.findall(f".//{{{reader.NS_GRAPHML}}}edge")
    ):
        raise FormatError(
            "the GraphML has nested graphs, or parallel edges with one id, so edges would be lost"
        )
    sizes = [f"{counted(len(graph), 'node')}, {counted(graph.number_of_edges(), 'edge')}" for graph in found]
    graph = found[choice.among(sizes)]
    return _listing(graph, list(graph), "GraphML")


def read_gml(text: str, limits: Limits) -> Listing:
    import networkx

    limits.check(spins=_count(r"\bnode\s*+\[", text), terms=_count(r"\bedge\s*+\[", text))
    # networkx would take 1e-05, as igraph writes it, for a 1 and an attribute e.
    text = re.sub(
        r'"[^"]*+"|(?<=[\s+-])([0-9]++)(?=[eE][-+]?[0-9])', lambda at: at[0] + ".0" * bool(at[1]), text
    )
    if not re.search(r"\bmultigraph\s", text):  # Only networkx announces its parallel edges.
        text = _GML.sub(lambda start: f"{start[0]} multigraph 1 ", text, count=1)
    try:
        graph = networkx.parse_gml(text, label=None)
    except Exception as error:  # networkx lets through whatever a damaged file makes it stumble over.
        raise FormatError(f"the GML is not valid: {quoted(str(error))}") from None
    names = [str(label) for _, label in graph.nodes(data="label") if label is not None]
    if len(set(names)) < len(graph):
        return _listing(graph, list(map(str, graph)), "GML")
    for node in graph:
        del graph.nodes[node]["label"]
    return _listing(graph, names, "GML")


def _count(pattern: str, text: str) -> int:
    return sum(1 for _ in re.finditer(pattern, text))


def _listing(graph: Any, names: list[str], kind: str) -> Listing:
    labels = parse_labels(names)
    labels = labels if len(set(labels)) == len(names) else names
    site = {node: index for index, node in enumerate(graph)}
    edge_default, node_default = (graph.graph.pop(key, {}) for key in ("edge_default", "node_default"))
    if not (isinstance(edge_default, dict) and isinstance(node_default, dict)):
        edge_default = node_default = {}
    edges = list(graph.edges(data=True))
    _, weight, notes = _weights([edge_default | data for _, _, data in edges])
    first, second = ([site[edge[end]] for edge in edges] for end in (0, 1))
    if loops := sum(one == other for one, other in zip(first, second, strict=True)):
        notes.append(f"{counted(loops, 'self-loop')} taken for fields or linear terms")

    nodes = [node_default | data for _, data in graph.nodes(data=True)]
    keys = list(dict.fromkeys(key for data in nodes for key in data))
    if field := next((key for key in _FIELD if key in keys), None):
        first, second = first + list(site.values()), second + list(site.values())
        weight = np.append(weight, [_number(data.get(field, 0), field) for data in nodes])
        notes.append(f"fields or linear terms taken from the nodes' {quoted(field)}")
    positions, used = find_positions(nodes, names)
    if used:
        notes.append(f"positions taken from the nodes' {listed(list(used))}")
    if unused := [key for key in keys if key not in (field, *used)]:
        notes.append(f"attributes of nodes left out: {listed(unused)}")
    if offset := _number(graph.graph.pop("offset", 0), "offset"):
        notes.append(f"offset {offset:.15g} taken from the graph")
    if graph.graph:
        notes.append(f"attributes of the graph left out: {listed(list(graph.graph))}")
    terms = Terms(np.array(first, np.int64), np.array(second, np.int64), weight, labels, offset)
    return Listing(terms, kind, doubt=_DOUBT, notes=notes, positions=positions)


def _weights(
    edges: Sequence[Mapping[Any, Any]], lines: Sequence[int] = ()
) -> tuple[str | None, np.ndarray, list[str]]:
    """The attribute that holds the weights, their values, and notes for the description."""
    example = {key: value for data in edges for key, value in data.items()}
    keys = list(example)
    numeric = [type(example[key]) in (int, float) for key in keys]
    place, notes = choose_weight(list(map(str, keys)), numeric, "attribute")
    if unused := [key for at, key in enumerate(keys) if at != place]:
        notes.append(f"attributes of edges left out: {listed(unused)}")
    if place is None:
        return None, np.ones(len(edges)), [UNIT_WEIGHTS, *notes]
    key = keys[place]
    if missing := sum(key not in data for data in edges):
        notes.append(f"{counted(missing, 'edge')} without {quoted(key)} given the weight 1")
    weight = [_number(data.get(key, 1), key, lines[at] if lines else None) for at, data in enumerate(edges)]
    return str(key), np.array(weight), notes


def _number(value: Any, name: object, line: int | None = None) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise FormatError(f"the attribute {quoted(name)} must be a finite number, not {quoted(value)}", line)
