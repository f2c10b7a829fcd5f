"""Tell apart the text formats that carry no mark of their own: lists, tables and matrices.

Only the top of the file is in question: which lines are titles, which is a header, and where the data
starts. A line that could be a damaged row of data is never skipped.
"""

import re
from typing import NamedTuple

from solver.formats import dense, edge_list, table
from solver.formats.columns import find_ends, is_numbering, names_a_weight
from solver.formats.errors import FormatError, Limits, counted, listed, quoted
from solver.formats.listing import Choice, Listing
from solver.formats.rows import Rows, is_number, words

_TOP = 50  # titles and headers are looked for in this many rows


class Hints(NamedTuple):
    """What the file's name and comments tell."""

    ending: str
    is_list: bool  # so not a matrix
    stamped: bool  # this package wrote it, so it may hold no spins at all
    escaped: bool  # see `table.read`
    qubo: bool  # a QUBO was asked for, and any square of numbers makes one


def read(rows: Rows, comments: Rows, hints: Hints, choice: Choice, limits: Limits) -> Listing:
    if not rows:
        return edge_list.read_bare(rows, hints.ending)
    marked = any(words(text.lower())[1:] == ["matrix"] for text in comments.texts[:_TOP])
    if not hints.is_list and (framed := dense.read_framed(rows, marked, limits)):
        return _noting(*framed)
    rows = rows.delimited()
    start, has_header = _find_data(rows, hints, marked)
    titles, header, body = rows[: start - has_header], rows[start - has_header : start], rows[start:]
    if not body and not hints.stamped:
        raise FormatError("no bonds follow the header", rows.lines[-1])
    if hints.stamped and header and len(header.cells(0)) < 3:
        raise FormatError("the column of weights is missing", header.lines[0])
    header = header or _commented_header(comments, body) or header

    if header and _names_a_matrix(header, body, marked, hints):
        listing = dense.read_text(body, limits, header)
    elif header or not (
        all(map(is_number, body.cells(0)[:2])) or _is_counts(body.texts[0]) or _is_damaged(body)
    ):
        listing = table.read(header or None, body, comments, hints.ending, hints.escaped)
        _check_titles(titles, listing)
    elif hints.is_list and not _is_counts(body.texts[0]):
        listing = edge_list.read_bare(body, hints.ending)
    else:
        listing = _read_numbers(body, hints, marked, choice, limits)
    if not header and body and _is_pandas_header(body.cells(0)) and listing.kind == "an edge list":
        listing.notes.append(f"line {body.lines[0]} was taken for a bond, not for the numbers of columns")
    return _noting(listing, titles)


def _noting(listing: Listing, titles: Rows) -> Listing:
    if titles:
        listing.notes.append(f"{counted(len(titles), 'title line')} skipped: {listed(titles.texts, 2)}")
    return listing


def _is_damaged(rows: Rows) -> bool:
    """Whether the first row has a name where the last has a number, and so is a slip in a numbered list."""
    return is_number(rows.cells(0)[0]) and all(map(is_number, rows.loose_cells(len(rows) - 1)[:2]))


def _commented_header(comments: Rows, body: Rows) -> Rows | None:
    """NumPy and SNAP write the header as a comment. It matters if the columns are not just i, j, w."""
    above = comments[: int(comments.lines.searchsorted(body.lines[0]))][-1:] if body else None
    if not above:
        return None
    names, width = words(above.texts[0].lstrip("#%!/ \t")), len(body.loose_cells(0))
    ends = find_ends(names)
    if ends is None or len(names) != width or width < 3 or any(map(is_number, names)):
        return None
    if width == 3 and ends == [0, 1] and not re.search("id$|time|date|ts$", names[2].lower()):
        return None
    return Rows([",".join(names)], above.lines, ",")


