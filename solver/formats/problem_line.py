"""The two formats with `c` comments and a `p` line: qbsolv, and DIMACS graphs."""

from dataclasses import replace

import numpy as np

from solver.formats.edge_list import TRIPLE, check_bond_count
from solver.formats.errors import FormatError, Limits, counted, quoted
from solver.formats.listing import Listing, check_count, numbered_terms
from solver.formats.rows import Rows, is_number, whole, words

_GRAPHS = ("edge", "edges", "col", "cut", "maxcut", "max-cut", "mc", "graph")


def find_problem_line(rows: Rows) -> int | None:
    for row, text in enumerate(rows.texts[:10_000]):
        items = words(text.lower())
        if items[:1] == ["p"] and len(items) > 1 and not is_number(items[1]):
            if items[1] == "qubo" or (len(items) > 3 and all(map(is_number, items[2:]))):
                return row
        elif items and is_number(items[0]):
            break
    return None


def read(rows: Rows, limits: Limits) -> Listing:
    """From the `p` line on, without the comments."""
    items, line = words(rows.texts[0].lower()), int(rows.lines[0])
    body = rows[1:]
    if items[1] == "qubo":
        return _read_qbsolv(items, line, body.delimited(), limits)
    if items[1] not in _GRAPHS or len(items) != 4:
        raise FormatError(f"expected 'p qubo ...' or 'p edge n m', not {quoted(rows.texts[0])}", line)
    return _read_dimacs(items, line, body, limits)


def _read_qbsolv(items: list[str], line: int, rows: Rows, limits: Limits) -> Listing:
    if len(items) != 6:
        raise FormatError("expected 'p qubo topology maxNodes nNodes nCouplers'", line)
    names = ("maxNodes", "nNodes", "nCouplers")
    size, nodes, couplers = (whole(item, name, line) for item, name in zip(items[3:], names, strict=True))
    limits.check(spins=size, bonds=couplers, line=line)
    table = rows.numbers(3, TRIPLE)
    diagonal = table[:, 0] == table[:, 1]
    check_count(couplers, rows.lines[~diagonal], "coupler", line)
    check_count(nodes, rows.lines[diagonal], "node", line)
    return Listing(numbered_terms(table, rows.lines, size, base=0), "qbsolv", "qubo", declared=True)


def _read_dimacs(items: list[str], line: int, rows: Rows, limits: Limits) -> Listing:
    size, promised = (
        whole(items[2], "the number of spins", line),
        whole(items[3], "the number of bonds", line),
    )
    limits.check(spins=size, terms=promised, line=line)
    extras, rows = rows.partition(r"\s*[ndvx][\s,;]")
    edges = [text.lstrip("\t").lstrip("eEaA").lstrip(" \t,;") or text for text in rows.texts]
    rows = replace(rows, texts=edges).delimited()
    if rows and len(rows.cells(0)) == 2:
        table = np.column_stack([rows.numbers(2, "2 spins, as in the first edge"), np.ones(len(rows))])
    else:
        table = rows.numbers(3, TRIPLE)
    notes = []
    if extras:
        notes.append(f"{counted(len(extras), 'line')} on nodes and parameters (n, d, v, x) left out")
    # Some colouring files count each edge from both ends. Half a file would seldom reach the last spin.
    unweighted = len(table) > 0 and (table[:, 2] == 1).all() and table[:, :2].max() == size
    if promised == 2 * len(table) > 0 and (unweighted or promised > size * (size - 1) // 2):
        notes.append(f"the header's {promised:,} edges were taken to count each of the {len(table):,} twice")
    else:
        check_bond_count(promised, table, rows.lines, line)
    terms = numbered_terms(table, rows.lines, size, base=1)
    return Listing(terms, "a DIMACS graph", "maxcut", lines=rows.lines, notes=notes)
