"""What comments say about the objective: a scale, an offset, a sense. The others are owned up to."""

import math
import re
from collections.abc import Sequence

import numpy as np

from solver.formats.errors import FormatError, counted, listed, quoted
from solver.formats.listing import Listing
from solver.formats.rows import Rows, is_number, parse_numbers
from solver.problem.conventions import CONVENTIONS

_SETTING = re.compile(
    r"(?:[#%!/]+|c\s)?\s*+(scale|offset|objective ?offset|constant term of objective|sense)"
    r'(?:\s*+[:=]\s*+|\s++)"?:?([^\s"]+)"?',
    re.IGNORECASE,
)
_READ_ELSEWHERE = re.compile(r"gra-viz\s+[0-9]+\s+convention=|vartype\s*[:=]|^[%\s]*matrixmarket", re.I)
_TELLING = re.compile(r"offset|scale|constant|maximi[sz]|\bsense\b", re.IGNORECASE)


def apply(listing: Listing, comments: Rows, trailing: Sequence[str], stamped: bool) -> None:
    """Make the objective scale × (value + offset), as QUBOTools does, and note what was ignored."""
    found: dict[str, tuple[str, int]] = {}
    for text, line in zip(comments.texts, comments.lines.tolist(), strict=True):
        if not stamped and (match := _SETTING.fullmatch(text.strip())):
            key, value = match[1].lower().replace(" ", ""), match[2].lower()
            if not (re.fullmatch(r"(min|max)(imi[sz]e)?", value) if key == "sense" else is_number(value)):
                continue
            if found.setdefault(key, (value, line))[0] != value:
                raise FormatError(f"the {key} is {quoted(value)} here, but not on line {found[key][1]}", line)
    # In a file of unknown origin, a lone "offset" may be that of the numbering, and "scale" a unit.
    both = {"scale", "offset"} <= set(found)
    if not (both or listing.declared):
        found = {key: item for key, item in found.items() if key not in ("scale", "offset")}
    if listing.kind == "an edge list under 'n m'":
        if "objectiveoffset" in found:
            listing.convention = "qubo-symmetric"
        elif both and listing.convention in (None, "maxcut"):
            listing.convention = None
            listing.doubt = (
                "a scale and an offset suggest a QUBO (QUBOTools writes this form as qubo-symmetric)"
            )

    used = {line for _, line in found.values()}
    if found.pop("sense", ("min", 0))[0].startswith("max"):
        listing.maximized = tuple(CONVENTIONS)
        listing.notes.append("the sense taken from the comments")
    numbers = {
        key: float(parse_numbers([cell], np.array([at]), None)[0]) for key, (cell, at) in found.items()
    }
    scale = numbers.pop("scale", 1.0)
    if len(set(numbers.values())) > 1:
        raise FormatError("the comments give two different offsets", max(used))
    offset = next(iter(numbers.values()), 0.0)
    if scale != 1 or offset:
        if not math.isfinite(scale * offset):
            raise FormatError("the scale and the offset are so large that energies would overflow", max(used))
        with np.errstate(over="ignore"):
            listing.terms = listing.terms._replace(
                weight=scale * listing.terms.weight, constant=scale * offset
            )
        applied = [f"offset {offset:.15g}"] * bool(offset) + [f"scale {scale:.15g}"] * (scale != 1)
        listing.notes.append(f"{' and '.join(applied)} taken from the comments")

    others = [
        text for text, line in zip(comments.texts, comments.lines.tolist(), strict=True) if line not in used
    ]
    others = [text.strip() for text in (*others, *trailing) if not _READ_ELSEWHERE.search(text)]
    telling = [text for text in others if _TELLING.search(text)]
    ignored = telling + [text for text in others if re.search("[0-9]", text) and not _TELLING.search(text)]
    if ignored:
        listing.notes.append(f"{counted(len(ignored), 'comment')} ignored: {listed(ignored, 2)}")
