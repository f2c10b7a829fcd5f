"""Edge lists from spreadsheets and data frames: CSV or TSV, with named columns and named spins."""

import csv
import io
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from solver.arrays import Floats
from solver.conventions import Terms
from solver.errors import Refusal
from solver.formats.edge_list import TRIPLE, bare_listing
from solver.formats.errors import FormatError, quoted
from solver.formats.files import protect_cell, unprotect_cell
from solver.formats.listing import Listing, numbered_terms
from solver.formats.rows import Rows, is_number, parse_numbers

_END = r"(spin|node|site|vertex|var|variable|qubit|label|name|id)"
_FIRST = re.compile(rf"source|src|from|u|i|first|head|row|{_END}(1|a|i|u)")
_SECOND = re.compile(rf"target|dst|to|v|j|second|tail|col|column|{_END}(2|b|j|v)")
_WEIGHT = re.compile(r"weights?|couplings?|strength|bias|value|coeff|coefficient|[jwq](ij|uv)?")
_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0+)?")


def _key(name: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", name[:100].lower())


def find_columns(names: Sequence[str]) -> list[int] | None:
    """The places of the two spins and, if there is one, the weight, when their names are familiar."""
    places: list[int] = []
    for pattern in (_FIRST, _SECOND, _WEIGHT):
        found = [at for at, name in enumerate(names) if at not in places and pattern.fullmatch(_key(name))]
        if pattern is _SECOND:  # in "J j i", "I J J" and "source J target", tell the spin from the coupling
            lower = names[places[0]].islower()
            found.sort(
                key=lambda at: (_key(names[at]) == "j", lower and names[at] == "J", at != places[0] + 1)
            )
        elif len(found) > 1:
            return None
        if not found:
            return places if len(places) == 2 == len(list(filter(None, names))) else None
        places.append(found[0])
    return places


def parse_labels(names: Sequence[str]) -> Sequence[Hashable]:
    """Whole numbers if all of the names are, and text if not: "007" is not spin 7."""
    if all(map(_INTEGER.fullmatch, names)):
        return [int(name.partition(".")[0]) for name in names]
    return list(names)


def read(header: Rows | None, rows: Rows, comments: Rows, ending: str, escaped: bool) -> Listing:
    """`escaped` says that this package wrote the names, so they are text, protected from spreadsheets."""
    names = header.cells(0) if header else ["i", "j", "J"]
    places = find_columns(names) or _places_by_order(names, header)
    rows = _padded(rows, len(names), max(places))
    notes: list[str] = []
    grid = rows.plain_numbers(len(names)) if len(places) == 3 and not escaped else None
    if grid is not None and _are_numbered(grid[:, places[:2]], rows):
        terms = numbered_terms(grid[:, places], rows.lines)
    else:
        columns = rows.columns(len(names), f"{len(names)} values, as in the header" if header else TRIPLE)
        terms, notes = _named_terms([columns[at] for at in places], rows, escaped)
        if any(isinstance(label, str) for label in terms.labels[:1]):
            _check_comments(replace(comments, delimiter=rows.delimiter), len(names), places)
    if (
        header
        and names[0]
        and not find_columns(names)
        and {names[at] for at in places[:2]} & set(terms.labels)
    ):
        raise FormatError(f"{quoted(names[places[2]])} is not a number", header.lines[0])

    listing = bare_listing(terms, rows.lines, "a table", ending)
    listing.notes += notes
    if len(places) == 2:
        listing.convention, listing.doubt = None, "the table has no weights, so each is 1, with no known sign"
    elif re.fullmatch(r"q|qij|quv|qubo", _key(names[places[2]])):
        listing.convention, listing.doubt = None, "the column of weights is named like a QUBO's"
    if unused := [name for at, name in enumerate(names) if name and at not in places]:
        listing.notes.append(f"columns left out: {', '.join(map(quoted, unused[:5]))}")
    return listing


def _are_numbered(ends: Floats, rows: Rows) -> bool:
    if not ((ends >= 0) & (ends < 2**53) & (ends == np.floor(ends))).all():
        return False
    text = "\n" + "\n".join(rows.texts)
    return not any(re.search(re.escape(mark) + "0[0-9]", text) for mark in {*"\n \t", rows.delimiter or " "})


def _named_terms(columns: list[list[str]], rows: Rows, escaped: bool) -> tuple[Terms, list[str]]:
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
        texts = [name for name in found if not _INTEGER.fullmatch(name)]
        if 2 * len(texts) < len(found):  # perhaps a slip in a numbered list
            line = rows.lines[ends.index(texts[0]) // 2]
            notes.append(f"labels kept as text because of {quoted(texts[0])} on line {line}")
    return Terms(sites[0::2], sites[1::2], weight, labels), notes


def _places_by_order(names: list[str], header: Rows | None) -> list[int]:
    places = [at for at, name in enumerate(names) if name]
    if len(places) != 3:
        raise FormatError(
            "cannot tell which columns hold the bonds: name them source, target and weight",
            header.lines[0] if header else None,
        )
    weights = [at for at in places if _WEIGHT.fullmatch(_key(names[at])) and names[at].lower() != "j"]
    return sorted(places, key=lambda at: [at] == weights)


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
