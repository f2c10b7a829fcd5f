"""A local search as the kernel logged it, from which any moment of it can be rebuilt."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Integers, Spins
from solver.kernels.local_search import ABANDONED, EVENT, FLIPPED, Log, local_search, measure, workspace
from solver.kernels.streams import Stream
from solver.problem.instance import Instance


@dataclass(frozen=True, eq=False)
class Growth:
    """One cluster of a local search, as far as it has grown."""

    instance: Instance
    spins: Spins  # the configuration before this cluster is flipped
    energy: float  # of `spins`, as an energy of the original instance
    sites: Integers  # in order of growth; the first is the seed
    gains: Floats  # the cluster's gain after each site joined
    best_size: int  # the prefix of greatest gain
    outcome: str  # "growing", "flipped" or "abandoned"
    flips: int  # clusters flipped before this one
    failures: int  # clusters abandoned before this one

    @property
    def best_gain(self) -> float:
        return float(self.gains[self.best_size - 1])

    @cached_property
    def trial_spins(self) -> Spins:
        """`spins` with the whole cluster flipped, as the search imagines it."""
        spins = self.spins.copy()
        spins[self.sites] *= -1
        return spins

    @cached_property
    def frontier(self) -> tuple[Integers, Floats]:
        """The cluster's neighbours, and what each would gain by joining."""
        graph = self.instance.graph
        rows = [graph.neighbour[graph.start[site] : graph.start[site + 1]] for site in self.sites]
        sites = np.setdiff1d(np.concatenate(rows), self.sites)
        return sites, spin_gains(self.instance, self.trial_spins)[sites]

    @property
    def unstable(self) -> Integers:
        """The spins of positive gain before this cluster is flipped."""
        return unstable_sites(self.instance, self.spins)

    def __repr__(self) -> str:
        return f"<Growth: {len(self.sites)} spins, best gain {self.best_gain:.4g}, {self.outcome}>"


@dataclass(frozen=True, eq=False)
class LocalSearchLog:
    """A finished local search, and its log: one event per spin added and per cluster flipped or abandoned."""

    instance: Instance
    before: Spins
    after: Spins
    events: Log
    energy: float  # of `after`, as the kernel carries it: without offset or H_c
    constant: float  # what to add for an energy of the original instance

    @classmethod
    def run(
        cls, instance: Instance, spins: Spins, random: Stream, constant: float, first_seed: int = -1
    ) -> LocalSearchLog:
        """Search from `spins`, which stay as they are. `random` advances as in the compiled driver."""
        work, room = workspace(instance.size), 512
        while True:
            after, state, log = spins.copy(), random.copy(), np.zeros(room, EVENT)
            energy, _, events = local_search(instance.graph, after, state, work, log, first_seed)
            if events <= room:
                random[:] = state
                return cls(instance, spins, after, log[:events].copy(), energy, constant)
            room = events

    @cached_property
    def flips(self) -> Integers:
        """The events at which a cluster was flipped."""
        return np.flatnonzero(self.events["kind"] == FLIPPED)

    @property
    def gain(self) -> float:
        return float(self.events["gain"][self.flips].sum())

    def flipped_sites(self, event: int) -> Integers:
        """The sites of the cluster that was flipped at `event`."""
        first = event - self.events["size"][event]
        return self.events["site"][first : first + self.events["best_size"][event]].astype(np.int64)

    def energy_after(self, event: int) -> float:
        """The configuration's energy once `event` has happened. Growing a cluster does not change it."""
        return (
            self.energy
            + self.constant
            + float(self._gain_to_come[np.searchsorted(self.flips, event, "right")])
        )

    @cached_property
    def _gain_to_come(self) -> Floats:
        return np.append(np.cumsum(self.events["gain"][self.flips][::-1])[::-1], 0.0)

    def spins_after(self, event: int) -> Spins:
        done = self.flips[self.flips <= event]
        first = done - self.events["size"][done]
        edges = np.zeros(len(self.events) + 1, np.int8)
        edges[first], edges[first + self.events["best_size"][done]] = 1, -1
        times = np.bincount(self.events["site"][np.cumsum(edges[:-1]) > 0], minlength=len(self.before))
        return np.where(times % 2, -self.before, self.before)

    def growth(self, event: int) -> Growth:
        kind, _, size, best_size, _ = self.events[event].item()
        outcome = {FLIPPED: "flipped", ABANDONED: "abandoned"}.get(kind, "growing")
        first = event - size + (outcome == "growing")
        grown, earlier = self.events[first : first + size], self.events["kind"][:first]
        return Growth(
            self.instance,
            self.spins_after(first),
            self.energy_after(first),
            grown["site"].astype(np.int64),
            grown["gain"].copy(),
            best_size,
            outcome,
            flips=int((earlier == FLIPPED).sum()),
            failures=int((earlier == ABANDONED).sum()),
        )

    def __repr__(self) -> str:
        return f"<Search: {len(self.flips)} clusters flipped, gain {self.gain:.4g}>"


def spin_gains(instance: Instance, spins: Spins) -> Floats:
    """By how much flipping each spin alone would lower the energy."""
    gains = np.empty(instance.size)
    measure(instance.graph, np.array(spins), gains)
    return gains


def unstable_sites(instance: Instance, spins: Spins) -> Integers:
    return np.flatnonzero(spin_gains(instance, spins) > instance.graph.noise)
