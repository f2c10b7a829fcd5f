"""Draws the sites of a graph that is no lattice."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes import palette
from gra_viz.scenes.board import MOST_DOTS, MOST_LINKS, Board
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.palette import Colours
from gra_viz.scenes.picture import Box, Path, Picture, circles
from gra_viz.scenes.zoom import Window
from solver.arrays import Floats


class GraphBoard(Board):
    """A board whose sites are dots."""

    def __init__(
        self,
        picture: Picture,
        geometry: Geometry,
        box: Box,
        small: bool = False,
        window: Window | None = None,
    ) -> None:
        super().__init__(picture, geometry, box, small, window)
        self.dots = not small and geometry.instance.size <= MOST_DOTS

    def fill(self, colours: Colours) -> None:
        if self.dots:
            fills = [palette.css(colour) for colour in colours]
            self.picture.mark(self.x, self.y, "circle", 0.66 * self.cell, fills, palette.GREY, 0.8)
        else:
            super().fill(colours)

    def outline(
        self, labels: NDArray[np.generic], colour: str = palette.OUTLINE, weight: float = 1.0
    ) -> None:
        first, second, _ = self.geometry.instance.bonds
        inside = labels[first] == labels[second]
        if self.dots and len(first) <= MOST_LINKS:
            self.picture.paths += [
                Path(*self.links(first[~inside], second[~inside]), palette.GREY, 0.6, alpha=0.4),
                Path(
                    *self.links(first[inside], second[inside]),
                    palette.INK,
                    weight,
                    alpha=min(1, self.cell / 30),
                ),
            ]

    def around(self, sites: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        shown = np.flatnonzero(sites & self.visible)[:MOST_DOTS]
        return self.clip(*circles(self.x[shown], self.y[shown], 0.42 * self.cell))
