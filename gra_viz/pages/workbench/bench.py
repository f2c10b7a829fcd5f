"""What is on the workbench. Every edit makes a new bench, which is all that undo needs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import solver
from gra_viz.pages.workbench.wiring import Edit, Wiring
from gra_viz.runs import limits
from gra_viz.runs.example import small_example
from gra_viz.scenes.level import Level
from solver import Instance
from solver.arrays import Spins
from solver.errors import Refusal
from solver.formats.errors import quoted
from solver.paper.cluster_faults import Fault
from solver.problem.generators import lattice_bonds
from solver.problem.instance import Lattice
from solver.validation import finite_number, spin_array, whole_number

VERSION = 1
MOST_PARENTS = 64
LONGEST_LABEL = 100


@dataclass(frozen=True, eq=False)
class Bench:
    """A problem with parents on it, and perhaps the labels that a user's program gave them."""

    wiring: Wiring
    parents: Spins  # (k, N), read-only
    labels: tuple[str, ...] | None = None  # the user's own cluster for each site

    def __post_init__(self) -> None:
        size = self.instance.size
        parents = spin_array("parents", self.parents, size, dimensions=(2,))
        if not 1 <= len(parents) <= MOST_PARENTS:
            raise Refusal(f"The workbench holds 1 to {MOST_PARENTS} parents, not {len(parents):,}.")
        parents.flags.writeable = False
        object.__setattr__(self, "parents", parents)
        if self.labels is not None:
            if len(self.labels) != size:
                raise Refusal(f"There are {len(self.labels):,} labels for {size:,} sites.")
            if len(longest := max(self.labels, key=len)) > LONGEST_LABEL:
                raise Refusal(f"The label {quoted(longest)} is longer than {LONGEST_LABEL} characters.")

    @classmethod
    def of(cls, instance: Instance, parents: ArrayLike) -> Bench:
        """Any instance within the explorer's limits, with configurations of shape (k, N)."""
        return cls(Wiring.of(instance), spin_array("parents", parents, instance.size, dimensions=(2,)))

    @classmethod
    def example(cls) -> Bench:
        return cls.of(*small_example())

    @classmethod
    def blank(cls, shape: Sequence[int], periodic: bool) -> Bench:
        """A lattice with every J = 1, and two parents that are all up."""
        if not 1 <= len(shape) <= 4 or min(shape) < 1:
            raise Refusal(f"A lattice has 1 to 4 sides of 1 or more, not {'×'.join(map(str, shape))}.")
        limits.check_run(math.prod(shape), 0, 1)
        return cls.of(_lattice(Lattice(tuple(shape), periodic)), np.ones((2, math.prod(shape))))

    @property
    def instance(self) -> Instance:
        """With the bonds as they now are."""
        return self.wiring.instance

    @cached_property
    def level(self) -> Level:
        return Level(self.wiring.geometry, [solver.renormalize(self.instance, self.parents)])

    @cached_property
    def faults(self) -> list[Fault]:
        """Of the user's labels."""
        return [] if self.labels is None else solver.check_clusters(self.instance, self.parents, self.labels)

    def site(self, name: str) -> int:
        names = [str(label) for label in self.instance.labels]
        for spelling in (name, name.strip()):
            if spelling in names:
                return names.index(spelling)
        problem = f"No site is called “{name[:40]}”." if name.strip() else "Name a site first."
        raise Refusal(f"{problem} The sites run from {names[0][:40]} to {names[-1][:40]}.")

    def with_parent(self, parent: int, spins: Spins) -> Bench:
        parents = self.parents.copy()
        parents[parent] = spins
        return replace(self, parents=parents)

    def flip(self, parent: int, site: int) -> Bench:
        spins = self.parents[parent].copy()
        spins[site] *= -1
        return self.with_parent(parent, spins)

    def add_parent(self, like: int) -> Bench:
        """A copy, which cuts nothing until one of its spins is flipped."""
        return replace(self, parents=np.vstack([self.parents, self.parents[like]]))

    def remove_parent(self, parent: int) -> Bench:
        return replace(self, parents=np.delete(self.parents, parent, axis=0))

    def with_reach(self, reach: str) -> Bench:
        return replace(self, wiring=replace(self.wiring, reach=reach))

    def with_bond(self, one: int, other: int, coupling: float | None) -> Bench:
        return replace(self, wiring=self.wiring.with_bond(one, other, coupling))

    def with_labels(self, labels: Iterable[object] | None) -> Bench:
        return replace(self, labels=None if labels is None else tuple(map(str, labels)))

    def to_json(self) -> dict[str, Any]:
        from gra_viz.runs.stored import instance_to_json  # late, because saved runs hold benches

        return {
            "version": VERSION,
            "instance": instance_to_json(self.wiring.home.instance),
            "reach": self.wiring.reach,
            "edits": [list(edit) for edit in self.wiring.edits],
            "parents": ["".join(np.where(parent > 0, "+", "-")) for parent in self.parents],
            "labels": None if self.labels is None else list(self.labels),
        }

    @classmethod
    def from_json(cls, saved: Any) -> Bench:
        """Raises a Refusal, with the cause, for anything that `to_json` could not have written."""
        try:
            return cls._read(saved)
        except Refusal as error:
            raise Refusal(f"The saved workbench cannot be opened: {str(error)[:400]}") from None

    @classmethod
    def _read(cls, saved: Any) -> Bench:
        from gra_viz.runs.stored import instance_from_json

        if not isinstance(saved, dict):
            raise Refusal(f"it must be an object, not {quoted(saved)}")
        if type(saved.get("version")) is not int or saved["version"] != VERSION:
            raise Refusal(f"its version is {quoted(saved.get('version'))}, and this gra-viz reads {VERSION}")
        for name in ("instance", "reach", "edits", "parents", "labels"):
            if name not in saved:
                raise Refusal(f"{name} is missing")
        wiring = Wiring.of(instance_from_json(saved["instance"]))
        size = wiring.instance.size
        edits = tuple(_edit(edit, size) for edit in _list_of(list, "edits", saved["edits"]))
        if len({edit[:2] for edit in edits}) < len(edits):
            raise Refusal("edits names one bond twice")
        parents = _list_of(str, "parents", saved["parents"])
        if not 1 <= len(parents) <= MOST_PARENTS:
            raise Refusal(f"it must hold 1 to {MOST_PARENTS} parents, not {len(parents):,}")
        for number, parent in enumerate(parents, 1):
            if len(parent) != size or parent.strip("+-"):
                raise Refusal(f"parent {number} must be {size:,} signs, + or -, not {quoted(parent)}")
        labels = None if saved["labels"] is None else tuple(_list_of(str, "labels", saved["labels"]))
        wiring = replace(wiring, reach=saved["reach"], edits=edits)
        return cls(wiring, np.array([_spins(parent) for parent in parents]), labels)

    def __repr__(self) -> str:
        return (
            f"<Bench: {len(self.parents)} parents of {self.instance.size:,} spins, {self.wiring.reach} bonds>"
        )


