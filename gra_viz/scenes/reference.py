"""The energy that a run is measured against: proven where that is cheap, and otherwise the best found."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

import solver
from gra_viz.scenes import narration

WIDEST_SWEEP = 17
MOST_STATES = 2**26
SEARCH_WORK = 600_000
"""Bonds and spins times configurations: a few tenths of a second."""


class Reference(NamedTuple):
    """The energy that a run should reach."""

    energy: float
    exact: bool

    @property
    def label(self) -> str:
        return f"{'exact' if self.exact else 'best found'} {narration.number(self.energy)}"


def find_reference(instance: solver.Instance, cancel: threading.Event | None = None) -> Reference:
    if (exact := exact_energy(instance)) is not None:
        return Reference(exact, True)
    population = int(np.clip(SEARCH_WORK // (instance.size + len(instance.bonds.first)), 4, 300))
    result = solver.solve(instance, population, seed=2**32, method="paper", threads=1, cancel=cancel)
    return as_reference(instance, result.energy)


def as_reference(instance: solver.Instance, energy: float) -> Reference:
    """An energy that satisfies every bond and every field cannot be beaten."""
    bound = instance.offset - abs(instance.bonds.coupling).sum() - abs(instance.fields).sum()
    return Reference(energy, bool(energy <= bound + instance.graph.noise.sum()))


def exact_energy(instance: solver.Instance) -> float | None:
    """The ground-state energy by a transfer-matrix sweep in site order, or None if that is too wide.

    The table has an axis for each site already swept that has a neighbour still to come, and holds the
    least energy of all that is behind them.
    """
    size, (first, second, _) = instance.size, instance.bonds
    last_needed = np.arange(size)
    np.maximum.at(last_needed, first, second)
    widths = np.arange(1, size + 1) - np.searchsorted(np.sort(last_needed), np.arange(size))
    if widths.max(initial=0) > WIDEST_SWEEP or (2.0**widths).sum() > MOST_STATES:
        return None
    start, neighbour, coupling, field, _ = instance.graph
    table, axes, spin = np.zeros(()), [], np.array([1.0, -1.0])  # type: ignore[var-annotated]
    for site in range(size):
        pull = np.full((1,) * len(axes), field[site])
        for bond in range(start[site], start[site + 1]):
            if neighbour[bond] < site:
                shape = [2 if other == neighbour[bond] else 1 for other in axes]
                pull = pull + coupling[bond] * spin.reshape(shape)
        table, axes = np.stack([table - pull, table + pull]), [site, *axes]
        table = table.min(axis=tuple(axis for axis, other in enumerate(axes) if last_needed[other] == site))
        axes = [other for other in axes if last_needed[other] > site]
    return float(table) + instance.offset
