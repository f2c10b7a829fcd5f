"""Where the bonds and the nodes of a board to be flipped by hand go."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.layouts import is_cube, positions
from gra_viz.scenes.level import Level
from solver.arrays import Floats

MOST_PARTED = 250
"""Parting more nodes than this takes too long, and they are too small to need it."""

_places: WeakKeyDictionary[Level, tuple[Floats, Floats, Floats]] = WeakKeyDictionary()


def stubs(geometry: Geometry) -> NDArray[np.int8]:
    """Shape (bonds, 2): the way, right and down, in which a bond leaves its first site; zeros for a whole line.

    A lattice's bond whose ends are not side by side in the picture is drawn as a stub at each end. It points
    along its axis, or diagonally if it leads to another slice.
    """
    first, second, _ = geometry.instance.bonds
    if geometry.lattice is None:
        return np.zeros((len(first), 2), np.int8)
    step = geometry.coordinates[second] - geometry.coordinates[first]
    step = np.where(abs(step) > 1, -np.sign(step), step)[:, ::-1]
    ways = step @ np.array([(1, 0), (0, 1), (1, -1), (1, 1)])[: step.shape[1]]
    apart = np.stack([part[second] - part[first] for part in (geometry.column, geometry.row)], axis=1)
    return np.where((ways == apart).all(axis=1, keepdims=True), 0, np.sign(ways)).astype(np.int8)


def node_places(level: Level) -> tuple[Floats, Floats, Floats]:
    """Each block's x, y (downwards) and radius in the unit square: where its patch is, but clear of the others."""
    if level not in _places:
        count, geometry = len(level.sizes), level.geometry
        if is_cube(geometry):
            x, up = positions(level, "centroid")
            places = x + 1j * (1 - up)
        else:
            places = level.centroids[0] / geometry.columns + 1j * level.centroids[1] / geometry.rows
        # A node's area is in proportion to its sites, unless it would then be too small to point at.
        unit = min(0.21 / np.sqrt(len(level.owner)), 0.13 / np.sqrt(level.sizes.max()))
        radius = np.maximum(unit * np.sqrt(level.sizes), min(0.03, 0.11 / np.sqrt(count)))
        places = _inside(places + 1e-4 * np.exp(1j * np.arange(count)), radius)
        if count <= MOST_PARTED:
            wanted = radius[:, None] + radius + min(0.14, 0.4 / np.sqrt(count))
            for _ in range(min(60, 3000 // count)):
                apart = places[:, None] - places
                distance = np.maximum(abs(apart), 1e-9)
                push = apart / distance * np.maximum(wanted - distance, 0)
                places = _inside(places + 0.4 * push.sum(axis=1), radius)
        _places[level] = places.real.copy(), places.imag.copy(), radius
    return _places[level]


def _inside(places: NDArray[np.complex128], radius: Floats) -> NDArray[np.complex128]:
    margin = 1.25 * radius + 0.01
    return np.clip(places.real, margin, 1 - margin) + 1j * np.clip(places.imag, margin, 1 - margin)