def _lattice(lattice: Lattice) -> Instance:
    first, second, ones = lattice_bonds(lattice)
    fields = np.zeros(math.prod(lattice.shape))
    return Instance.from_arrays(first, second, ones, fields, lattice=lattice)


def _spins(signs: str) -> Spins:
    return np.where(np.array(list(signs)) == "+", 1, -1).astype(np.int8)


def _list_of(kind: type, name: str, value: Any) -> list[Any]:
    if not isinstance(value, list) or not all(isinstance(item, kind) for item in value):
        raise Refusal(f"{name} must be a list of {'texts' if kind is str else 'lists'}, not {quoted(value)}")
    return value


def _edit(saved: list[Any], size: int) -> Edit:
    if len(saved) != 4 or [type(saved[index]) for index in (0, 1, 3)] != [int, int, bool]:
        raise Refusal(f"an edit must be [site, site, J or null, true or false], not {quoted(saved)}")
    if type(saved[2]) not in (int, float, NoneType):
        raise Refusal(f"an edit's J must be a real number or null, not {quoted(saved[2])}")
    first = whole_number("an edit's first site", saved[0], 0, size - 2)
    second = whole_number("an edit's second site", saved[1], first + 1, size - 1)
    return Edit(first, second, None if saved[2] is None else finite_number("an edit's J", saved[2]), saved[3])
