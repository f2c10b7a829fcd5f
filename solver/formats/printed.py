"""What Python prints: a dictionary of terms, a dimod model, a NumPy array or a list of rows.

The text is parsed here and never evaluated. Python's own parser would need a hundred times its size in memory.
"""

import math
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from solver.formats import dense
from solver.formats.errors import FormatError, Limits, quoted
from solver.formats.listing import Listing
from solver.problem.parts import Terms

_START = re.compile(
    r"\s*+(?:(?:#|```).*+\s*+){0,100}+(?:\w++\s*+=\s*+)?"
    r"(?=(?:[\w.]++\((?:<class '\w++'>, |int, |float, )?|\()?"
    r"(?:\{\s*+(?:[('0-9-]|np\.|\}\s*,)|\[\s*+[\[(]\s*+(?:[-+.0-9'\"]|np\.|True|False)))"
)
_TOKEN = re.compile(
    r"""[\s,:]++|\#.*+|```|<class\ '\w++'>|(?:int|float),|dtype=[\w.'"]++|shape=\([0-9, ]*+\)
    |(?P<text>'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")
    |(?P<number>[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|inf\b|nan\b))
    |(?P<open>(?:[A-Za-z_][\w.]*+)?\(|[\[{])|(?P<close>[)\]}])|(?P<word>[A-Za-z_][\w.]*+=?|<[^<>]*+>)|(?P<other>\.\.\.|.)""",
    re.VERBOSE,
)


def is_printed(text: str) -> bool:
    return _START.match(text) is not None


def parse(text: str, start: int = 0) -> list[Any]:
    """The values in a text. Lists become tuples, and a call such as `np.float64(2)` becomes its argument."""
    stack: list[tuple[str, list[Any]]] = [("", [])]
    for token in _TOKEN.finditer(text, start):
        kind, item, items = token.lastgroup, token[0], stack[-1][1]
        cause = ""
        if kind == "number":
            items.append(int(item) if item.lstrip("+-").isdecimal() and len(item) < 20 else float(item))
        elif kind == "text":
            items.append(re.sub(r"""\\(['"\\])""", r"\1", item[1:-1]))
        elif kind == "word":
            items.append({"True": True, "False": False, "None": None}.get(item, item))
        elif kind == "open":
            stack.append((item, []))
            cause = "the brackets are nested too deeply" if len(stack) > 20 else ""
        elif kind == "close":
            opening = stack.pop()[0]
            if opening[-1:] + item not in ("()", "[]", "{}"):
                cause = f"{quoted(item)} closes no bracket"
            elif item == "}":
                is_set = len(items) % 2 or any(isinstance(key, dict) for key in items[::2])
                try:
                    stack[-1][1].append(
                        tuple(items) if is_set else dict(zip(items[::2], items[1::2], strict=True))
                    )
                except TypeError:
                    cause = "a dictionary stands where a key should"
            else:
                stack[-1][1].append(items[0] if len(opening) > 1 and len(items) == 1 else tuple(items))
        elif item == "...":
            cause = (
                "NumPy left entries out of this printed array (...): save it with numpy.save or numpy.savetxt"
            )
        elif kind == "other":
            cause = f"{quoted(item)} does not belong in a printed dictionary or array"
        if cause:
            raise FormatError(cause, text.count("\n", 0, token.start()) + 1)
    if len(stack) > 1:
        raise FormatError("a bracket is not closed: the file seems truncated", text.rstrip().count("\n") + 1)
    return stack[0][1]


def read(text: str, limits: Limits) -> Listing:
    if (count := max(text.count(","), text.count(" ") // 8, text.count("["))) > 4 * limits.terms + 10_000:
        raise FormatError(f"{count:,} values are too many for the limit of {limits.bonds:,} bonds")
    values = parse(text, _START.match(text).end())  # type: ignore[union-attr]
    if len(values) == 1 and isinstance(values[0], tuple) and values[0]:
        values = list(values[0])
    if values and all(isinstance(row, tuple) for row in values):
        return _read_rows(values, limits)
    # dimod's to_qubo() gives (Q, offset), to_ising() gives (h, J, offset), and a model adds its vartype.
    convention = {"SPIN": "ocean", "BINARY": "qubo"}.get(values[-1]) if isinstance(values[-1], str) else None
    values = values[:-1] if convention else values
    offset = (
        _number(values.pop(), "the offset") if len(values) > 1 and not isinstance(values[-1], dict) else 0.0
    )
    if len(values) > 2 or not all(isinstance(value, dict) for value in values):
        raise FormatError("expected one printed dictionary {(i, j): weight}, or one array")
    rows = [(key, key, weight) for key, weight in values[0].items()] if len(values) == 2 else []
    for key, weight in values[-1].items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise FormatError(f"each key of the printed dictionary must be a pair (i, j), not {quoted(key)}")
        rows.append((*key, weight))  # type: ignore[arg-type]
    doubt = "a printed dictionary does not say what is to be optimized (dimod's use qubo or ocean)"
    return Listing(_terms(rows, offset), "a printed dictionary", convention, doubt, declared=bool(convention))


def _read_rows(rows: list[tuple[Any, ...]], limits: Limits) -> Listing:
    widths = set(map(len, rows))
    if widths == {len(rows)} and (len(rows) > 3 or all(isinstance(row[0], int | float) for row in rows)):
        limits.check(spins=len(rows))
        matrix = np.array([[_number(entry, "an entry") for entry in row] for row in rows])
        try:
            is_matrix = len(rows) != 3 or dense.is_matrix(matrix, 1, headed=True)
        except FormatError:
            raise FormatError(
                "this printed array could be three bonds or a 3 by 3 matrix: save a matrix with numpy.save, "
                "and bonds as rows under the header 'i j J'"
            ) from None
        if is_matrix:
            return dense.matrix_listing(matrix, range(len(rows)), "a printed matrix", limits)
    if widths == {2}:
        rows, notes = [(*row, 1) for row in rows], ["no weights given, so each is 1"]
    elif widths == {3}:
        notes = []
    else:
        raise FormatError("the printed array is neither a square matrix nor rows of two spins and a weight")
    doubt = "a printed list does not say what is to be optimized"
    return Listing(_terms(rows, 0.0), "a printed list of bonds", doubt=doubt, notes=notes)


def _number(value: object, what: str) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise FormatError(f"{what} must be a finite number, not {quoted(value)}")
    return float(value)


def _label(value: Any) -> Hashable:
    if isinstance(value, tuple):
        return tuple(map(_label, value))
    if isinstance(value, dict) or (isinstance(value, float) and not value.is_integer()):
        raise FormatError(f"{quoted(value)} cannot name a spin")
    return int(value) if isinstance(value, float) else value


def _terms(rows: list[Any], offset: float) -> Terms:
    ends = [_label(end) for row in rows for end in row[:2]]
    labels: list[Any] = list(dict.fromkeys(ends))
    if all(isinstance(label, int) for label in labels):
        labels.sort()
    site = {label: index for index, label in enumerate(labels)}
    sites = np.array([site[end] for end in ends], dtype=np.int64)
    weight = np.array([_number(row[2], "a weight") for row in rows])
    return Terms(sites[0::2], sites[1::2], weight, labels, offset)
