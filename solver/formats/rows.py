"""From text to rows, cells and numbers, keeping each row's line number for messages."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from solver.arrays import Floats, Integers
from solver.formats.errors import FormatError, Limits, counted, quoted

_PLAIN = re.compile(r"[+-]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?|nan|inf|infinity)", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_DECIMAL_COMMA = re.compile(r",(?![0-9]{3}(?![0-9]))[0-9]")  # one that cannot be grouping thousands
_COMMENT_MARKS = ("#", "%", "!", "//", '"# ', "```")
_SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!")
_EMPTY_CELLS = re.compile(r'^(""([,;\t]|$))++')  # matched against a reversed line, to take linear time
_BLOCK = 20_000
_LONGEST_LINE = 1_000_000
_TRAILING_COMMENT = re.compile(r"(?<=[0-9.])[ \t]++(#|!|//)[^\n\"]{0,500}+$", re.MULTILINE)
_SPELLINGS = {"−": "-", "–": "-", "‐": "-", "‑": "-", "－": "-", "D": "e", "d": "e", "\u200b": ""}


def _respell(text: str) -> str:
    for spelling, plain in _SPELLINGS.items():
        text = text.replace(spelling, plain)
    return text


def is_number(cell: str) -> bool:
    return _PLAIN.fullmatch(_respell(cell).replace(",", ".")) is not None


def whole(cell: str, what: str, line: int) -> int:
    """A count in a header."""
    if not re.fullmatch(r"\+?[0-9]{1,30}(\.0*)?", cell):
        raise FormatError(f"{what} must be a whole number, not {quoted(cell)}", line)
    return int(cell.partition(".")[0])


def words(row: str) -> list[str]:
    """The items of a header line, however they are separated."""
    return re.findall(r'[^\s,;|"]+', row[:1000])


@dataclass(frozen=True)
class Rows:
    """The lines that are neither blank nor comments."""

    texts: list[str]
    lines: Integers
    delimiter: str | None = None  # None is any run of white space

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, part: slice) -> Rows:
        return replace(self, texts=self.texts[part], lines=self.lines[part])

    def without(self, pattern: str) -> Rows:
        return self.partition(pattern)[1]

    def partition(self, pattern: str) -> tuple[Rows, Rows]:
        """The rows that start with the pattern, and the others."""
        match = re.compile(pattern, re.IGNORECASE).match
        found = np.array([match(text) is not None for text in self.texts], bool)
        matching, others = (
            replace(self, texts=list(compress(self.texts, kept.tolist())), lines=self.lines[kept])
            for kept in (found, ~found)
        )
        return matching, others

    def joined(self, other: Rows) -> Rows:
        """These rows and the other ones, in the order of the file."""
        texts, lines = self.texts + other.texts, np.concatenate([self.lines, other.lines])
        order = np.argsort(lines, kind="stable")
        return replace(self, texts=[texts[row] for row in order.tolist()], lines=lines[order])

    def delimited(self) -> Rows:
        """The same rows, with the delimiter that most of them use and no empty columns on the left."""
        sample = self.texts[-1 :: -max(1, len(self) // 20)]
        delimiter = _find_delimiter([text[:2000] for text in sample])
        texts = self.texts
        if texts and texts[0].startswith("\t") and "\t" in texts[-1] and not texts[-1].startswith("\t"):
            delimiter = "\t"  # a data frame's header, whose first cell is empty
        if delimiter and texts[-1].startswith(delimiter):
            margin = min(len(text) - len(text.lstrip(delimiter)) for text in texts[len(texts) // 2 :])
            texts = [text.removeprefix(delimiter * margin) for text in texts]
        return Rows(texts, self.lines, delimiter)

    def cells(self, row: int) -> list[str]:
        return self._split(self.texts[row], self.lines[row])

    def loose_cells(self, row: int) -> list[str]:
        """The cells of a row that may be a title, with stray quotation marks."""
        try:
            return self.cells(row)
        except FormatError:
            return words(self.texts[row])

    def columns(self, width: int, expected: str) -> list[list[str]]:
        """Every cell as text, column by column."""
        if self.delimiter and any(self.texts):
            with suppress(ValueError):
                grid = np.loadtxt(self.texts, object, None, self.delimiter, quotechar='"', ndmin=2)
                # A quotation mark that is left may follow a space, or be one of a pair.
                columns = [list(map(str.strip, column)) for column in grid.T.tolist()]
                if grid.shape == (len(self), width) and not any('"' in "".join(column) for column in columns):
                    return columns
        cells = []
        for text, line in zip(self.texts, self.lines.tolist(), strict=True):
            found = self._split(text, line)
            if len(found) != width:
                raise FormatError(
                    f"expected {expected}, but found {counted(len(found), 'value')}: {quoted(text)}", line
                )
            cells += found
        return [cells[column::width] for column in range(width)]

    def numbers(self, width: int, expected: str) -> Floats:
        """The rows as a (rows, width) array of finite numbers."""
        table = self.plain_numbers(width)
        if table is None and self.texts:
            text = _respell("\n".join(self.texts))
            if (
                self.delimiter != ","
                and "." not in text
                and (self.delimiter == ";" or _DECIMAL_COMMA.search(text))
            ):
                text = text.replace(",", ".")
            table = replace(self, texts=text.split("\n")).plain_numbers(width)
        if table is not None:
            return table
        if len(self) > _BLOCK:  # if there is a fault, it is most likely in the first block that is not clean
            blocks = (self[start : start + _BLOCK] for start in range(0, len(self), _BLOCK))
            next(block for block in blocks if block.plain_numbers(width) is None).numbers(width, expected)
        cells = [cell for row in zip(*self.columns(width, expected), strict=True) for cell in row]
        return parse_numbers(cells, np.repeat(self.lines, width), self.delimiter).reshape(-1, width)

    def plain_numbers(self, width: int) -> Floats | None:
        """The same if the rows are clean, at the speed of NumPy's compiled parser."""
        table = _load(self.texts, self.delimiter)
        clean = table is not None and table.shape == (len(self), width) and np.isfinite(table).all()
        return table if clean else None

    def _split(self, text: str, line: int) -> list[str]:
        if '"' not in text:
            return list(map(str.strip, text.split(self.delimiter))) if self.delimiter else text.split()
        if text.count('"') % 2 and re.search(r'(^|[\s,;|])"', text):
            raise FormatError(f"a quotation mark is not closed: {quoted(text)}", line)
        text = text if self.delimiter else text.replace("\t", " ").strip()
        try:
            cells = next(csv.reader([text], delimiter=self.delimiter or " ", skipinitialspace=True))
        except csv.Error as error:
            raise FormatError(f"the row cannot be split into cells ({error})", line) from None
        return list(map(str.strip, cells))


