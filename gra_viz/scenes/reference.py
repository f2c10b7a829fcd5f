"""The state that a run is measured against: proven where that is cheap, and otherwise the best found."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace

import numpy as np

import solver
from gra_viz.scenes import narration
from solver.arrays import Spins

WIDEST_SWEEP = 17
MOST_STATES = 2**26
SEARCH_WORK = 600_000
"""Bonds and spins times configurations: a few tenths of a second."""


@dataclass(frozen=True, eq=False)
class Reference:
    """The best known configuration, whose energy a run should reach."""

    energy: float
    exact: bool
    spins: Spins
    noise: float  # Energies that differ by less than this are equal.

    @property
    def label(self) -> str:
        return f"{'exact' if self.exact else 'best found'} {narration.number(self.energy, noise=self.noise)}"

    def lowered(self, other: Reference | None) -> Reference:
        """The better of the two. In a tie these spins stay, and either one's proof holds for them."""
        if other is None or other.energy > self.energy + self.noise:
            return self
        if other.energy < self.energy - self.noise:
            return other
        return replace(self, exact=True) if other.exact and not self.exact else self


def find_reference(instance: solver.Instance, cancel: threading.Event | None = None) -> Reference:
    if (spins := ground_state(instance)) is not None:
        return replace(as_reference(instance, spins), exact=True)
    population = int(np.clip(SEARCH_WORK // (instance.size + len(instance.bonds.first)), 4, 300))
    result = solver.solve(instance, population, seed=2**32, method="paper", threads=1, cancel=cancel)
    return as_reference(instance, result.spins)


def as_reference(instance: solver.Instance, spins: Spins) -> Reference:
    """A configuration that satisfies every bond and every field cannot be beaten."""
    bound = instance.offset - abs(instance.bonds.coupling).sum() - abs(instance.fields).sum()
    energy, noise = float(instance.energy(spins)), narration.energy_noise(instance)
    return Reference(energy, bool(energy <= bound + noise), spins, noise)


def ground_state(instance: solver.Instance) -> Spins | None:
    """A ground state by a transfer-matrix sweep in site order, or None if that is too wide.

    The table has an axis for each site already swept that has a neighbour still to come, and holds the
    least energy of all that is behind them. As a site leaves the table, its better spin is noted for each
    state of those that stay, and these notes are read backwards at the end.
    """
    size, (first, second, _) = instance.size, instance.bonds
    last_needed = np.arange(size)
    np.maximum.at(last_needed, first, second)
    widths = np.arange(1, size + 1) - np.searchsorted(np.sort(last_needed), np.arange(size))
    if widths.max(initial=0) > WIDEST_SWEEP or (2.0**widths).sum() > MOST_STATES:
        return None
    start, neighbour, coupling, field, _ = instance.graph
    table, axes, spin = np.zeros(()), [], np.array([1.0, -1.0])  # type: ignore[var-annotated]
    notes = []
    for site in range(size):
        pull = np.full((1,) * len(axes), field[site])
        for bond in range(start[site], start[site + 1]):
            if neighbour[bond] < site:
                shape = [2 if other == neighbour[bond] else 1 for other in axes]
                pull = pull + coupling[bond] * spin.reshape(shape)
        table, axes = np.stack([table - pull, table + pull]), [site, *axes]
        for leaving in [other for other in axes if last_needed[other] == site]:
            up, down = np.moveaxis(table, axes.index(leaving), 0)
            table, axes = np.minimum(up, down), [other for other in axes if other != leaving]
            notes.append((leaving, axes, np.packbits(np.ravel(down < up), bitorder="little")))
    is_down = [0] * size
    for leaving, staying, bits in reversed(notes):
        state = sum(is_down[other] << place for place, other in enumerate(reversed(staying)))
        is_down[leaving] = int(bits[state // 8]) >> state % 8 & 1
    return 1 - 2 * np.array(is_down, np.int8)
