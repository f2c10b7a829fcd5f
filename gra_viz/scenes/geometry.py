"""Gives every site of an instance a cell of its own in the plane."""

from __future__ import annotations

import itertools
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Integers
from solver.problem.instance import Instance, Lattice


class Sides(NamedTuple):
    """The cell sides that a wall can run along, in cells from the top left corner."""

    site: Integers
    beyond: Integers  # the neighbour on the other side, round the torus if need be; −1 at an open edge
    column: Floats  # of the side's midpoint
    row: Floats
    upright: np.ndarray


class Geometry:
    """A lattice lies flat, in slices beyond two dimensions. Any other graph keeps its neighbours near."""

    def __init__(self, instance: Instance, lattice: Lattice | None = None) -> None:
        self.instance = instance
        self.lattice = lattice or instance.lattice or find_lattice(instance)
        if self.lattice:
            self.coordinates = np.stack(
                np.unravel_index(np.arange(instance.size), self.lattice.shape), axis=1
            )
            self.row, self.column = _slices(self.lattice.shape, self.coordinates)
        else:
            self.row, self.column = _snap_to_grid(_spread_out(instance))
            self.coordinates = np.stack([self.row, self.column], axis=1)
        self.rows, self.columns = int(self.row.max(initial=0)) + 1, int(self.column.max(initial=0)) + 1
        self.site_at = np.full((self.rows, self.columns), -1)
        self.site_at[self.row, self.column] = np.arange(instance.size)

    @property
    def is_flat(self) -> bool:
        """Whether it is a 2D lattice in one piece."""
        return self.lattice is not None and self.lattice.shape == (self.rows, self.columns)

    @property
    def is_torus(self) -> bool:
        """Whether the picture's opposite edges meet."""
        return self.is_flat and self.lattice is not None and self.lattice.periodic

    @property
    def note(self) -> str:
        """What a legend must say about the arrangement."""
        if self.lattice is None:
            return "one dot per spin"
        if len(self.lattice.shape) == 2 and not self.is_flat:
            return "a long lattice, cut into strips"
        return ("chain, row after row", "", "slices of the cube", "slices, in a grid")[
            len(self.lattice.shape) - 1
        ]

    @cached_property
    def centres(self) -> tuple[Floats, Floats]:
        """Column and row of each site's centre. Off a lattice they are shaken, so that bonds do not overlap."""
        shake = np.random.RandomState(0).uniform(-0.16, 0.16, (2, self.instance.size)) * (
            self.lattice is None
        )
        return self.column + 0.5 + shake[0], self.row + 0.5 + shake[1]

    @cached_property
    def sides(self) -> Sides:
        """Of a lattice. A side between two cells is listed once; one on a periodic edge, at both its places."""
        assert self.lattice is not None
        shape, sites = self.lattice.shape, np.arange(self.instance.size)
        parts = []
        for axis, upright in ((-1, True), (-2, False)):
            for direction in (1, -1):
                beyond = np.full(len(sites), -1)
                if -axis <= len(shape):
                    beyond = np.roll(sites.reshape(shape), -direction, axis).ravel()
                    if not self.lattice.periodic:
                        beyond[self.coordinates[:, axis] == (shape[axis] - 1 if direction > 0 else 0)] = -1
                across, down = direction * upright, direction * (not upright)
                touches = np.pad(self.site_at, 1, constant_values=-1)[
                    self.row + 1 + down, self.column + 1 + across
                ]
                keep = (direction > 0) | (touches < 0)
                column, row = self.column + 0.5 + across / 2, self.row + 0.5 + down / 2
                parts.append(
                    [part[keep] for part in (sites, beyond, column, row, np.full(len(sites), upright))]
                )
        return Sides(*(np.concatenate(part) for part in zip(*parts, strict=True)))


