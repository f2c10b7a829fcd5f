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
    """One cluster of a local search, as far as it has grown.

    Attributes:
        instance: The instance that is being searched.
        spins: The configuration before this cluster is flipped.
        energy: The energy of `spins`, as an energy of the original instance.
        sites: The cluster's sites in order of growth. The first is the seed.
        gains: The cluster's gain after each site joined.
        best_size: The length of the prefix of greatest gain.
        outcome: "growing", "flipped" or "abandoned".
        flips: The number of clusters flipped before this one.
        failures: The number of clusters abandoned before this one.
    """

    instance: Instance
    spins: Spins
    energy: float
    sites: Integers
    gains: Floats
    best_size: int
    outcome: str
    flips: int
    failures: int

    @property
    def best_gain(self) -> float:
        """The gain of the best prefix."""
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
    """A finished local search, from which any moment of it can be rebuilt.

    Attributes:
        instance: The instance that was searched.
        before: The configuration at the start.
        after: The configuration at the end.
        events: A record array with a row for each spin added and each cluster flipped or abandoned. Its
            columns are kind, site, size, best_size and gain.
        energy: The energy of `after`, without the offset or any H_c.
        constant: What to add to `energy` for an energy of the original instance.
    """

    instance: Instance
    before: Spins
    after: Spins
    events: Log
    energy: float
    constant: float

    @classmethod
    def run(
        cls, instance: Instance, spins: Spins, random: Stream, constant: float, first_seed: int = -1
    ) -> LocalSearchLog:
        """Make a local search and log it.

        Args:
            instance: The instance to search.
            spins: The start, which stays as it is.
            random: The kernels' random stream, which advances as in the compiled driver.
            constant: What to add for an energy of the original instance.
            first_seed: The site from which the first cluster grows, or −1 to draw it.

        Returns:
            The log.
        """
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
        """The sum of the flipped clusters' gains."""
        return float(self.events["gain"][self.flips].sum())

    def flipped_sites(self, event: int) -> Integers:
        """List the sites of a cluster that was flipped.

        Args:
            event: One of `flips`.

        Returns:
            The sites, in order of growth.
        """
        first = event - self.events["size"][event]
        return self.events["site"][first : first + self.events["best_size"][event]].astype(np.int64)

    def energy_after(self, event: int) -> float:
        """Find the energy once an event has happened. Growing a cluster does not change it.

        Args:
            event: A place in `events`.

        Returns:
            An energy of the original instance.
        """
        return (
            self.energy
            + self.constant
            + float(self._gain_to_come[np.searchsorted(self.flips, event, "right")])
        )

    @cached_property
    def _gain_to_come(self) -> Floats:
        return np.append(np.cumsum(self.events["gain"][self.flips][::-1])[::-1], 0.0)

    def spins_after(self, event: int) -> Spins:
        """Rebuild the configuration once an event has happened.

        Args:
            event: A place in `events`.

        Returns:
            The configuration.
        """
        done = self.flips[self.flips <= event]
        first = done - self.events["size"][done]
        edges = np.zeros(len(self.events) + 1, np.int8)
        edges[first], edges[first + self.events["best_size"][done]] = 1, -1
        times = np.bincount(self.events["site"][np.cumsum(edges[:-1]) > 0], minlength=len(self.before))
        return np.where(times % 2, -self.before, self.before)

    def growth(self, event: int) -> Growth:
        """Rebuild the cluster that an event belongs to.

        Args:
            event: A place in `events`.

        Returns:
            The cluster, as far as it had grown.
        """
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
