"""Square matrices as text, with or without names for the rows and columns."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.arrays import Floats
from solver.formats.columns import find_ends, is_numbering, names_a_weight
from solver.formats.errors import FormatError, Limits, counted, quoted
from solver.formats.listing import Listing
from solver.formats.names import composed, parse_labels
from solver.formats.rows import Rows, is_number, parse_numbers
from solver.problem.conventions import matrix_terms

DOUBT = "a matrix does not say what is to be optimized (for x′Qx, choose qubo)"
_TITLES = 10  # the most that may stand above a matrix with named rows


def read_text(rows: Rows, limits: Limits, header: Rows | None = None) -> Listing:
    """Rows of numbers only. `header` names the columns."""
    size = len(rows.cells(0))
    names = header.cells(0) if header else []
    limits.check(spins=size)
    if size != len(rows):
        raise FormatError(
            f"found {counted(size, 'value')} in a row, but an edge list has 3 (two spins and a weight), and "
            f"a matrix would need {counted(size, 'row')}, not {len(rows):,}. For bonds with further columns, "
            "add a header that names each column, with source, target and weight among the names",
            rows.lines[0],
        )
    matrix = rows.numbers(size, f"{counted(size, 'value')}, as in the first row")
    if header and not len(names) == len(set(names)) == size:
        raise FormatError(f"expected {size:,} different names, one for each column", header.lines[0])
    return _text_listing(matrix, names, rows, limits)


def read_framed(rows: Rows, marked: bool, limits: Limits) -> tuple[Listing, Rows] | None:
    """A matrix with named rows or with blanks for zeros, and the titles above it. None for anything else."""
    if len(rows) > max(map(len, rows.texts[:100])) + _TITLES + 1 and len(rows) > 100:
        return None
    for split in _splittings(rows):
        for top in range(min(_TITLES, len(rows) - 1)):
            header, body = split.loose_cells(top), split[top + 1 :]
            if len(header) - len(body) in (0, 1) and (listing := _read_named(header, body, marked, limits)):
                return listing, split[:top]
            numeric = list(map(is_number, header))
            if any(numeric[:1]) or (split.delimiter and any(numeric)) or find_ends(header):
                break  # This is data or the header of a table, and so no title.
        if listing := _read_with_blanks(split, marked, limits):
            return listing, rows[:0]
    return None


def _splittings(rows: Rows) -> Iterator[Rows]:
    """Blank cells can hide the delimiter, as a row that ends in them may hold no delimiter at all."""
    likeliest = rows.delimited()
    top = "".join(text[:2000] for text in rows.texts[:100])
    if likeliest.delimiter is None and re.search(r"\t\t|[^\t ] [^\t ]*\t", top):
        yield replace(rows, delimiter="\t")
    yield likeliest
    for delimiter in ",;\t":
        if delimiter in top and (delimiter != likeliest.delimiter or likeliest.texts != rows.texts):
            yield replace(rows, delimiter=delimiter)


def _read_named(header: list[str], body: Rows, marked: bool, limits: Limits) -> Listing | None:
    size = len(body)
    corner, names = header[:-size], list(map(composed, header[-size:]))
    if not all(names) or len(set(names)) < size or any(map(is_number, corner)):
        return None
    is_count_line = size < 3 and is_number(names[0]) and not body.texts[0].startswith('"')
    if not corner and (size == 1 or is_count_line or len(body.loose_cells(0)) != size + 1):
        return None
    if size == 1 and any(corner):
        return None
    grid = [body.loose_cells(row) or [""] for row in range(size)]
    row_names = [composed(cells[0]) for cells in grid]
    if not all(row_names) or len(set(row_names)) < size:
        return None
    order, labels, notes = list(range(size)), names, []
    if set(row_names) == set(names):
        row_of = {name: row for row, name in enumerate(row_names)}
        order = [row_of[name] for name in names]
        notes = [] if names == row_names else ["rows put in the order of the columns"]
    elif list(map(_as_r_name, row_names)) == names:
        labels = row_names
    elif (
        (any(corner) and not (is_numbering(names) or marked))
        or size == 1
        or (not marked and _names_a_table(names))
    ):
        return None
    elif is_numbering(names) or is_numbering(row_names):
        labels = row_names if is_numbering(names) else names
        notes = ["rows and columns have different names, and were matched by their order"]
    elif not any(corner) and set(names) & set(row_names):
        row = next(row for row, name in enumerate(row_names) if name not in names)
        raise FormatError(f"row {quoted(row_names[row])} is not among the columns' names", body.lines[row])
    else:
        return None
    values = [cells[1:] for cells in grid]
    unsure = (set(row_names) != set(names) or is_numbering(names)) and not marked
    if unsure and not all(is_number(cell) for cell in values[0][:2] + values[-1][:2] if cell):
        return None
    limits.check(spins=size)
    matrix, blanks = _filled(values, body)
    if unsure and not blanks and not is_matrix(matrix, body.lines[0], headed=True):
        return None
    listing = _text_listing(matrix[order], labels, replace(body, lines=body.lines[order]), limits)
    listing.notes += notes + blanks
    return listing


def _names_a_table(names: list[str]) -> bool:
    """The letters i and j, or u and v, may just as well be two of a matrix's many spins."""
    ends = find_ends(names)
    if ends is None:
        return len(names) == 3 and any(map(names_a_weight, names))
    return len(names) < 7 or len(names[ends[0]]) > 2


