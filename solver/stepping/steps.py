"""The records that the Stepper returns. Their arrays are shared between steps: copy before changing one."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Integers, Population, Spins
from solver.paper.renormalization import Renormalization
from solver.problem.instance import Instance
from solver.stepping.search import Growth, LocalSearchLog

NO_ENERGIES: Floats = np.empty(0)


class StepKind(StrEnum):
    RANDOM_START = "random_start"
    SEED_SPIN = "seed_spin"
    SPIN_ADDED = "spin_added"
    CLUSTER_FLIPPED = "cluster_flipped"
    CLUSTER_ABANDONED = "cluster_abandoned"
    LOCAL_SEARCH = "local_search"
    PARENTS = "parents"
    SIGNATURES = "signatures"
    CLUSTERS = "clusters"
    RENORMALIZED = "renormalized"
    DESCENT = "descent"
    DUPLICATES = "duplicates"
    RAISING = "raising"
    RULE_5_PRIME = "rule_5_prime"
    CHILDREN = "children"
    TRIMMING = "trimming"
    WORST_DROPPED = "worst_dropped"
    GENERATION_END = "generation_end"
    RESULT = "result"


EVENT_KINDS = (StepKind.SEED_SPIN, StepKind.SPIN_ADDED, StepKind.CLUSTER_FLIPPED, StepKind.CLUSTER_ABANDONED)
"""By the kernel's number for each event of a search."""


@dataclass(frozen=True, eq=False)
class Frame:
    """The state of one call of Next_Generation, as a debugger's stack would show it."""

    instance: Instance
    constant: float  # the offset and every H_c above: added to a kernel's energy, it gives the original's
    old: Population  # the old generation, with the kernels' energies
    flag: bool = True
    symmetric: bool = True  # the original has no fields, so S and −S are one configuration
    used: tuple[int, ...] = ()  # members of `old` that earlier families had as parents
    parents: tuple[int, ...] = ()  # members of `old` in this family
    cluster_counts: tuple[int, ...] = ()  # for k = 2, 3, … as far as tried
    blocks: Renormalization | None = None  # of `parents`
    born: Floats = field(default_factory=NO_ENERGIES.copy)  # the energies of earlier families' children

    @property
    def energies(self) -> Floats:
        """Of the old generation, as energies of the original instance."""
        return self.old.energies + self.constant

    def __repr__(self) -> str:
        return (
            f"<Frame: {self.instance.size:,} spins, {len(self.old.energies)} members, k {len(self.parents)}>"
        )


@dataclass(frozen=True, eq=False)
class Step:
    """One thing that the algorithm did. Every energy here is an energy of the original instance."""

    kind: StepKind
    line: str  # the paper's number for it: "M1" to "M5" in the main loop, "2" to "8'" in Next_Generation
    frames: tuple[Frame, ...]  # the recursion, from the original instance down to this step's
    produced: Population  # what the step made or kept, on this step's instance
    removed: Floats = field(default_factory=NO_ENERGIES.copy)  # the energies of what it threw away
    member: int | None = None  # which of several configurations is being searched or raised
    search: LocalSearchLog | None = None
    event: int | None = None  # the place in `search.events`, for a step inside a local search
    address: str = ""
    generation: int = 0
    family: int | None = None  # counted from 0; None while a generation is being closed
    best_energy: float = np.inf  # of all local searches that have ended
    new_best: bool = False

    @property
    def level(self) -> int:
        """0 on the original instance, and one more for each renormalization."""
        return len(self.frames) - 1

    @property
    def flag(self) -> bool:
        """The paper's flag: whether this call must still improve its population."""
        return self.frames[-1].flag

    @property
    def instance(self) -> Instance:
        return self.frames[-1].instance

    @property
    def blocks(self) -> Renormalization | None:
        """The renormalization of this level's current parents, if it has any."""
        return self.frames[-1].blocks

    @cached_property
    def configurations(self) -> Spins:
        """Shape (n, N) on this step's instance: the parents, the children, the survivors, and so on."""
        if self.search is not None and self.event is not None:
            spins = self.search.spins_after(self.event)[None]
        else:
            spins = self.produced.spins.view()
        spins.flags.writeable = False
        return spins

    @property
    def energies(self) -> Floats:
        """One for each of `configurations`."""
        if self.search is not None and self.event is not None:
            return np.array([self.search.energy_after(self.event)])
        return self.produced.energies + self.frames[-1].constant

    @cached_property
    def growth(self) -> Growth | None:
        """The growing cluster, for a step inside a local search."""
        return None if self.search is None or self.event is None else self.search.growth(self.event)

    def owners(self, level: int | None = None) -> Integers:
        """For each original site, the spin that holds it at `level`: by default this step's.

        Where this step has `blocks`, one level more is known.
        """
        owner = np.arange(self.frames[0].instance.size)
        for blocks in self.renormalizations[: self.level if level is None else level]:
            owner = blocks.clusters[owner]
        return owner

    @property
    def renormalizations(self) -> list[Renormalization]:
        """Those in force, from the top down."""
        return [frame.blocks for frame in self.frames if frame.blocks is not None]

    def lift(self, spins: Spins, level: int | None = None) -> Spins:
        """Raise configurations from `level`, by default this step's, to the original instance."""
        for blocks in reversed(self.renormalizations[: self.level if level is None else level]):
            spins = blocks.raise_spins(spins)
        return spins

    def _identity(self) -> tuple[object, ...]:
        return self.address, self.kind, self.energies.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Step) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return (
            f"<Step {self.address}: {self.kind}, level {self.level}, {self.instance.size:,} spins, "
            f"energy {self.energies.min():.6g}>"
        )
