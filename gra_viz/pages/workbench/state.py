"""A bench with its history, and what the user is doing with it. Every change gives a new state."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.wiring import REACHES
from gra_viz.scenes.narration import number
from gra_viz.scenes.selection import Selection
from solver.errors import Refusal
from solver.formats.errors import FormatError
from solver.formats.rows import parse_numbers
from solver.kernels.local_search import ABANDONED, FLIPPED
from solver.kernels.streams import stream
from solver.stepping.search_log import LocalSearchLog

TOOLS = {"bonds": "Bonds", "search": "Local search", "labels": "Your clusters"}
MOST_UNDOS = 200
REMEMBERED_TERMS = 2_000_000
"""Spins and bonds over the whole history, so that a large bench has a shorter one."""


@dataclass(frozen=True)
class WorkbenchState:
    """A bench, its history of edits, and the tool and selection with which it is being looked at."""

    bench: Bench
    origin: Bench  # what Reset goes back to
    past: tuple[Bench, ...] = ()
    future: tuple[Bench, ...] = ()
    status: str = ""  # what has just happened, as plain text
    parent: int = 0  # the one that the controls act on
    tool: str = "bonds"
    enlarged: str = ""
    layout: str = "centroid"
    selection: Selection | None = None
    ends: tuple[int, ...] = ()  # of the bond being edited; one, while the second is still to be picked
    search: LocalSearchLog | None = None  # of `parent`
    event: int = 0
    fault: int | None = None

    def edit(self, bench: Bench, status: str) -> WorkbenchState:
        terms = self.bench.parents.size + self.bench.instance.size + len(self.bench.instance.bonds.first)
        depth = int(np.clip(REMEMBERED_TERMS // terms, 10, MOST_UNDOS))
        return replace(self._show(bench, status), past=(*self.past, self.bench)[-depth:], future=())

    def open(self, bench: Bench, status: str) -> WorkbenchState:
        tool = self.tool if bench.labels is None else "labels"
        return replace(self.edit(bench, status), origin=bench, tool=tool, parent=0)

    def undo(self) -> WorkbenchState:
        if not self.past:
            return self
        return replace(
            self._show(self.past[-1], "Undone."), past=self.past[:-1], future=(self.bench, *self.future)
        )

    def redo(self) -> WorkbenchState:
        if not self.future:
            return self
        return replace(
            self._show(self.future[0], "Redone."), past=(*self.past, self.bench), future=self.future[1:]
        )

    def reset(self) -> WorkbenchState:
        return self if self.bench is self.origin else self.edit(self.origin, "Reset to how this bench began.")

    def _show(self, bench: Bench, status: str) -> WorkbenchState:
        parent = min(self.parent, len(bench.parents) - 1)
        if bench.wiring.home is not self.bench.wiring.home:
            return replace(
                self,
                bench=bench,
                status=status,
                parent=parent,
                search=None,
                fault=None,
                selection=None,
                ends=(),
            )
        before, after = self.bench.level.blocks.size, bench.level.blocks.size
        status += f" Clusters: {before:,} → {after:,}." if before != after else ""
        return replace(self, bench=bench, status=status, parent=parent, search=None, fault=None)

    @property
    def inspected(self) -> Selection | None:
        """The selection; for a bond that lies inside a cluster, that cluster."""
        selection, level = self.selection, self.bench.level
        if selection is None or level.resolve(selection):
            return selection
        inside = len(set(level.owner[list(selection.items)])) == 1
        return Selection("block", selection.items[:1]) if inside else None

    def name(self, site: int) -> str:
        return str(self.bench.instance.labels[site])[:40]

    def new_lattice(self, sides: str) -> WorkbenchState:
        if not re.fullmatch(r"\s*[0-9]{1,6}(\s*[x×X*,]\s*[0-9]{1,6})*\s*", sides):
            raise Refusal(f"Give the lattice’s sides as 6×6 or 4x4x4, not “{sides[:40]}”.")
        shape = [int(side) for side in re.findall("[0-9]+", sides)]
        bench = Bench.blank(shape, self.bench.wiring.reach == "periodic")
        return self.open(bench, f"A new {'×'.join(map(str, shape))} lattice, with every J = 1.")

    def choose_parent(self, parent: int) -> WorkbenchState:
        parent %= len(self.bench.parents)
        return self if parent == self.parent else replace(self, parent=parent, search=None)

    def flip(self, parent: int, site: int) -> WorkbenchState:
        status = f"Flipped site {self.name(site)} of parent {parent + 1}."
        return self.edit(self.bench.flip(parent, site), status).choose_parent(parent)

    def add_parent(self) -> WorkbenchState:
        count = len(self.bench.parents)
        status = f"Parent {count + 1} is a copy of parent {self.parent + 1}: flip its spins to cut clusters."
        return self.edit(self.bench.add_parent(self.parent), status).choose_parent(count)

    def remove_parent(self) -> WorkbenchState:
        return self.edit(self.bench.remove_parent(self.parent), f"Removed parent {self.parent + 1}.")

    def reach(self, reach: str) -> WorkbenchState:
        if reach == self.bench.wiring.reach:
            return self
        return self.edit(self.bench.with_reach(reach), f"The bonds are now {REACHES[reach]}.")

    def select(self, selection: Selection | None) -> WorkbenchState:
        if selection and max(selection.items) >= self.bench.instance.size:
            return self
        return replace(self, selection=selection, fault=None)

    def pick(self, sites: tuple[int, ...]) -> WorkbenchState:
        """A bond, or one of its two ends after the other."""
        if len(sites) == 1 == len(self.ends) and sites != self.ends:
            sites = self.ends + sites
        selection = Selection("edge" if len(sites) == 2 else "site", sites) if sites else None
        return replace(self.select(selection), ends=sites)

    def set_bond(self, one: str, other: str, coupling: str | None) -> WorkbenchState:
        """From what was typed. None removes the bond."""
        ends = self.bench.site(one), self.bench.site(other)
        bond = f"{self.name(ends[0])}–{self.name(ends[1])}"
        if coupling is None:
            if self.bench.wiring.coupling(*ends) is None:
                raise Refusal(f"There is no bond {bond} to remove.")
            return self.edit(self.bench.with_bond(*ends, None), f"Removed the bond {bond}.").pick(ends)
        try:
            value = float(parse_numbers([coupling.strip()], np.zeros(1, np.int64), None)[0])
        except FormatError as error:
            raise Refusal(f"New J: {error.cause}.") from None
        return self.edit(self.bench.with_bond(*ends, value), f"Bond {bond} has J = {number(value)}.").pick(
            ends
        )

    def start_search(self, site: int) -> WorkbenchState:
        """The same spin of the same configuration always gives the same search."""
        instance, spins = self.bench.instance, self.bench.parents[self.parent].copy()
        search = LocalSearchLog.run(instance, spins, stream(0, 0, site), instance.offset, first_seed=site)
        return replace(self, search=search, event=0, tool="search")

    def seek(self, event: int) -> WorkbenchState:
        return replace(self, event=min(max(event, 0), len(self.search.events) - 1)) if self.search else self

    def finish_cluster(self) -> WorkbenchState:
        if self.search is None:
            return self
        ends = np.flatnonzero(np.isin(self.search.events["kind"], (FLIPPED, ABANDONED)))
        return self.seek(int(next(iter(ends[ends > self.event]), self.event)))

    def apply_search(self) -> WorkbenchState:
        """What has been flipped so far."""
        if self.search is None:
            return self
        spins = self.search.spins_after(self.event)
        before, after = (number(self.bench.instance.energy(each)) for each in (self.search.before, spins))
        status = f"Parent {self.parent + 1} went from H = {before} to {after}."
        return self.edit(self.bench.with_parent(self.parent, spins), status)

    def choose_fault(self, fault: int) -> WorkbenchState:
        known = 0 <= fault < len(self.bench.faults) and fault != self.fault
        return replace(self, fault=fault if known else None, selection=None)