def split_rows(text: str, limits: Limits) -> tuple[Rows, Rows]:
    """The rows of a text, and its comments."""
    count = text.count("\n")
    if count > limits.terms + 10_000:
        raise FormatError(f"{count:,} lines are too many for the limit of {limits.bonds:,} bonds")
    for space in "\xa0\u202f\u2009\u3000\f\v":
        text = text.replace(space, " ")
    if _has_trailing_mark(text):
        text = _TRAILING_COMMENT.sub("", text)
    # Spreadsheets pad short rows with empty cells. A leading tab stays, as it may be one too.
    texts = [line.rstrip(" \t,;").lstrip(" ") for line in text.split("\n")]
    if '""' in text:
        texts = [_EMPTY_CELLS.sub("", line[::-1], count=1)[::-1] for line in texts]
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    for line in np.flatnonzero(lengths > _LONGEST_LINE)[:1]:
        raise FormatError(f"the line is longer than the limit of {_LONGEST_LINE:,} characters", line + 1)
    is_row, is_comment = lengths > 0, np.zeros(len(texts), dtype=bool)
    for line in [at for at, row in enumerate(texts) if row and row[0] not in "0123456789"]:
        row = texts[line].lstrip()
        is_comment[line] = row.startswith(_COMMENT_MARKS) and not row.startswith(_SPREADSHEET_ERRORS)
        is_row[line] = bool(row) and not is_comment[line]
    rows, comments = (
        Rows(list(compress(texts, kept.tolist())), np.flatnonzero(kept) + 1) for kept in (is_row, is_comment)
    )
    return rows, comments


