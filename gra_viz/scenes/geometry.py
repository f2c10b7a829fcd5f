"""Gives every site of an instance a cell of its own in the plane."""

from __future__ import annotations

import copy
import itertools
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gra_viz.scenes.mosaic import REACH, Mosaic
from gra_viz.scenes.placement import as_given, neighbours_near
from gra_viz.scenes.topologies import recognize
from solver.arrays import Floats, Integers
from solver.errors import Refusal
from solver.problem.instance import Instance, Lattice
from solver.problem.positions import named_positions
from solver.validation import real_array


class Sides(NamedTuple):
    """The cell sides that a wall can run along, in cells from the top left corner."""

    site: Integers
    beyond: Integers  # the neighbour on the other side, round the torus if need be; −1 at an open edge
    column: Floats  # of the side's midpoint
    row: Floats
    upright: np.ndarray


class Geometry:
    """A lattice lies flat, in slices beyond two dimensions. Any other graph is a `mosaic` of cells."""

    def __init__(self, instance: Instance, lattice: Lattice | None = None) -> None:
        self.instance = instance
        self.lattice = lattice or instance.lattice
        positions = None if self.lattice else _usable_positions(instance)
        if not self.lattice and (found := find_lattice(instance)):
            self.lattice = found if positions is None or _agrees(found, positions) else None
        self._shape, self._order = "", "neighbours lie near"
        if self.lattice:
            self.coordinates = np.stack(
                np.unravel_index(np.arange(instance.size), self.lattice.shape), axis=1
            )
            self.row, self.column = _slices(self.lattice.shape, self.coordinates)
            self.rows, self.columns = int(self.row.max(initial=0)) + 1, int(self.column.max(initial=0)) + 1
            self.centres: tuple[Floats, Floats] = (
                self.column.astype(float) + 0.5,
                self.row.astype(float) + 0.5,
            )
            """Column and row of each site's centre. Sites that lie side by side are about 1 apart."""
            return
        if positions is not None:
            self._shape, places = "at the positions given", as_given(positions)
        else:
            self._shape, places = recognize(instance) or ("", neighbours_near(instance))
        self.columns, column = _centred(places.real)
        self.rows, row = _centred(places.imag)
        self.centres, self.coordinates = (column, row), np.stack([row, column], axis=1)
        self.row, self.column = row.astype(np.int64), column.astype(np.int64)
        self.mosaic = Mosaic(column + 1j * row)

    def reseated(self, seat: Integers) -> Geometry:
        """Of a mosaic: site n takes the cell that site `seat[n]` has here."""
        moved = copy.copy(self)
        for name in ("site_at", "sides"):
            vars(moved).pop(name, None)
        moved.row, moved.column, moved.coordinates = self.row[seat], self.column[seat], self.coordinates[seat]
        moved.centres, moved.mosaic = (
            (self.centres[0][seat], self.centres[1][seat]),
            self.mosaic.reseated(seat),
        )
        moved._order = "gathered by cluster"
        return moved

    @cached_property
    def site_at(self) -> Integers:
        """By row and column, the site in the middle of that square; −1 where there is none."""
        if self.lattice is None:
            return self.mosaic.raster(0j, complex(self.columns, self.rows), self.columns, self.rows)
        site_at = np.full((self.rows, self.columns), -1)
        site_at[self.row, self.column] = np.arange(self.instance.size)
        return site_at

    @property
    def is_shaped(self) -> bool:
        """Whether the graph has a shape of its own in the plane, in which its bonds are short."""
        return len(self.lattice.shape) <= 2 if self.lattice else bool(self._shape)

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
            return f"a cell per spin: {self._shape or self._order}"
        if len(self.lattice.shape) == 2 and not self.is_flat:
            return "a long lattice, cut into strips"
        return ("chain, row after row", "", "slices of the cube", "slices, in a grid")[
            len(self.lattice.shape) - 1
        ]

    @cached_property
    def sides(self) -> Sides:
        """A side between two cells is listed once; one on a periodic edge, at both its places."""
        if self.lattice is None:
            mosaic = self.mosaic
            middle, along = (mosaic.start + mosaic.end) / 2, mosaic.end - mosaic.start
            return Sides(
                mosaic.site, mosaic.beyond, middle.real, middle.imag, abs(along.imag) > abs(along.real)
            )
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


def _centred(coordinate: Floats) -> tuple[int, Floats]:
    """The number of squares that hold the sites and their cells along an axis, and where the sites lie in them."""
    low, high = (coordinate.min(), coordinate.max()) if len(coordinate) else (0, 0)
    count = math.ceil(high - low + 2.2 * REACH)
    return count, coordinate + (count - low - high) / 2


def _usable_positions(instance: Instance) -> Floats | None:
    if instance.positions is None:
        return named_positions(instance.labels)
    positions = real_array("positions", instance.positions)
    if positions.shape != (instance.size, 2) or not np.isfinite(positions).all():
        raise Refusal(f"positions must be finite and of shape ({instance.size}, 2), not {positions.shape}")
    return positions


def _agrees(lattice: Lattice, positions: Floats) -> bool:
    """Whether the positions are those of a square grid, so that drawing the lattice loses nothing."""
    if len(lattice.shape) != 2:
        return False
    grid = (positions @ np.array([1, 1j])).reshape(lattice.shape)
    down, across = np.diff(grid, axis=0), np.diff(grid, axis=1)
    return all(np.allclose(steps, steps[0, 0], rtol=1e-3, atol=0) for steps in (down, across))
