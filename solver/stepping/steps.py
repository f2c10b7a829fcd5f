"""The records that the Stepper returns. Their arrays are shared between steps: copy before changing one."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Integers, Population, Spins
from solver.paper.renormalization import Renormalization
from solver.problem.instance import Instance
from solver.stepping.search_log import Growth, LocalSearchLog

NO_ENERGIES: Floats = np.empty(0)


class StepKind(StrEnum):
    """What a step did. Each member equals its name in lower case, so that it compares with a string."""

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
"""The kernel's number for an event of a search is an index into this."""


@dataclass(frozen=True, eq=False)
class Frame:
    """The state of one call of Next_Generation, as a debugger's stack would show it.

    Attributes:
        instance: The instance that this call works on.
        constant: The offset and every H_c above. Added to an energy in `old` or `born`, it gives the
            original's.
        old: The old generation.
        flag: The paper's flag, which says whether this call must still improve its population.
        symmetric: Whether the original has no fields, so that S and −S are one configuration.
        used: The members of `old` that earlier families had as parents.
        parents: The members of `old` in this family.
        cluster_counts: The number of clusters for k = 2, 3, … parents, as far as they were tried.
        blocks: The renormalization of `parents`, once they are chosen.
        born: The energies of earlier families' children.
    """

    instance: Instance
    constant: float
    old: Population
    flag: bool = True
    symmetric: bool = True
    used: tuple[int, ...] = ()
    parents: tuple[int, ...] = ()
    cluster_counts: tuple[int, ...] = ()
    blocks: Renormalization | None = None
    born: Floats = field(default_factory=NO_ENERGIES.copy)

    @property
    def energies(self) -> Floats:
        """The old generation's energies, as energies of the original instance."""
        return self.old.energies + self.constant

    def __repr__(self) -> str:
        return (
            f"<Frame: {self.instance.size:,} spins, {len(self.old.energies)} members, k {len(self.parents)}>"
        )


@dataclass(frozen=True, eq=False)
class Step:
    """One thing that the algorithm did. Its arrays are shared between steps, so copy one before changing it.

    Attributes:
        kind: What was done.
        line: The paper's number for it: "M1" to "M5" in the main loop, "2" to "8'" in Next_Generation.
        frames: The recursion, from the original instance down to this step's.
        produced: What the step made or kept, on this step's instance.
        removed: The energies of what it threw away, as energies of the original instance.
        member: Which of several configurations is being searched or raised.
        search: The local search that this step ends or is part of.
        event: The place in `search.events`, for a step inside a local search.
        address: The text that `Stepper.seek` takes to come back here.
        generation: The generation's number, from 0.
        family: The family's number, from 0. It is None while a generation is being closed.
        best_energy: The lowest energy of all local searches that have ended, as an energy of the original
            instance.
        new_best: Whether this step lowered `best_energy`.
    """

    kind: StepKind
    line: str
    frames: tuple[Frame, ...]
    produced: Population
    removed: Floats = field(default_factory=NO_ENERGIES.copy)
    member: int | None = None
    search: LocalSearchLog | None = None
    event: int | None = None
    address: str = ""
    generation: int = 0
    family: int | None = None
    best_energy: float = np.inf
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
        """The instance at this step's level."""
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
        """One energy for each of `configurations`, as an energy of the original instance."""
        if self.search is not None and self.event is not None:
            return np.array([self.search.energy_after(self.event)])
        return self.produced.energies + self.frames[-1].constant

    @cached_property
    def growth(self) -> Growth | None:
        """The growing cluster, for a step inside a local search."""
        return None if self.search is None or self.event is None else self.search.growth(self.event)

    def owners(self, level: int | None = None) -> Integers:
        """Find the spin that holds each original site at some level.

        Args:
            level: The default is this step's level. Where this step has `blocks`, one level more is known.

        Returns:
            One spin's number for each original site.
        """
        owner = np.arange(self.frames[0].instance.size)
        for blocks in self.renormalizations[: self.level if level is None else level]:
            owner = blocks.clusters[owner]
        return owner

    @property
    def renormalizations(self) -> list[Renormalization]:
        """The renormalizations in force, from the top down."""
        return [frame.blocks for frame in self.frames if frame.blocks is not None]

    def lift(self, spins: Spins, level: int | None = None) -> Spins:
        """Raise configurations to the original instance.

        Args:
            spins: One configuration or several, at `level`.
            level: The default is this step's level.

        Returns:
            The configurations of the original instance that they stand for.
        """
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