def find_lattice(instance: Instance) -> Lattice | None:
    """The grid that a file's bonds lie on, if its sites are numbered row by row."""
    size, (first, second, _) = instance.size, instance.bonds
    if size < 4 or not 0.7 * size <= len(first) <= 4 * size:
        return None
    gaps, counts = np.unique(second - first, return_counts=True)
    strides = [gap for gap in gaps[counts > size // 4].tolist() if gap > 1 and size % gap == 0]
    for dim in range(1, 5):
        for chosen in itertools.combinations(strides, dim - 1):
            steps = list(itertools.pairwise([1, *chosen, size]))
            if any(large % small for small, large in steps) or len(first) < 0.7 * dim * size:
                continue
            shape = tuple(large // small for small, large in reversed(steps))
            apart = abs(np.array(np.unravel_index(first, shape)) - np.unravel_index(second, shape))
            wraps = (apart > 1) & (apart == np.array(shape)[:, None] - 1)
            if (np.where(wraps, 1, apart).sum(axis=0) == 1).all():
                return Lattice(shape, bool(wraps.any()))
    return None


def _slices(shape: tuple[int, ...], coordinates: Integers) -> tuple[Integers, Integers]:
    if len(shape) == 1:
        row, column = np.divmod(coordinates[:, 0], min(shape[0], math.ceil(math.sqrt(2 * shape[0]))))
        return 2 * row, column
    row, column = coordinates[:, -2], coordinates[:, -1]
    if len(shape) == 2:
        return _strips(shape, row, column)
    down, across = np.divmod(coordinates[:, 0], math.ceil(math.sqrt(shape[0])))
    if len(shape) == 4:
        down, across = coordinates[:, 0], coordinates[:, 1]
    return row + down * (shape[-2] + 1), column + across * (shape[-1] + 1)


def _strips(shape: tuple[int, ...], row: Integers, column: Integers) -> tuple[Integers, Integers]:
    """A lattice too long to draw in one piece is cut across, and its pieces lie side by side."""
    rows, columns = shape
    if columns > rows:
        column, row = _strips((columns, rows), column, row)
    elif rows > max(40, 3 * columns):
        piece, row = np.divmod(row, math.ceil(rows / round(math.sqrt(rows / columns))))
        column = column + piece * (columns + 1)
    return row, column


def _spread_out(instance: Instance) -> Floats:
    """Two smooth coordinates on the graph: a few rounds towards a spectral layout, in linear time."""
    size, (first, second, _) = instance.size, instance.bonds
    places = np.random.RandomState(0).normal(size=(2, size))
    degree = np.diff(instance.graph.start) + 1.0
    for _ in range(min(300, 20_000_000 // max(len(first), 1)) if size > 3 else 0):
        for place in places:
            around = np.bincount(first, place[second], size) + np.bincount(second, place[first], size)
            place += (place + around) / degree
        places = np.linalg.qr((places - places.mean(axis=1, keepdims=True)).T)[0].T
    return places


def _snap_to_grid(places: Floats) -> tuple[Integers, Integers]:
    """Halve the grid's longer side, and the sites by the same coordinate, until each site has a cell."""
    size = places.shape[1]
    width = max(1, math.ceil(math.sqrt(size)))
    cells, coordinates = np.empty((2, size), np.int64), places.tolist()
    waiting = [(list(range(size)), [0, 0], [math.ceil(size / width), width])]
    while waiting:
        sites, corner, extent = waiting.pop()
        if len(sites) <= 1:
            cells[:, sites] = np.array(corner)[:, None]
            continue
        axis = int(extent[1] > extent[0])
        sites.sort(key=coordinates[axis].__getitem__)
        near, far, middle = extent.copy(), extent.copy(), corner.copy()
        near[axis] //= 2
        far[axis] -= near[axis]
        middle[axis] += near[axis]
        share = round(len(sites) * near[axis] / extent[axis])  # neither half gets more sites than cells
        waiting += [(sites[:share], corner, near), (sites[share:], middle, far)]
    return cells[0], cells[1]
