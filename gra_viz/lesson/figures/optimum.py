"""The best configuration that a set of blocks can reach, if each may only flip as a whole."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gra_viz.scenes.reference import find_reference
from solver import Instance
from solver.arrays import Integers, Spins


class Optimum(NamedTuple):
    """The best configuration of some blocks, as spins of the original instance."""

    spins: Spins
    energy: float
    exact: bool


def best_of_blocks(instance: Instance, owner: Integers, pattern: Spins) -> Optimum:
    """Site i belongs to block `owner[i]`, within which the spins are frozen as in `pattern`."""
    first, second, coupling = instance.bonds
    between = owner[first] != owner[second]
    terms = (coupling * pattern[first] * pattern[second])[between]
    fields = np.bincount(owner, instance.fields * pattern)
    best = find_reference(Instance.from_arrays(owner[first][between], owner[second][between], terms, fields))
    spins = pattern * best.spins[owner]
    return Optimum(spins, float(instance.energy(spins)), best.exact)


def cut_blocks(owner: Integers, pattern: Spins, goal: Spins) -> np.ndarray:
    """By block, whether `goal` holds it neither as `pattern` does nor upside down."""
    return abs(np.bincount(owner, pattern * goal)) < np.bincount(owner)
