"""What every reader hands over, and how it becomes an instance that says how it was read."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from solver.arrays import Floats, Integers
from solver.formats.errors import AmbiguousConvention, FormatError, Limits, SeveralProblems, counted
from solver.formats.names import merge_spellings
from solver.problem.conventions import CONVENTIONS, PartlyMirrored, find_mirrors
from solver.problem.instance import Instance, to_instance
from solver.problem.parts import Terms

_NAMES = {
    "physics": "the paper's sign (physics)",
    "ocean": "dimod's sign (ocean)",
    "maxcut": "max-cut",
    "qubo": "QUBO (qubo)",
    "qubo-symmetric": "QUBO with off-diagonal terms twice (qubo-symmetric)",
}


@dataclass
class Listing:
    """The terms of a file, and what the file tells of their meaning."""

    terms: Terms
    kind: str  # the format's name, for the description
    convention: str | None = None  # what the format declares or suggests
    doubt: str = ""  # why there is no convention
    declared: bool = False  # the format defines the objective, so terms add up whatever their direction
    symmetric: bool = False  # the terms are one triangle of a symmetric matrix
    maximized: tuple[str, ...] = ()  # the conventions in which the file is to be maximized
    lines: Integers | None = None  # of each term
    notes: list[str] = field(default_factory=list)
    positions: Floats | None = None  # of each spin


@dataclass
class Choice:
    """The number of the problem that was asked for, and what the file turned out to offer."""

    number: int | None = None
    offered: tuple[str, ...] = ()

    def among(self, problems: Sequence[str]) -> int:
        """The place of the chosen one in `problems`, which describes each in a few words."""
        if len(problems) == 1:
            return 0
        if self.offered:
            raise FormatError("the chosen file holds several problems itself: unpack the archive")
        self.offered = tuple(problems)
        if self.number is None or self.number > len(problems):
            shown = "; ".join(f"{number}: {name}" for number, name in enumerate(problems[:10], 1))
            more = "; ..." if len(problems) > 10 else ""
            raise SeveralProblems(f"the file holds {len(problems):,} problems ({shown}{more})", problems)
        return self.number - 1


def numbered_terms(table: Floats, lines: Integers, size: int | None = None, base: int | None = None) -> Terms:
    """From rows `i j weight`. Without a size, the spins are the numbers that occur, gaps or not."""
    ends = table[:, :2]
    for row, column in np.argwhere((ends < 0) | (ends >= 2**53) | (ends != np.floor(ends)))[:1]:
        raise FormatError(
            f"a spin's number must be a whole number from 0 up, not {ends[row, column]:.15g}", lines[row]
        )
    numbers = ends.astype(np.int64)
    labels: Sequence[Hashable]
    if size is None:
        found, sites = np.unique(numbers, return_inverse=True)
        labels, sites = found.tolist(), sites.reshape(-1, 2)
    else:
        why = ""
        if base is None:
            zeros = np.flatnonzero((numbers == 0).any(axis=1))
            base = 0 if len(zeros) else 1
            why = f" (line {lines[zeros[0]]} has a spin 0)" if len(zeros) else ""
        labels, sites = range(base, base + size), numbers - base
        for row, column in np.argwhere((sites < 0) | (sites >= size))[:1]:
            raise FormatError(
                f"spin {numbers[row, column]} is out of range: the header gives {counted(size, 'spin')}, "
                f"numbered from {base}{why}",
                lines[row],
            )
    return Terms(sites[:, 0], sites[:, 1], table[:, 2], labels)


def check_count(promised: int, lines: Integers, noun: str, header_line: int) -> None:
    """Hold the rows at `lines` against the number in the header."""
    cause = (
        f"the header on line {header_line} promises {counted(promised, noun)}, but there are {len(lines):,}"
    )
    if len(lines) < promised:
        raise FormatError(f"{cause}: the file seems truncated", lines[-1] if len(lines) else header_line)
    if len(lines) > promised:
        raise FormatError(f"{cause}, and this is the first one too many", lines[promised])


def interpret(listing: Listing, convention: str | None, maximize: bool, limits: Limits) -> Instance:
    limits.check(spins=len(listing.terms.labels), terms=len(listing.terms.weight))
    terms, notes = merge_spellings(listing.terms, keep_apart=listing.declared)
    notes = listing.notes + notes
    if listing.declared and convention not in (None, listing.convention):
        notes.append(f"the file's own convention, {listing.convention}, was overridden")
    convention = convention or listing.convention
    if convention is None:
        raise AmbiguousConvention(listing.doubt, list(CONVENTIONS))
    maximize = maximize or convention in listing.maximized

    between = terms.first != terms.second
    listed = int(between.sum())
    # In a QUBO, Q_ij and Q_ji are two terms of the sum.
    if not listing.declared and (convention != "qubo" or listing.symmetric):
        try:
            mirrors = find_mirrors(terms)
        except PartlyMirrored as error:
            raise FormatError(
                str(error), None if listing.lines is None else listing.lines[error.term]
            ) from None
        if mirrors:
            terms, listed = mirrors.terms, mirrors.bonds
            notes.append("mirrored bonds counted once")
            if mirrors.difference:
                notes.append(
                    f"the two directions differ by up to {mirrors.difference:.2g}, taken for rounding"
                )
    if listing.symmetric and convention == "qubo":
        terms = terms._replace(weight=np.where(between, 2, 1) * terms.weight)
        notes.append("both triangles of the symmetric matrix counted")
    try:
        instance = to_instance(terms, convention, maximize)
    except ValueError as error:
        raise FormatError(str(error)) from None

    if listing.positions is not None and len(listing.positions) == instance.size:
        instance.positions = listing.positions
    bonds = len(instance.graph.neighbour) // 2
    limits.check(bonds=bonds)
    if listed > bonds:
        notes.append(f"{counted(listed - bonds, 'duplicate bond')} added up")
    diagonal = terms.first[~between & (terms.weight != 0)]
    if convention == "maxcut" and len(diagonal):
        notes.append(f"{counted(len(diagonal), 'self-loop')} left out, as no cut holds one")
    elif repeats := len(diagonal) - len(np.unique(diagonal)):
        notes.append(f"{counted(repeats, 'duplicate diagonal term')} added up")
    parts = [counted(instance.size, "spin"), counted(bonds, "bond")]
    if len(diagonal) and convention in ("physics", "ocean"):
        parts.append(counted(int(np.count_nonzero(instance.fields)), "field"))
    parts += [_NAMES[convention], "maximizing" if instance.objective.maximize else "minimizing"]
    if instance.size:
        parts.append(_numbering(terms.labels))
    instance.description = "; ".join([", ".join(parts), f"read as {listing.kind}", *notes])
    return instance


def _numbering(labels: Sequence[Hashable]) -> str:
    if isinstance(labels, range):
        return f"numbered from {labels.start}"
    if set(map(type, labels)) != {int}:
        return "named spins"
    numbers = cast(Sequence[int], labels)
    gaps = max(numbers) - min(numbers) >= len(numbers)
    return f"numbered from {min(numbers)}" + (" with gaps" if gaps else "")
