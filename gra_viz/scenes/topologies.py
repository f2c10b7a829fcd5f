"""Recognizes Chimera, Pegasus, king's and other tiled graphs by their numbering. Sites may be missing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from numbers import Integral

import numpy as np

from gra_viz.scenes.placement import Places
from solver.arrays import Integers
from solver.problem.instance import Instance

ARM = np.array([-1.75, -0.75, 0.75, 1.75])
CROSS = np.append(ARM, 1j * ARM)
"""The eight qubits of a K₄,₄. The four that couple up and down lie side by side."""
CHIMERA_PITCH = 4.9
PEGASUS_STEP = 2.7
"""From one cross to the next along a diagonal. Three steps make a tile."""
PEGASUS_SHIFTS = np.array([[2, 10, 6], [6, 2, 10]])
"""How far each group of four upright, and of four level, qubits is shifted along its own length."""
SMALL_TILES = {
    1: (1.0, np.zeros(1, complex)),
    2: (1.7, np.array([-0.36 - 0.22j, 0.36 + 0.22j])),
    3: (2.2, 0.55 * np.exp(2j * np.pi * (np.arange(3) / 3 - 0.2))),
    4: (2.4, 0.68 * np.exp(2j * np.pi * (np.arange(4) / 4 + 0.09))),
}
"""By the number of sites in a tile: the distance between tiles, and the sites' places in one."""


def recognize(instance: Instance) -> tuple[str, Places] | None:
    """The graph's name and its sites' places, if every bond fits a known numbering."""
    first, second, _ = instance.bonds
    if instance.size < 8 or len(first) < 0.75 * instance.size:
        return None
    for numbers in _numberings(instance):
        if numbers.min() >= 0 and numbers.max() < 4 * instance.size + 64:
            found = _pegasus(numbers, first, second) or _tiled(numbers, first, second)
            if found:
                return found
    return None


def _numberings(instance: Instance) -> Iterator[Integers]:
    """What the sites' linear numbers may be, if they are named by numbers or by D-Wave's coordinates."""
    labels = instance.labels

    def whole(part: object) -> bool:
        return isinstance(part, Integral) and 0 <= int(part) < 2**20

    if all(map(whole, labels)):
        yield np.array(labels, np.int64)
        yield np.array(labels, np.int64) - 1
    for length in (4, 5):
        if all(isinstance(name, tuple) and len(name) == length and all(map(whole, name)) for name in labels):
            table = np.array(labels, np.int64).T
            table = table[[1, 2, 0, 3, 4]] if length == 5 else table
            shape = (table.max(axis=1) + 1).tolist()
            if math.prod(shape) < 2**40:
                yield np.ravel_multi_index(tuple(table), shape)


def _pegasus(numbers: Integers, first: Integers, second: Integers) -> tuple[str, Places] | None:
    """A qubit is a line of length 12 in direction u, on track 12w + k, and the z-th on that track."""
    least = max(2, math.ceil(0.5 + math.sqrt(0.25 + (numbers.max() + 1) / 24)))
    for m in (least, least + 1):
        u, w, k, z = np.unravel_index(numbers, (2, m, 12, m - 1))
        track, start = 12 * w + k, 12 * z + PEGASUS_SHIFTS[u, k // 4]
        parallel = u[first] == u[second]
        in_line = (track[first] == track[second]) & (abs(z[first] - z[second]) == 1)
        paired = (track[first] // 2 == track[second] // 2) & (z[first] == z[second])
        cross = ((track[first] - start[second]) // 12 == 0) & ((track[second] - start[first]) // 12 == 0)
        if np.where(parallel, in_line | paired, cross).all() and not parallel.all():
            across, along = track // 4, (start + 2) // 4
            centre = np.where(u == 0, across + 1j * (along + 1), along + 1j * across)
            return "a Pegasus graph", PEGASUS_STEP * centre + CROSS[4 * u + k % 4]
    return None


def _tiled(numbers: Integers, first: Integers, second: Integers) -> tuple[str, Places] | None:
    """Tiles that are numbered row by row, with bonds only within a tile and to the eight around it."""
    for size in (8, 1, 2, 3, 4, 24):
        tile, inner = np.divmod(numbers, size)
        longest = int(abs(tile[first] - tile[second]).max())
        for width in (longest, longest - 1, longest + 1) if longest else (1,):
            if width < (1 if size >= 8 else 3):
                continue
            row, column = np.divmod(tile, width)
            down, across = abs(row[first] - row[second]), abs(column[first] - column[second])
            if max(down.max(), across.max()) > 1:
                continue
            grid = column + 1j * row
            if size == 8:
                sides = inner[first] // 4 != inner[second] // 4
                straight = (inner[first] == inner[second]) & (down + across == 1)
                if np.where(down + across == 0, sides, straight).all():
                    turned = (inner[first][down > 0] >= 4).any()
                    return "a Chimera graph", CHIMERA_PITCH * grid + CROSS[inner ^ 4 * turned]
            elif size == 24:
                if min(row.max(), column.max()) >= 1 and _has_pegasus_tiles(inner, first, second):
                    choices = [
                        PEGASUS_STEP * (3 * grid + slope * (inner // 8)) + CROSS[inner % 8]
                        for slope in (1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j)
                    ]
                    return "a Pegasus graph", min(choices, key=lambda at: abs(at[first] - at[second]).sum())
            elif 2 <= row.max() < 8 * width and (size == 1 or min(row.max() + 1, width) >= 4):
                slant = (row[first] - row[second]) * (column[first] - column[second])
                name = "a king’s graph" if slant.min() < 0 < slant.max() else "a grid"
                pitch, within = SMALL_TILES[size]
                return name + (f", {size} spins to a square" if size > 1 else ""), pitch * grid + within[
                    inner
                ]
    return None


def _has_pegasus_tiles(inner: Integers, first: Integers, second: Integers) -> bool:
    """In a tile of three crosses, parallel qubits are coupled only to their twins and their own kind."""
    one, other = inner[first], inner[second]
    return bool(((one // 4 % 2 != other // 4 % 2) | (one // 2 == other // 2)).all())
