"""Edge lists from spreadsheets and data frames: CSV or TSV, with named columns and named spins."""

import csv
import io
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from solver.arrays import Floats
from solver.errors import Refusal
from solver.formats.columns import Columns, choose_columns, find_ends, sign_in_doubt
from solver.formats.edge_list import TRIPLE, UNIT_WEIGHTS, UNWEIGHTED, bare_listing
from solver.formats.errors import FormatError, listed, quoted
from solver.formats.files import protect_cell, unprotect_cell
from solver.formats.listing import Listing, numbered_terms
from solver.formats.names import INTEGER, parse_labels
from solver.formats.rows import Rows, is_number, parse_numbers
from solver.problem.parts import Terms


def read(header: Rows | None, rows: Rows, comments: Rows, ending: str, escaped: bool) -> Listing:
    """`escaped` says that this package wrote the names, so they are text, protected from spreadsheets."""
    names, (places, notes) = _find_columns(header, rows)
    rows = _padded(rows, len(names), max(places))
    grid = None if escaped else rows.plain_numbers(len(names))
    if grid is not None and _are_numbered(grid[:, places[:2]], rows):
        weight = grid[:, places[2]] if places[2:] else np.ones(len(rows))
        terms = numbered_terms(np.column_stack([grid[:, places[:2]], weight]), rows.lines)
    else:
        unnamed = TRIPLE if len(names) == 3 else "2 spins, as in the first row"
        columns = rows.columns(len(names), f"{len(names)} values, as in the header" if header else unnamed)
        terms, remarks = named_terms([columns[at] for at in places], rows, escaped)
        notes += remarks
        if any(isinstance(label, str) for label in terms.labels[:1]):
            _check_comments(replace(comments, delimiter=rows.delimiter), len(names), places)
    known = header and (find_ends(names) or not names[0] or all(map(is_number, names)))
    if header and not known and {names[at] for at in places[:2]} & set(terms.labels):
        raise FormatError(f"{quoted(names[places[-1]])} is not a number", header.lines[0])

    listing = bare_listing(terms, rows.lines, "a table", ending)
    listing.notes += notes
    if len(places) == 2:
        listing.convention, listing.doubt = None, UNWEIGHTED
        listing.notes.append(UNIT_WEIGHTS)
    elif doubt := sign_in_doubt(names[places[2]]):
        listing.convention, listing.doubt = None, doubt
    if unused := [name for at, name in enumerate(names) if name and at not in places]:
        listing.notes.append(f"columns left out: {listed(unused)}")
    if unnamed_columns := [at + 1 for at, name in enumerate(names) if not name]:
        listing.notes.append(f"column {listed(unnamed_columns)} left out, as it has no name")
    return listing


def _find_columns(header: Rows | None, rows: Rows) -> tuple[list[str], Columns]:
    sample = [rows.loose_cells(row) for row in range(0, len(rows), len(rows) // 200 + 1)]
    if not header:
        if all(len(cells) == 2 for cells in sample):
            return ["i", "j"], Columns([0, 1], [])
        if min(map(len, sample)) > 3:
            raise FormatError(
                f"the rows have {len(sample[0])} values and no header. Put a line above that names each "
                "column, with source, target and weight among the names",
                rows.lines[0],
            )
        return ["i", "j", "J"], Columns([0, 1, 2], [])
    names = header.cells(0)
    # R's write.table gives the column of row names no cell in the header.
    if sample and all(len(cells) == len(names) + 1 for cells in sample):
        row_names = [cells[0] for cells in sample]
        counting = row_names[0] in ("0", "1") and row_names[1:2] != row_names[:1] and len(names) > 2
        if len(set(row_names)) == len(sample) and (rows.texts[0].startswith('"') or counting):
            names = ["", *names]
    try:
        cells = [
            [row[at] for row in sample if row[at : at + 1] not in ([], [""])] for at in range(len(names))
        ]
        return names, choose_columns(names, cells)
    except FormatError as error:
        raise FormatError(error.cause, header.lines[0]) from None


def _are_numbered(ends: Floats, rows: Rows) -> bool:
    if not ((ends >= 0) & (ends < 2**53) & (ends == np.floor(ends))).all():
        return False
    text = "\n" + "\n".join(rows.texts)
    return not any(re.search(re.escape(mark) + "0[0-9]", text) for mark in {*"\n \t", rows.delimiter or " "})


def named_terms(columns: list[list[str]], rows: Rows, escaped: bool = False) -> tuple[Terms, list[str]]:
    """From two columns of names and perhaps one of weights, with notes for the description."""
    ends = [""] * (2 * len(rows))
    ends[0::2], ends[1::2] = columns[:2]
    index: dict[str, int] = {}
    name_of_end = np.array([index.setdefault(end, len(index)) for end in ends], dtype=np.int64)
    found = list(index)
    if "" in index:
        raise FormatError("a spin's name is missing", rows.lines[ends.index("") // 2])
    weight = parse_numbers(columns[2], rows.lines, rows.delimiter) if columns[2:] else np.ones(len(rows))

    labels: Sequence[Hashable] = list(map(unprotect_cell, found)) if escaped else parse_labels(found)
    sites, notes = name_of_end, []
    if labels and isinstance(labels[0], int):
        numbers, site_of_name = np.unique(np.array(labels), return_inverse=True)
        labels, sites = numbers.tolist(), site_of_name[name_of_end]
    elif len(set(labels)) < len(labels):
        raise FormatError("a spin's name stands both with and without its protecting apostrophe")
    elif not escaped:
        texts = [name for name in found if not INTEGER.fullmatch(name)]
        if 2 * len(texts) < len(found):  # perhaps a slip in a numbered list
            line = rows.lines[ends.index(texts[0]) // 2]
            notes.append(f"labels kept as text because of {quoted(texts[0])} on line {line}")
    return Terms(sites[0::2], sites[1::2], weight, labels), notes


def _padded(rows: Rows, width: int, last_needed: int) -> Rows:
    """Give back the empty cells that end a row, in columns that are not used."""
    if not rows.delimiter or last_needed == width - 1:
        return rows
    texts = [text + rows.delimiter * (width - len(rows.cells(row))) for row, text in enumerate(rows.texts)]
    return replace(rows, texts=texts)


def _check_comments(comments: Rows, width: int, places: list[int]) -> None:
    """A spin may be called "#1", and its bond must not vanish as a comment."""
    for row, text in enumerate(comments.texts):
        if re.match(r"(#|%|!|//)[^\s#%!/]", text) and text.count('"') % 2 == 0:
            cells = comments.cells(row)
            if len(cells) == width and (len(places) == 2 or is_number(cells[places[2]])):
                raise FormatError(
                    f"{quoted(text)} could be a comment or a bond. Put the name in quotation marks, "
                    "or a space after the comment mark",
                    comments.lines[row],
                )


def format_table(terms: Terms, named: bool) -> str:
    labels = [protect_cell(str(label)) if named else label for label in terms.labels]
    if named:
        for name in map(str, terms.labels):
            if not name or not name.isprintable() or name != name.strip() or name.startswith("# "):
                raise Refusal(f"the label {name!r} would not survive in a CSV file: write JSON instead")
        if len(set(labels)) < len(labels):
            raise Refusal("two labels are the same as text, so CSV would merge them: write JSON instead")
    out = io.StringIO()
    out.write("source,target,weight\n")
    csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(
        (labels[first], labels[second], weight)
        for first, second, weight in zip(*(column.tolist() for column in terms[:3]), strict=True)  # type: ignore
    )
    return out.getvalue()
