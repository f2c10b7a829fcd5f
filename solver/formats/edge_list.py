"""Rows `i j weight`: bare, under a count line (Gset, rudy, Biq Mac), or as dimod's COO."""

import re

import numpy as np

from solver.arrays import Floats, Integers
from solver.formats.errors import FormatError, Limits, counted, quoted
from solver.formats.listing import Choice, Listing, check_count, numbered_terms
from solver.formats.rows import Rows, whole, words
from solver.problem.parts import Terms

TRIPLE = "3 values (two spins and a weight)"
UNWEIGHTED = "the file has no weights, so each is 1, with no known sign"
UNIT_WEIGHTS = "no weights given, so each is 1"
# Biq Mac, QOBLIB and McSparse tell their lists apart by the ending alone.
_ENDINGS = {".sparse": "qubo-symmetric", ".qs": "qubo-symmetric", ".sg": "physics", ".gsg": "physics"}
_VARTYPE = re.compile(r"vartype\s*[:=]\s*([\w.-]+)", re.IGNORECASE)


def read_bare(rows: Rows, ending: str) -> Listing:
    table = rows.numbers(3, TRIPLE)
    if len(table) > 5 and table[0].tolist() == [table[:, :2].max()] * 2 + [len(table) - 1]:
        raise FormatError(
            "this could be a field, or the size line of a Matrix Market file that lost its "
            "%%MatrixMarket line. Restore that line, or move the field further down",
            rows.lines[0],
        )
    listing = bare_listing(numbered_terms(table, rows.lines), rows.lines, "an edge list", ending)
    if len(table) > 2 and table[:, 2].min() > 6e8 and table[:, 2].max() < 2.2e9 and np.ptp(table[:, 2]):
        listing.notes.append("the third column was taken for weights, though it could hold timestamps")
    return listing


def read_pairs(rows: Rows, limits: Limits) -> Listing:
    """Rows `i j`, which may stand under `n` or `n m`. Only its numbers tell `n m` from one more pair."""
    counts, line, body = words(rows.texts[0]), int(rows.lines[0]), rows[1:]
    table = np.column_stack([body.numbers(2, "2 spins, as in the rows above"), np.ones(len(body))])
    largest = table[:, :2].max()
    size, *promised = (
        [whole(counts[0], "a count", line)] if len(counts) == 1 else rows[:1].numbers(2, "2 values")[0]
    )
    if not promised:
        limits.check(spins=0 if size == len(body) else size, line=line)
        terms = numbered_terms(table, body.lines, None if size == len(body) else size)
        return Listing(terms, "a list of pairs under a count line", None, UNWEIGHTED, notes=[UNIT_WEIGHTS])
    both_ways = 2 * promised[0] == len(body) and _is_mirrored(table)
    if size >= largest and (promised[0] == len(body) or both_ways):
        size = whole(counts[0], "the number of spins", line)
        limits.check(spins=size, line=line)
        notes = [UNIT_WEIGHTS, f"line {line} was taken for the numbers of spins and bonds"]
        terms = numbered_terms(table, body.lines, size)
        return Listing(terms, "a list of pairs under 'n m'", "maxcut", lines=body.lines, notes=notes)
    if size >= largest and promised[0] > max(largest, size + 1 if size > largest + 1 else 0) + 1:
        raise FormatError(
            f"if this line is 'n m', it promises {promised[0]:,.0f} bonds, but there are {len(body):,}: the "
            "file seems truncated. If it is a bond, put the line 'source target' above",
            line,
        )
    terms = numbered_terms(np.vstack([[size, promised[0], 1], table]), rows.lines)
    notes = [UNIT_WEIGHTS] + [f"line {line} was taken for a bond, not for 'n m'"] * bool(size >= largest)
    return Listing(terms, "a list of pairs", None, UNWEIGHTED, lines=rows.lines, notes=notes)


def read_collection(rows: Rows, ending: str, choice: Choice, limits: Limits) -> Listing | None:
    """Several lists, each under its `n m`. OR-Library puts their number on top. None for any other file."""
    on_top = words(rows.texts[0])
    has_total = len(on_top) == 1 and on_top[0].isdecimal()
    starts, row = [], int(has_total)
    while row < len(rows):
        counts = words(rows.texts[row])
        if len(counts) != 2 or not all(count.isdecimal() and len(count) < 19 for count in counts):
            return None
        if row + 1 == len(rows) or len(words(rows.texts[row + 1])) != 3:
            return None
        starts.append(row)
        row += int(counts[1]) + 1
    if len(starts) < 2 - has_total:
        return None
    if has_total:
        check_count(
            whole(on_top[0], "the count", rows.lines[0]), rows.lines[starts], "problem", rows.lines[0]
        )
    sizes = [map(int, words(rows.texts[start])) for start in starts]
    place = choice.among([f"{counted(n, 'spin')}, {counted(m, 'term')}" for n, m in sizes])
    chosen = rows[starts[place] : [*starts, len(rows)][place + 1]]
    listing = read_counted(chosen[:1], chosen[1:], ending, limits)
    if has_total:
        listing.kind, listing.convention = "an OR-Library file", "qubo-symmetric"
        listing.maximized = ("qubo-symmetric",)
    return listing


