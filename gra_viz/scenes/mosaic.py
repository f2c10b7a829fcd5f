"""Gives each site of a graph the part of the plane that is nearest to it, as far as a certain reach."""

from __future__ import annotations

import copy
from functools import lru_cache

import numpy as np

from gra_viz.scenes.placement import Places, points
from solver.arrays import Integers

REACH = 0.7


class Mosaic:
    """The sites' Voronoi cells. Side n runs from `start[n]` to `end[n]`, between `site[n]` and `beyond[n]`.

    Beyond the outer sides lies no site, which is written −1. `corners` go round each cell in turn.
    """

    def __init__(self, places: Places) -> None:
        from scipy.spatial import KDTree, Voronoi  # slow to import, and lattices do without it

        self.size = size = len(places)
        # Points that belong to nobody, twice the reach away from the sites, close the outer cells.
        count = 12 if size <= 1000 else 8
        ring = (places[:, None] + 2 * REACH * np.exp(2j * np.pi * np.arange(count) / count)).ravel()
        ring = ring[KDTree(points(places)).query(points(ring))[0] > 1.98 * REACH]
        far = 4 * (abs(places).max(initial=0) + 2) * np.array([1, 1j, -1, -1j])
        everything = points(np.concatenate([places, np.unique(ring.round(3)), far]))
        self._tree, diagram = KDTree(everything), Voronoi(everything)

        pairs = np.sort(diagram.ridge_points, axis=1).astype(np.int64)
        real = pairs[:, 0] < size
        self.site, self.beyond = pairs[real, 0], np.where(pairs[real, 1] < size, pairs[real, 1], -1)
        ends, vertices = np.array(diagram.ridge_vertices)[real], diagram.vertices @ np.array([1, 1j])
        self.start, self.end = vertices[ends.T]

        owners = np.stack([self.site, self.beyond], axis=1)
        keys = np.unique(owners[:, :, None] * len(vertices) + ends[:, None, :])
        owner, vertex = np.divmod(keys[keys >= 0], len(vertices))
        order = np.lexsort((np.angle(vertices[vertex] - places[owner]), owner))
        self.corner_of, self.corners = owner[order], vertices[vertex[order]]
        self._sitter = np.append(np.arange(size), -1)
        self.raster = lru_cache(maxsize=6)(self._raster)

    def reseated(self, seat: Integers) -> Mosaic:
        """The same cells, of which site n has the one that site `seat[n]` has here."""
        moved, sitter = copy.copy(self), np.append(np.argsort(seat), -1)
        moved.site, moved.beyond, moved.corner_of = (
            sitter[self.site],
            sitter[self.beyond],
            sitter[self.corner_of],
        )
        moved._sitter = sitter[self._sitter]
        moved.raster = lru_cache(maxsize=6)(lambda *area: sitter[self.raster(*area)])
        return moved

    def site_at(self, places: Places) -> Integers:
        """Whose cell each place lies in; −1 for nobody's."""
        nearest = self._tree.query(points(places), distance_upper_bound=4 * REACH)[1]
        return self._sitter[np.minimum(nearest, self.size)]

    def _raster(self, corner: complex, extent: complex, columns: int, rows: int) -> Integers:
        """`site_at` for the pixels of an image of the rectangle that starts at `corner`."""
        across, down = ((np.arange(count) + 0.5) / count for count in (columns, rows))
        return self.site_at(corner + extent.real * across + 1j * extent.imag * down[:, None])
