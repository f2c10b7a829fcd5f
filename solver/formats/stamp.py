"""The comment in which written files record what their format cannot: `gra-viz 1 convention=physics`."""

import math
import re
from dataclasses import dataclass

from solver.formats.errors import FormatError, quoted
from solver.problem.conventions import CONVENTIONS
from solver.problem.parts import Lattice

VERSION = 1
_STAMP = re.compile(r'^[ \t"]*[#%c] ?gra-viz[ \t]+([0-9]+)[ \t]+(convention=[^\n,;"]*)', re.I | re.M)


@dataclass(frozen=True)
class Stamp:
    """What the comment line of a written file says, so that the file reads back as the same instance."""

    convention: str
    maximize: bool = False
    offset: float = 0.0
    terms: int | None = None  # This shows up a truncated file, in formats that have no count of their own.
    named: bool = False  # Labels are text even where they look like numbers.
    lattice: Lattice | None = None

    def __str__(self) -> str:
        items = [f"gra-viz {VERSION} convention={self.convention}"]
        if self.maximize:
            items.append("maximize")
        if self.offset:
            items.append(f"offset={float(self.offset)!r}")
        if self.terms is not None:
            items.append(f"terms={self.terms}")
        if self.named:
            items.append("named")
        if self.lattice:
            boundary = "periodic" if self.lattice.periodic else "open"
            items.append(f"{boundary}={'x'.join(map(str, self.lattice.shape))}")
        return " ".join(items)


def find_stamp(text: str) -> tuple[Stamp | None, int]:
    """The stamp near the top of a text, and its line."""
    match = _STAMP.search(text[:20_000])
    if not match:
        return None, 0
    line = text.count("\n", 0, match.start()) + 1
    if match[1] != str(VERSION):
        raise FormatError(f"this is version {match[1][:9]} of the gra-viz format: upgrade gra-viz", line)
    items = dict(item.partition("=")[::2] for item in match[2].lower().split())
    try:
        shape = items.get("periodic") or items.get("open")
        stamp = Stamp(
            items["convention"],
            "maximize" in items,
            float(items.get("offset", "0").replace("−", "-")),
            int(items["terms"]) if "terms" in items else None,
            "named" in items,
            Lattice(tuple(map(int, shape.split("x"))), "periodic" in items) if shape else None,
        )
    except ValueError:
        stamp = None
    if (
        stamp is None
        or stamp.convention not in CONVENTIONS
        or not math.isfinite(stamp.offset)
        or (stamp.terms or 0) < 0
        or set(items) - {"convention", "maximize", "offset", "terms", "named", "periodic", "open"}
    ):
        raise FormatError(f"the gra-viz comment is damaged: {quoted(match[2])}", line)
    return stamp, line