def bare_listing(terms: Terms, lines: Integers, kind: str, ending: str) -> Listing:
    """The paper's sign, unless something shows that the list comes from elsewhere."""
    if ending in _ENDINGS:
        return Listing(terms, kind, _ENDINGS[ending], lines=lines)
    if line := _first_diagonal(terms, lines):
        doubt = (
            f"line {line} joins a spin to itself, so it is a field or a linear term, and the file does "
            "not say with which sign (Chimera, .latfile and dimod files use ocean)"
        )
    elif ending in (".coo", ".latfile", ".qubo"):
        doubt = f"{ending} files seldom use the paper's sign, and this one does not say which it uses"
    else:
        return Listing(terms, kind, "physics", lines=lines)
    return Listing(terms, kind, doubt=doubt, lines=lines)


def _first_diagonal(terms: Terms, lines: Integers) -> int | None:
    return next(iter(lines[terms.first == terms.second][:1].tolist()), None)


def read_counted(header: Rows, rows: Rows, ending: str, limits: Limits) -> Listing:
    """A list under `n m`, or under one number: the count of its spins, or else of its rows."""
    counts, line = words(header.texts[0]), int(header.lines[0])
    size = whole(counts[0], "the number of spins", line)
    if len(counts) == 1:
        if size != len(rows):
            limits.check(spins=size, line=line)
        if size and not rows:
            raise FormatError("nothing follows the count line: the file seems truncated", line)
        table = rows.numbers(3, TRIPLE)
        terms = numbered_terms(table, rows.lines, None if size == len(rows) else size)
        if size > 2 * len(rows) or (size > len(rows) and table[:, :2].max() < size - 1):
            note = [
                f"the count on line {line} was taken for the number of spins, though the last have no bonds"
            ]
        else:
            note = []
        listing = bare_listing(terms, rows.lines, "an edge list under a count line", ending)
        listing.notes += note
        return listing

    promised = whole(counts[1], "the number of bonds", line)
    limits.check(spins=size, terms=promised, line=line)
    table = rows.numbers(3, TRIPLE)
    check_bond_count(promised, table, rows.lines, line)
    listing = Listing(numbered_terms(table, rows.lines, size), "an edge list under 'n m'", lines=rows.lines)
    if ending in _ENDINGS:
        listing.convention = _ENDINGS[ending]
    elif diagonal := _first_diagonal(listing.terms, rows.lines):
        listing.doubt = (
            f"the header suggests max-cut, but line {diagonal} joins a spin to itself, as in a QUBO or "
            "an Ising model with fields (Biq Mac's .sparse files use qubo-symmetric)"
        )
    elif ending in (".qubo", ".bq"):
        listing.doubt = f"the header suggests max-cut, but the ending {ending} suggests a QUBO"
    else:
        listing.convention = "maxcut"
    return listing


def check_bond_count(promised: int, table: Floats, lines: Integers, header_line: int) -> None:
    """A header may leave the fields out of its count, or count once the bonds that stand both ways."""
    if promised == len(table):
        return
    bonds = int((table[:, 0] != table[:, 1]).sum())
    if promised != bonds and not (2 * promised == bonds and _is_mirrored(table)):
        check_count(promised, lines, "bond", header_line)


def _is_mirrored(table: Floats) -> bool:
    upward, downward = table[table[:, 0] < table[:, 1]], table[table[:, 0] > table[:, 1]][:, [1, 0, 2]]
    return np.array_equal(upward[np.lexsort(upward.T)], downward[np.lexsort(downward.T)])


def coo_convention(comments: Rows) -> str | None:
    """What dimod's `# vartype=` comment declares."""
    for text, line in zip(comments.texts, comments.lines, strict=True):
        if match := _VARTYPE.search(text):
            vartype = match[1].upper().removeprefix("VARTYPE.")
            if vartype not in ("SPIN", "BINARY"):
                raise FormatError(f"the vartype must be SPIN or BINARY, not {quoted(match[1])}", line)
            return "ocean" if vartype == "SPIN" else "qubo"
    return None


def needed(terms: Terms) -> Terms:
    """Without the zero diagonal terms, but for those that alone name a spin."""
    between = terms.first != terms.second
    bonded = np.zeros(len(terms.labels), dtype=bool)
    bonded[terms.first[between]] = bonded[terms.second[between]] = True
    return select(terms, between | (terms.weight != 0) | ~bonded[terms.first])


def select(terms: Terms, keep: np.ndarray) -> Terms:
    return terms._replace(first=terms.first[keep], second=terms.second[keep], weight=terms.weight[keep])


def own_numbers(terms: Terms) -> Integers:
    """The labels if a list can hold them, and positions from 0 if not."""
    if all(isinstance(label, int | np.integer) and 0 <= label < 2**53 for label in terms.labels):
        return np.array(terms.labels, dtype=np.int64)
    return np.arange(len(terms.labels))


def format_weight(weight: float) -> str:
    """The shortest exact form with no exponent, since dimod silently skips lines that have one."""
    text = repr(weight)
    return np.format_float_positional(weight, trim="-") if "e" in text else text.removesuffix(".0")


def format_rows(terms: Terms, numbers: Integers) -> str:
    rows = zip(
        numbers[terms.first].tolist(), numbers[terms.second].tolist(), terms.weight.tolist(), strict=True
    )
    return "".join(f"{first} {second} {format_weight(weight)}\n" for first, second, weight in rows)
