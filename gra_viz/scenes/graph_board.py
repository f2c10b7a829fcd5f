"""Draws the sites of a graph that is no lattice."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes import palette
from gra_viz.scenes.board import MOST_LINKS, Board
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.mosaic import REACH
from gra_viz.scenes.palette import Colours
from gra_viz.scenes.picture import Area, Box, Image, Path, Picture, chain
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.zoom import Window
from solver.arrays import Floats, Integers

MOST_POLYGONS = 2500
"""With more cells in sight, or half as many on a small board, an image is lighter than their outlines."""
MOST_PIXELS = 440
MOST_TANGLED_BONDS = 60
MOST_RIM_SIDES = 900
FEW_REGIONS = 60


class GraphBoard(Board):
    """A board whose sites are the cells of a mosaic, so that a cluster is a region with a wall around it."""

    def __init__(
        self,
        picture: Picture,
        geometry: Geometry,
        box: Box,
        small: bool = False,
        window: Window | None = None,
    ) -> None:
        super().__init__(picture, geometry, box, small, window)
        self.small, self.mosaic = small, geometry.mosaic
        self._in_sight = self.box.inset(*[-3 * REACH * self.cell] * 4).holds_each(self._x, self._y)

    def fill(self, colours: Colours) -> None:
        if self._in_sight.sum() <= MOST_POLYGONS // (1 + self.small):
            self._fill_polygons(colours)
        else:
            self._fill_image(colours)
        if not self.small:
            self._draw_bonds()
            if (rim := self._rim()).sum() <= 4 * MOST_RIM_SIDES:
                self.picture.paths.append(Path(*self.strokes(rim, 1.0, along=True), palette.GREY, 0.6))

    def walls(
        self, labels: NDArray[np.generic], only: NDArray[np.bool_] | None = None
    ) -> tuple[Floats, Floats]:
        """Only a chosen region is closed at the rim: on a graph with many holes, those walls would hide the rest."""
        if only is not None:
            return super().walls(labels, only)
        site, beyond = self.mosaic.site, self.mosaic.beyond
        return self.strokes((beyond >= 0) & (labels[site] != labels[beyond]), 1.0, along=True)

    def outline(
        self, labels: NDArray[np.generic], colour: str = palette.OUTLINE, weight: float = 1.0
    ) -> None:
        """Among many regions, only the large ones that share a third of the sites get firm walls."""
        region, sizes = np.unique(labels, return_inverse=True, return_counts=True)[1:]
        site, beyond = self.mosaic.site, self.mosaic.beyond
        wall = (beyond >= 0) & (region[site] != region[beyond])
        width, paths = weight * float(np.clip(self.cell / 14, 0.6, 2.2)), self.picture.paths
        if len(sizes) > FEW_REGIONS:
            large = sizes[region] >= np.quantile(sizes[region], 2 / 3, method="lower")
            faint = wall & ~large[site] & ~large[beyond]
            if self.cell >= 7:
                paths.append(Path(*self.strokes(faint, 1.0, along=True), colour, 0.6 * width, alpha=0.3))
            wall &= ~faint
        paths.append(Path(*self.strokes(wall, 1.0, along=True), colour, width, alpha=0.85))

    def strokes(self, chosen: NDArray[np.bool_], length: float, along: bool) -> tuple[Floats, Floats]:
        chosen = chosen & self._in_sight[self.mosaic.site]
        start, end = self.mosaic.start[chosen], self.mosaic.end[chosen]
        middle, half = (start + end) / 2, length * (end - start) / 2 * (1 if along else 1j)
        one, other = middle - half, middle + half
        return self.clip(*self.place(chain(one.real, other.real), chain(one.imag, other.imag)))

    def frame(self, colour: str = palette.GREY, width: float = 1.0) -> None:
        if self.zoomed or (rim := self._rim()).sum() > MOST_RIM_SIDES:
            super().frame(colour, width)
        else:
            self.picture.paths.append(Path(*self.strokes(rim, 1.0, along=True), colour, width))

    def hit(self, x: float, y: float) -> Selection | None:
        if not self.box.holds(x, y):
            return None
        site = int(self.mosaic.site_at(np.array([self._unplace(x, y)]))[0])
        return Selection("site", (site,)) if site >= 0 else None

    def _unplace(self, x: float, y: float) -> complex:
        return complex(x - self.whole.x, self.whole.top - y) / self.cell

    def _rim(self) -> NDArray[np.bool_]:
        return (self.mosaic.beyond < 0) & self._in_sight[self.mosaic.site]

    def _fill_polygons(self, colours: Colours) -> None:
        shown = self._in_sight[self.mosaic.corner_of]
        site, corners = self.mosaic.corner_of[shown], self.mosaic.corners[shown]
        x, y = self.place(corners.real, corners.imag)
        if self.zoomed and len(site):
            site, x, y = clip_polygons(site, x, y, self.box)
        codes = np.ascontiguousarray(colours).view(np.uint32)[site, 0]
        for code in np.unique(codes):
            chosen = np.flatnonzero(codes == code)
            gaps, colour = np.flatnonzero(np.diff(site[chosen])) + 1, colours[site[chosen[0]]]
            xs, ys = (np.insert(part[chosen], gaps, np.nan) for part in (x, y))
            self.picture.areas.append(Area(xs, ys, palette.css(colour), int(colour[3]) / 255))

    def _fill_image(self, colours: Colours) -> None:
        box = self.box
        density = min(1.0, (2 if self.small else 5) / self.cell, MOST_PIXELS / max(box.width, box.height))
        site = self.mosaic.raster(
            self._unplace(box.x, box.top),
            complex(box.width, box.height) / self.cell,
            math.ceil(density * box.width),
            math.ceil(density * box.height),
        )
        self.picture.images.append(Image(np.vstack([colours, np.zeros(4, np.uint8)])[site], box))

    def _draw_bonds(self) -> None:
        """Faintly, where they are few enough to follow."""
        first, second, _ = self.geometry.instance.bonds
        shown = self.visible[first] | self.visible[second]
        if self.cell >= 9 and shown.sum() <= (MOST_LINKS if self.geometry.is_shaped else MOST_TANGLED_BONDS):
            self.picture.paths.append(
                Path(*self.links(first[shown], second[shown]), palette.GREY, 0.7, alpha=0.5)
            )


def clip_polygons(polygon: Integers, x: Floats, y: Floats, box: Box) -> tuple[Integers, Floats, Floats]:
    """Cuts polygons, whose corners are listed in turn with the number of their polygon, to a box.

    A side gets a corner wherever it crosses the line of one of the box's edges. Pressing every corner into
    the box is then exact.
    """
    firsts = np.flatnonzero(np.diff(polygon, prepend=-1))
    following = np.arange(1, len(x) + 1)
    following[np.append(firsts[1:], len(x)) - 1] = firsts
    run, rise, right = x[following] - x, y[following] - y, box.x + box.width
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.array([(box.x - x) / run, (right - x) / run, (box.y - y) / rise, (box.top - y) / rise])
    shares = np.sort(np.vstack([np.zeros(len(x)), np.where((shares > 0) & (shares < 1), shares, 1)]).T)
    side, share = np.nonzero(shares < 1)[0], shares[shares < 1]
    return (
        polygon[side],
        np.clip(x[side] + share * run[side], box.x, right),
        np.clip(y[side] + share * rise[side], box.y, box.top),
    )
