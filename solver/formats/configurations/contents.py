"""What a file of configurations or cluster labels holds, whatever its format."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from solver.arrays import Spins
from solver.formats.errors import FormatError, Limits
from solver.problem.instance import Instance

PARENT_NAME = re.compile(r"(?:parents?|configurations?|configs?|replicas?|spins?|samples?|p|s)([0-9]{0,9})")
LABEL_NAME = re.compile(r"(clusters?|labels?|blocks?|components?)(ids?|labels?|index)?")


class Request(NamedTuple):
    """What the file is read for. Values that have no name in the file are taken to be what was asked for."""

    instance: Instance
    labels: bool  # Labels are wanted, as opposed to configurations.
    limits: Limits
    most_parents: int
    longest_label: int

    @property
    def size(self) -> int:
        return self.instance.size

    @property
    def shape(self) -> tuple[int, ...]:
        lattice = self.instance.lattice
        return lattice.shape if lattice else (self.size,)

    def check_parent_count(self, count: int) -> None:
        if not 1 <= count <= self.most_parents:
            raise FormatError(
                f"it holds {count:,} configurations, and the workbench takes 1 to {self.most_parents}"
            )

    def misfit(self, found: str, line: int | None = None) -> FormatError:
        return FormatError(
            f"{found}, but the bench has {self.size:,} sites. If the file is for another problem, "
            "first make a new lattice, or send that problem’s parents from the explorer",
            line,
        )


@dataclass(frozen=True)
class Contents:
    """The configurations and the labels that a file holds, with notes on how it was read."""

    parents: Spins | None = None  # The shape is (k, N), in the order of the sites.
    labels: list[str] | None = None
    shape: tuple[int, ...] | None = None  # This is the lattice's shape, if the file states one.
    notes: tuple[str, ...] = ()  # These say what was assumed or left out.


def plain_name(name: str) -> str:
    """A column's or an array's name without case, spaces, punctuation or a remark in brackets."""
    return re.sub(r"\(.*\)|[\W_]", "", name[:100].lower())
