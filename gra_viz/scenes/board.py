"""Draws the sites of a geometry into a box of a picture."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes import palette
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.palette import Colours
from gra_viz.scenes.picture import Box, Image, Pane, Path, Picture, chain, circles, rectangles
from gra_viz.scenes.selection import Selection, Spot
from gra_viz.scenes.zoom import Window, clip_image, clip_lines
from solver.arrays import Floats, Integers, Spins

MOST_DOTS = 1200
MOST_LINKS = 1500
FEWEST_CELLS = 3
"""How many cells still fit across a board at the greatest zoom."""
SPIN_COLOURS = palette.rgba([palette.DOWN, palette.UP])
AGAINST_COLOURS = palette.rgba([palette.AGREES, palette.DIFFERS])


class Board:
    """The sites of a lattice, as large as fits, centred in `box`. With a `window` the visitor can zoom it.

    `x` and `y` are NaN for a site that is out of sight, and every line that a method returns is cut to the box.
    """

    def __init__(
        self,
        picture: Picture,
        geometry: Geometry,
        box: Box,
        small: bool = False,
        window: Window | None = None,
    ) -> None:
        self.picture, self.geometry = picture, geometry
        cell = min(box.width / geometry.columns, box.height / geometry.rows, 6 * picture.viewport.font)
        cell = math.floor(cell) if cell >= 8 else cell
        width, height = cell * geometry.columns, cell * geometry.rows
        self.box = Box(round(box.middle - width / 2), round(box.y + (box.height - height) / 2), width, height)
        most = max(geometry.columns, geometry.rows) / FEWEST_CELLS
        self.window = (window or Window()).within(most)
        self.whole, self.cell = self.window.whole(self.box), cell * self.window.scale
        pane = Pane(self.box, "zoom", self.window, most)
        if small and self.zoomed and geometry.lattice:
            self._snap()
        self._x, self._y = x, y = self.place(*geometry.centres)
        self.visible = self.box.inset(*[0.3 * self.cell * self.zoomed] * 4).holds_each(x, y)
        self.x, self.y = np.where(self.visible, x, np.nan), np.where(self.visible, y, np.nan)
        picture.regions.append(self)
        if window and most > 1:
            picture.panes.append(pane)

    def _snap(self) -> None:
        """Show the nearest window of whole cells, which is one image where cut cells would make it nine."""
        box, columns, rows = self.box, self.geometry.columns, self.geometry.rows
        longest = max(columns, rows)
        self.cell = cell = max(box.width, box.height) / round(longest / self.window.scale)
        across, down = (max(1, int(side / cell + 1e-6)) for side in (box.width, box.height))
        left = min(max(round(self.window.x * columns - across / 2), 0), columns - across)
        top = min(max(round(self.window.y * rows - down / 2), 0), rows - down)
        self.box = box = Box(box.x, box.y, min(box.width, across * cell), min(box.height, down * cell))
        self.whole = Box(box.x - left * cell, box.top + (top - rows) * cell, columns * cell, rows * cell)

    @property
    def zoomed(self) -> bool:
        return self.window.scale > 1

    def place(self, column: Floats | Integers, row: Floats | Integers) -> tuple[Floats, Floats]:
        return self.whole.x + self.cell * column, self.whole.top - self.cell * row

    def clip(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return clip_lines(x, y, self.box) if self.zoomed else (x, y)

    def fill(self, colours: Colours) -> None:
        """Colour every site."""
        self.picture.images += clip_image(Image(self._pixels(colours), self.whole), self.box)

    def fill_spins(self, spins: Spins) -> None:
        self.fill(spin_colours(spins))

    def fill_against(self, spins: Spins, reference: Spins, symmetric: bool) -> None:
        """Colour the sites at which two configurations differ; see `differences`."""
        self.fill(AGAINST_COLOURS[differences(spins, reference, symmetric).astype(int)])

    def arrows(self, spins: Spins, size: float = 0.42, lift: float = 0.0) -> None:
        for shape, sign in (("triangle", 1), ("inverted_triangle", -1)):
            x, y = self.x[spins == sign], self.y[spins == sign] + (lift - 0.08 * sign * size) * self.cell
            self.picture.mark(x, y, shape, size * self.cell, palette.WALL)

    def wrap_around(self, colours: Colours) -> None:
        """Along each edge of a torus, a faint strip of the cells that lie beyond it."""
        pixels, depth, box = self._pixels(colours), rim(self.picture, self.geometry) - 2, self.box
        if self.geometry.is_torus and not self.zoomed:
            pixels[..., :3] = 128 + pixels[..., :3] // 2
            self.picture.images += [
                Image(pixels[-1:], Box(box.x, box.top, box.width, depth)),
                Image(pixels[:1], Box(box.x, box.y - depth, box.width, depth)),
                Image(pixels[:, -1:], Box(box.x - depth, box.y, depth, box.height)),
                Image(pixels[:, :1], Box(box.x + box.width, box.y, depth, box.height)),
            ]

    def walls(
        self, labels: NDArray[np.generic], only: NDArray[np.bool_] | None = None
    ) -> tuple[Floats, Floats]:
        """The sides between cells of different labels, and open edges; with `only`, around those sites."""
        site, beyond = self.geometry.sides[:2]
        chosen = (beyond < 0) | (labels[site] != labels[beyond])
        if only is not None:
            chosen &= only[site] | ((beyond >= 0) & only[beyond])
        return self.strokes(chosen, 1.0, along=True)

    def strokes(self, chosen: NDArray[np.bool_], length: float, along: bool) -> tuple[Floats, Floats]:
        """A line of `length` cells at each chosen side, along it or across it."""
        sides = self.geometry.sides
        if self.zoomed:  # Most sides are out of sight, and cutting each of them would be slow.
            chosen = chosen & self.box.inset(*[-self.cell] * 4).holds_each(self._x, self._y)[sides.site]
        x, y = self.place(sides.column[chosen], sides.row[chosen])
        rise = self.cell * length / 2 * (sides.upright[chosen] == along)
        run = self.cell * length / 2 - rise
        return self.clip(chain(x - run, x + run), chain(y - rise, y + rise))

    def outline(
        self, labels: NDArray[np.generic], colour: str = palette.OUTLINE, weight: float = 1.0
    ) -> None:
        """Draw the walls between sites of different labels."""
        self.picture.paths.append(
            Path(*self.walls(labels), colour, weight * min(3.0, max(0.5, self.cell / 9)))
        )

    def frame(self, colour: str = palette.GREY, width: float = 1.0) -> None:
        """Draw a line round the board, or round each slice of a lattice that has several."""
        box, geometry = self.box, self.geometry
        lines = rectangles(box.x, box.y, box.x + box.width, box.top)
        if geometry.lattice and len(geometry.lattice.shape) > 2:
            rows, columns = geometry.lattice.shape[-2:]
            left, top = self.place(geometry.column[:: rows * columns], geometry.row[:: rows * columns])
            lines = self.clip(*rectangles(left, top - rows * self.cell, left + columns * self.cell, top))
        self.picture.paths.append(Path(*lines, colour, width))

    def around(self, sites: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """A line that encloses these sites."""
        return self.walls(sites, only=sites)

    def links(self, first: Integers, second: Integers) -> tuple[Floats, Floats]:
        """Bonds from centre to centre. One across a periodic edge is a stub at each end."""
        x, y = self._x, self._y
        run, rise = x[second] - x[first], y[second] - y[first]
        wraps = np.zeros(len(first), bool)
        if self.geometry.is_torus:
            wraps = (run * rise == 0) & (abs(run + rise) > 1.5 * self.cell)
            wraps &= abs(run + rise) + 1.5 * self.cell > np.where(
                run != 0, self.whole.width, self.whole.height
            )
        run, rise = (np.where(wraps, -np.sign(part) * 0.7 * self.cell, part) for part in (run, rise))
        starts = np.concatenate([first, second[wraps]])
        run, rise = np.concatenate([run, -run[wraps]]), np.concatenate([rise, -rise[wraps]])
        return self.clip(chain(x[starts], x[starts] + run), chain(y[starts], y[starts] + rise))

    def hit(self, x: float, y: float) -> Selection | None:
        column, row = math.floor((x - self.whole.x) / self.cell), math.floor((self.whole.top - y) / self.cell)
        if self.box.holds(x, y) and 0 <= column < self.geometry.columns and 0 <= row < self.geometry.rows:
            site = int(self.geometry.site_at[row, column])
            return Selection("site", (site,)) if site >= 0 else None
        return None

    def targets(self) -> tuple[Floats, Floats]:
        return self.x[self.visible], self.y[self.visible]

    def trace(self, spot: Spot) -> list[tuple[Floats, Floats]]:
        if spot.selection.kind == "edge":
            first, second = (ends[:MOST_LINKS] for ends in spot.bonds)
            ends = np.union1d(first, second)
            return [self.links(first, second), circles(self.x[ends], self.y[ends], 0.1 * self.cell)]
        lines = [self.around(spot.regions[0])]
        if spot.selection.kind == "site":
            site = spot.selection.items[0]
            lines.append(circles(self.x[site], self.y[site], max(2.0, 0.46 * self.cell)))
        return lines

    def _pixels(self, colours: Colours) -> Colours:
        pixels = np.zeros((self.geometry.rows, self.geometry.columns, 4), np.uint8)
        pixels[self.geometry.row, self.geometry.column] = colours
        return pixels


def spin_colours(spins: Spins) -> Colours:
    return SPIN_COLOURS[(spins > 0).astype(int)]


def differences(spins: Spins, reference: Spins, symmetric: bool) -> NDArray[np.bool_]:
    """Where they differ. If flipping every spin costs nothing (`symmetric`), the smaller of the two sides."""
    differs: NDArray[np.bool_] = spins != reference
    return ~differs if symmetric and 2 * differs.sum() > len(differs) else differs


def rim(picture: Picture, geometry: Geometry) -> float:
    """The margin that a large board needs."""
    return round(0.7 * picture.viewport.font) if geometry.is_torus else 3