def trailing_comments(text: str) -> list[str]:
    """The comments that follow a number on its line, which `split_rows` drops."""
    return (
        [match[0].strip() for match in _TRAILING_COMMENT.finditer(text)] if _has_trailing_mark(text) else []
    )


def _has_trailing_mark(text: str) -> bool:
    """A quick test that spares most files a slow search."""
    return any(mark[0] in text and space + mark in text for mark in ("#", "!", "//") for space in " \t")


def parse_numbers(cells: Sequence[str], lines: Integers, delimiter: str | None) -> Floats:
    """Finite numbers, also with a decimal comma, a Fortran exponent or a typographic minus."""
    if not cells:
        return np.zeros(0)
    text = _respell("\n".join(cells))
    if "," in text:
        _check_decimal_commas(text.split("\n"), lines, delimiter)
    plain = text.replace(",", ".").split("\n")
    table = _load(plain, ";") if all(plain) else None
    if table is not None and table.shape == (len(cells), 1) and np.isfinite(table).all():
        return table[:, 0]
    for cell, number, line in zip(cells, plain, lines, strict=True):
        if not _PLAIN.fullmatch(number):
            raise FormatError(f"{quoted(cell)} is not a number" if cell else "a number is missing", line)
        if not np.isfinite(float(number)):
            raise FormatError(f"{quoted(cell)} is not a finite number", line)
    return np.array(plain, dtype=np.float64)


def _check_decimal_commas(cells: list[str], lines: Integers, delimiter: str | None) -> None:
    """Refuse commas that may be grouping thousands. Files with semicolons come from decimal-comma lands."""
    commas = [place for place, cell in enumerate(cells) if "," in cell]
    cell, line = quoted(cells[commas[0]]), lines[commas[0]]
    for place in (place for place, other in enumerate(cells) if "." in other):
        raise FormatError(
            f"{cell} has a comma, but {quoted(cells[place])} on line {lines[place]} has a point. "
            "Use one decimal mark, and no thousands separators",
            line,
        )
    if delimiter != ";" and all(_GROUPED.fullmatch(cells[place]) for place in commas):
        raise FormatError(
            f"the comma in {cell} could be a decimal mark or a thousands separator. "
            "Use a decimal point, and no thousands separators",
            line,
        )


def _load(texts: list[str], delimiter: str | None) -> Floats | None:
    try:
        return np.loadtxt(texts, delimiter=delimiter, comments=None, ndmin=2) if any(texts) else None
    except ValueError:
        return None


def _find_delimiter(sample: list[str]) -> str | None:
    sample = [re.sub(r'"[^"]*"', "x", text) for text in sample]
    for delimiter in "\t;,|":
        using = [text for text in sample if delimiter in text.strip()]
        if 2 * len(using) < len(sample) or not using:
            continue
        # In "1 2 0,5" and "1 2<tab>3" it is white space that separates.
        cells = [[cell.split() for cell in text.split(delimiter)] for text in using]
        spaced = [any(len(parts) > 1 and all(map(is_number, parts)) for parts in row) for row in cells]
        if 2 * sum(spaced) > len(using):
            continue
        # Tabs between numbers, or after commas, only align the columns.
        items = [item for text in using for item in text.split()]
        if delimiter == "\t" and (
            all(map(is_number, items)) or all(",\t" in text or ";\t" in text for text in using)
        ):
            continue
        if delimiter == "," and all(re.fullmatch(r"[^,]+\s[-+−]?[0-9]+,[0-9]+", text) for text in using):
            continue
        return delimiter
    return None