def _as_r_name(name: str) -> str:
    """R makes the names of columns into identifiers, but not those of rows."""
    return re.sub(r"[^\w.]", ".", name if name[:1].isalpha() else f"X{name}")


def _read_with_blanks(rows: Rows, marked: bool, limits: Limits) -> Listing | None:
    """Without names for the rows, blanks are taken for zeros only where the result has the shape of couplings."""
    mark = rows.delimiter
    if not mark or len(rows) < 2:
        return None
    names = rows.loose_cells(0)
    if all(names) and not any(map(is_number, names)) and not _names_a_table(names):
        rows = rows[1:]
    else:
        names = []
    widths = {text.count(mark) + 1 for text in rows.texts}
    size = len(names) or max(widths)
    gaps = widths != {size} or any(text.startswith(mark) or 2 * mark in text for text in rows.texts)
    if size < 3 or max(widths) > size or size - len(rows) not in (0, 1) or not gaps:
        return None
    grid = [rows.loose_cells(row) for row in range(len(rows))]
    if not all(is_number(cell) for cells in grid for cell in cells if cell):
        return None
    limits.check(spins=size)
    if len(rows) < size:  # The last row of an upper triangle is all blank, and so has vanished.
        if any(any(cells[: row + 1]) for row, cells in enumerate(grid)):
            return None
        grid, rows = [*grid, []], replace(rows, lines=np.append(rows.lines, rows.lines[-1] + 1))
    matrix, blanks = _filled(grid, rows)
    if not marked and not (_has_shape(matrix) and (size > 3 or not matrix.diagonal().any())):
        return None
    if not (marked or names) and not np.triu(matrix, 1).any() and matrix.diagonal().any():
        raise FormatError(
            "this lower triangle could include its diagonal or not. If it does, put the line '# matrix' "
            "above; if not, add a 0 to the end of each row and a row with a 0 on top",
            rows.lines[0],
        )
    listing = _text_listing(matrix, names, rows, limits)
    listing.notes += blanks
    return listing


def _filled(grid: list[list[str]], rows: Rows) -> tuple[Floats, list[str]]:
    """The matrix with zeros for blank cells, and a note if there are any."""
    size = len(grid)
    for cells, line in zip(grid, rows.lines, strict=True):
        if len(cells) > size or (len(cells) < size and not rows.delimiter):
            raise FormatError(
                f"expected {counted(size, 'number')} in each row, but found {len(cells):,}", line
            )
    matrix = np.zeros((size, size))
    at = np.array(
        [row * size + column for row in range(size) for column, cell in enumerate(grid[row]) if cell], int
    )
    filled = [cell for cells in grid for cell in cells if cell]
    matrix.flat[at] = parse_numbers(filled, rows.lines[at // size], rows.delimiter)
    blanks = size**2 - len(filled)
    return matrix, [f"{counted(blanks, 'blank cell')} taken for 0"] if blanks else []


def _has_shape(matrix: Floats) -> bool:
    """Whether the matrix is triangular, or symmetric up to rounding."""
    half = matrix / 2  # so that the difference cannot overflow
    symmetric = np.abs(half - half.T).max() <= 1e-5 * np.abs(half[:, :2]).max()
    return bool(symmetric) or not np.triu(matrix, 1).any() or not np.tril(matrix, -1).any()


def is_matrix(matrix: Floats, line: int, headed: bool = False) -> bool:
    """Whether n rows of n numbers are a matrix rather than n bonds. Raises if they could well be either.

    `headed` says that the rows stand under names that would suit both.
    """
    size = len(matrix)
    if not 1 < size < 9:
        return True
    ends = matrix[:, :2]
    unlike_bonds = int(((ends < 0) | (ends != np.floor(ends))).any(axis=1).sum())
    shaped = _has_shape(matrix)
    if size == 3 and not shaped and (unlike_bonds > 1 or not headed):
        return unlike_bonds > 1
    if unlike_bonds or (shaped and not matrix.diagonal().any()):
        return True
    if size != 3 and ((ends[:, 0] == ends[:, 1]).any() or (shaped and size > 3)):
        return True
    count = {2: "two", 3: "three"}.get(size, str(size))
    header = {2: "'source target'", 3: "'i j J'"}.get(
        size, "that names each column (source, target, weight, ...)"
    )
    raise FormatError(
        f"these {count} rows could be {count} bonds or a {size} by {size} matrix. "
        f"Give bonds a header {header}, or put the line '# matrix' above a matrix",
        line,
    )


def _text_listing(matrix: Floats, names: Sequence[str], rows: Rows, limits: Limits) -> Listing:
    labels = parse_labels(names) if names else range(len(matrix))
    if len(set(labels)) < len(labels):
        raise FormatError("two columns have the same name", rows.lines[0])
    listing = matrix_listing(matrix, labels, "a dense matrix", limits)
    listing.lines = rows.lines[listing.terms.first]
    return listing


def matrix_listing(matrix: Floats, labels: Sequence[Hashable], kind: str, limits: Limits) -> Listing:
    limits.check(terms=int(np.count_nonzero(matrix)))
    return Listing(matrix_terms(matrix, labels), kind, doubt=DOUBT)
