"""The geometry of a solid made of a 3D lattice's cells: where it is centred, and which faces it has."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.arrays import Integers

NORMALS = np.array([[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]])
"""The six sides of a cell. Side `n` lies across axis `n // 2`."""
CORNERS = np.array(
    [[np.roll([side % 2, u, v], side // 2) for u, v in ((0, 0), (1, 0), (1, 1), (0, 1))] for side in range(6)]
)
"""By side, its four corners in order, from the cell's lowest corner."""


class Faces(NamedTuple):
    """Unit squares, each on one side of one cell."""

    cells: Integers  # (n, 3)
    sides: Integers

    def only(self, chosen: np.ndarray) -> Faces:
        return Faces(self.cells[chosen], self.sides[chosen])

    def read(self, volume: np.ndarray) -> np.ndarray:
        """Each face's value in an array of the lattice's shape."""
        return volume[tuple(self.cells.T)]


def recentring(bodies: Integers, anchor: int | None = None) -> tuple[int, ...]:
    """How far to roll a periodic lattice along each axis, so that its edges cut the bodies least.

    `bodies` numbers the body in each cell, and is −1 where there is none. Among equally good rolls, the one
    that brings the bodies nearest the middle wins; or the one that does so for the site `anchor`, which keeps
    a growing body still.
    """
    filled = weight = bodies >= 0
    if anchor is not None:
        weight = (np.arange(bodies.size) == anchor).reshape(bodies.shape)
    shifts = []
    for axis, side in enumerate(bodies.shape):
        others = tuple(other for other in range(3) if other != axis)
        cuts = (filled & (bodies == np.roll(bodies, 1, axis))).sum(others)  # if that slice came first
        mass, distance = weight.sum(others), (2 * np.arange(side) - side + 1) ** 2
        spread = np.correlate(np.concatenate([mass, mass[:-1]]), distance)
        shifts.append(-int(np.lexsort((spread, cuts))[0]))
    return tuple(shifts)


def surface(filled: np.ndarray) -> Faces:
    """The faces of filled cells that no filled cell covers."""
    padded, inner = np.pad(filled, 1), (slice(1, -1),) * 3
    bare = [filled & ~np.roll(padded, -normal, (0, 1, 2))[inner] for normal in NORMALS]
    found = np.argwhere(np.array(bare))
    return Faces(found[:, 1:], found[:, 0])


def contour(faces: Faces) -> Integers:
    """The edges that belong to just one of these faces, with shape (n, 2 ends, 3)."""
    corners = faces.cells[:, None] + CORNERS[faces.sides]
    edges = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 3)
    middles = edges.sum(axis=1)
    keys = np.ravel_multi_index(tuple(middles.T), tuple(middles.max(axis=0, initial=0) + 1))
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return edges[first[counts == 1]]