def _is_pandas_header(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == [str(column) for column in range(len(cells))]


def _numbers_the_columns(rows: Rows, hints: Hints, marked: bool) -> bool:
    """Whether a first row 0,1,2 is the header that pandas gives unnamed columns. Raises if nothing tells."""
    first, body = rows.loose_cells(0), rows[1:]
    if hints.is_list or marked or not body or not _is_pandas_header(first):
        return False
    sample = [body.loose_cells(row) for row in range(min(len(body), 1000))]
    if any(len(cells) != len(first) for cells in sample):
        return False
    if not all(is_number(cell) for cells in sample for cell in cells[:2]):
        return True
    if (len(first) == len(rows) > 3) or (len(first) == 2 and not rows.delimiter):
        return False
    if len(first) == len(body) and _is_square(body, marked, hints, headed=bool(rows.delimiter)):
        return False
    # A program that wrote 1.0 or 0.8414709848 in every other row would not have written a bare 2.
    for column in zip(*sample, strict=True):
        if all(re.search("[.e]", cell) for cell in column) and re.search(
            r"\.0 |[0-9]{7}", " ".join(column) + " "
        ):
            return True
    if len(first) > 3 or (rows.delimiter is None and "\t" not in rows.texts[0]):
        return False
    if len(first) == len(rows) and _is_square(rows, marked, hints):
        return False
    if any(cells[:2] == first[:2] for cells in sample):
        return True
    names = (rows.delimiter or " ").join(["source", "target", "weight"][: len(first)])
    raise FormatError(
        f"{quoted(rows.texts[0])} could be a bond, or the header that pandas gives unnamed columns. "
        f"If it is a header, replace it with '{names}'; if it is a bond, put that line above it",
        rows.lines[0],
    )


def _is_counts(text: str) -> bool:
    return 1 <= len(words(text)) <= 2 and all(map(is_number, words(text)))


def _find_data(rows: Rows, hints: Hints, marked: bool) -> tuple[int, bool]:
    """The first row of data or counts, and whether the row above it is a header of columns."""
    top = [rows.loose_cells(row) for row in range(min(len(rows), _TOP))]
    numeric = [list(map(is_number, cells)) for cells in top]
    last = rows.loose_cells(len(rows) - 1)
    numbered = all(map(is_number, last[:2]))

    # Whatever stands above a count line or familiar column names is a title.
    for row, cells in enumerate(top):
        if not any(numeric[row]) and _is_header(cells, len(last), rows.delimiter):
            return row + 1, True
        if _is_pandas_header(cells) and _numbers_the_columns(rows[row:], hints, marked):
            return row + 1, True
        pair = rows.delimiter and len(last) == 2 and numbered and numeric[row] == [True, True]
        if pair and row and numeric[row - 1] == [False, False]:
            return row, True
        if numbered and _is_counts(rows.texts[row]) and cells[0]:
            return row, False
        if numbered and all(numeric[row]):
            break

    for row, cells in enumerate(top):
        if cells[:1] == [""] and all(cells[1:]) and len(cells) == len(last) and row + 1 < len(top):
            return row + 1, True  # a data frame's header, above its index
        if not _is_data(numeric[row], len(last), numbered):
            continue
        above = top[row - 1] if row and not any(numeric[row - 1]) else []
        # R's write.table has no name for its column of row names.
        over_row_names = len(above) == len(cells) - 1 and rows.texts[row].startswith('"1"')
        # Three words above three numbers are more likely a title than unfamiliar column names.
        prose = rows.delimiter is None and len(cells) == 3 and all(numeric[row]) and len(rows) - row != 3
        is_header = bool(above) and (over_row_names or (len(above) == len(cells) and not prose))
        if numbered and not is_header and not numeric[row][0]:
            raise FormatError(
                f"{quoted(cells[0])} is not a number. If this line is a title, start it with #; if spins "
                "have names, put the header 'source target weight' above",
                rows.lines[row],
            )
        return row, is_header
    if all(len(cells) == 2 for cells in top) and len({name for cells in top for name in cells}) < 2 * len(
        top
    ):
        return 0, False  # These are pairs of names, as some name recurs.
    raise FormatError(
        f"expected bonds or a matrix, but found {quoted(rows.texts[0])}. "
        "Pairs of names need the header 'source target' above them",
        rows.lines[0],
    )


def _is_header(cells: list[str], width: int, delimiter: str | None) -> bool:
    """Whether the names are familiar, unlike those of a title such as "Bonds from here to there"."""
    if find_ends(cells) is None:
        return False
    return (
        bool(delimiter) or width - len(cells) in (0, 1) or len(cells) == 2 or any(map(names_a_weight, cells))
    )


def _is_data(numeric: list[bool], width: int, numbered: bool) -> bool:
    """Among numbers, "Spin glass 3" and "8 by 8 lattice" are titles; "O 1 0.5" and "1 x y" are damaged."""
    if not any(numeric):
        return False
    if not numbered:
        return len(numeric) == width or (len(numeric) > 2 and numeric[2])
    if len(numeric) > width:
        return all(numeric[:2]) or sum(numeric) >= width
    return numeric[0] or 2 * sum(numeric) >= len(numeric)


def _check_titles(titles: Rows, listing: Listing) -> None:
    names = set(map(str, listing.terms.labels)) if titles else set()
    for row, line in enumerate(titles.lines):
        cells = titles.loose_cells(row)
        if 2 <= len(cells) <= 3 and names.intersection(cells[:2]):
            raise FormatError(
                f"{quoted(titles.texts[row])} names a spin, but is not among the bonds. "
                "If it is a title, start it with #",
                line,
            )


def _names_a_matrix(header: Rows, body: Rows, marked: bool, hints: Hints) -> bool:
    names = header.cells(0)
    if not body or not all(names) or len(body.cells(0)) != len(names):
        return False
    ends = find_ends(names)
    if ends and not marked and (len(names) < 7 or len(names[ends[0]]) > 2) and not is_numbering(names):
        return False
    if len(names) == 3 and any(map(names_a_weight, names)) and not marked and len(names[-1]) > 1:
        return False
    return all(map(is_number, body.cells(0))) and _is_square(body, marked, hints)


def _is_square(rows: Rows, marked: bool, hints: Hints, headed: bool = False) -> bool:
    size = len(rows)
    if len(rows.cells(0)) != size:
        return False
    if marked or size > 8 or (hints.qubo and size != 3):
        return True
    return dense.is_matrix(rows.numbers(size, counted(size, "value")), rows.lines[0], headed)


def _read_numbers(rows: Rows, hints: Hints, marked: bool, choice: Choice, limits: Limits) -> Listing:
    first, body = rows.cells(0), rows[1:]
    counts = words(rows.texts[0]) if _is_counts(rows.texts[0]) else []
    if counts and not marked and (listing := edge_list.read_collection(rows, hints.ending, choice, limits)):
        return listing
    # "3 3" heads a triangle far more often than a matrix.
    sized = counts == [str(len(body))] or (counts == [str(len(body))] * 2 and (marked or len(body) != 3))
    indexed = len(first) == len(body) and first == [str(column) for column in range(len(body))]
    if (
        indexed
        and len(body) == 2
        and not rows.delimiter
        and all(map(str.isdecimal, words(" ".join(body.texts))))
    ):
        indexed = False  # These are three pairs, of which the first is "0 1".
    if body and (sized or indexed) and _is_square(body, marked, hints._replace(qubo=hints.qubo or sized)):
        return _noting(dense.read_text(body, limits), rows[: int(indexed)])
    width = len(body.cells(0)) if body else 0
    if marked or (width == len(first) and _is_square(rows, marked, hints)):
        return dense.read_text(rows, limits)
    if counts:
        names = body.cells(0) if body else []
        if find_ends(names) == [0, 1] and len(names) == 3:
            body = body[1:]
        elif width == 2 == len(body.cells(len(body) - 1)) and not hints.is_list:
            return edge_list.read_pairs(rows, limits)
        return edge_list.read_counted(rows[:1], body, hints.ending, limits)
    if 3 in (len(first), width):
        listing = edge_list.read_bare(rows, hints.ending)
        listing.notes += ["the three rows were taken for bonds, not for a matrix"] * (len(rows) == 3)
        return listing
    return dense.read_text(rows, limits)  # not square, so this explains what was expected
