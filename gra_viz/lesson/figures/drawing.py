"""What the lesson's still pictures are made of: titled boards, spins on their bonds, and a chart's frame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gra_viz.scenes import palette
from gra_viz.scenes.board import Board
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Box, Key, Path, Picture, chain
from solver import Instance
from solver.arrays import Floats, Integers, Spins

LINE = 1.5
"""The height of a line of words, in units of the font size."""
SPINS_KEY = Key("cell", (palette.UP, palette.DOWN), "spin up, down")
BOND_KEYS = (Key("line", (palette.BLUE,), "satisfied"), Key("line", (palette.RED,), "unsatisfied"))


def is_wide(picture: Picture) -> bool:
    return picture.viewport.width > 1.2 * picture.viewport.height


def split(box: Box, share: float, across: bool) -> tuple[Box, Box]:
    """The left or upper part, which has this share of the box, and the rest."""
    if across:
        return box.inset(right=(1 - share) * box.width), box.inset(left=share * box.width)
    return box.inset(bottom=(1 - share) * box.height), box.inset(top=share * box.height)


def best_grid(box: Box, count: int, words: float) -> list[Box]:
    """Room for `count` square boards, as large as can be, each with this height of words."""

    def side(columns: int) -> float:
        return min(box.width / columns, box.height / -(-count // columns) - words)

    columns = max(range(1, count + 1), key=side)
    return box.grid(columns, -(-count // columns))[:count]


def titled(
    picture: Picture, geometry: Geometry, box: Box, title: str = "", notes: Sequence[str] = ()
) -> Board:
    """A board with its title just above it and its notes just below."""
    font = picture.viewport.font
    gap = 0.3 * font
    room = box.inset(gap, gap + LINE * font * len(notes), gap, gap + LINE * font * bool(title))
    board = Board(picture, geometry, room)
    if title:
        picture.write(board.box.middle, board.box.top + 0.85 * font, title, bold=True)
    for line, note in enumerate(notes):
        picture.write(board.box.middle, board.box.y - (0.95 + 1.35 * line) * font, note)
    return board


def paint_blocks(board: Board, level: Level, lit: NDArray[np.bool_] | None = None) -> None:
    """Each block in its colour, within its walls. If some blocks are `lit`, the others are pale."""
    colours = level.colours
    if lit is not None:
        colours = np.where(lit[:, None], colours, palette.rgba(palette.PAPER))
    board.fill(colours[level.owner])
    board.outline(level.owner)


def name_blocks(board: Board, level: Level, blocks: Integers, taken: ArrayLike = ()) -> None:
    """Write each name near the middle of its block, off the `taken` sites if there are others."""
    places, everywhere = board.x + 1j * board.y, np.arange(len(level.owner))
    distance = abs(places - places[level.anchors][level.owner]) + 1e6 * np.isin(everywhere, taken)
    sites = [np.where(level.owner == block, distance, np.inf).argmin() for block in blocks]
    names = [level.names[block] for block in blocks]
    size = min(1.3 * board.picture.viewport.font, 0.6 * board.cell)
    board.picture.write(board.x[sites], board.y[sites], names, size, palette.OUTLINE, bold=True)


def unsatisfied(instance: Instance, spins: Spins) -> NDArray[np.bool_]:
    first, second, coupling = instance.bonds
    return coupling * spins[first] * spins[second] < 0


def draw_bonds(board: Board, spins: Spins, width: float, among: NDArray[np.bool_] | bool = True) -> None:
    """Bonds from spin to spin, in the colours that the boards for flipping by hand give them."""
    first, second, _ = board.geometry.instance.bonds
    broken = unsatisfied(board.geometry.instance, spins)
    for chosen, colour in ((~broken & among, palette.BLUE), (broken & among, palette.RED)):
        board.picture.paths.append(Path(*board.links(first[chosen], second[chosen]), colour, width))


def draw_spins(board: Board, spins: Spins, size: float) -> None:
    """A disc with an arrowhead for each spin, `size` cells across."""
    for sign, shape, disc, head in (
        (1, "triangle", palette.UP, palette.WALL),
        (-1, "inverted_triangle", palette.WALL, palette.UP),
    ):
        x, y = board.x[spins == sign], board.y[spins == sign]
        board.picture.mark(x, y, "circle", size * board.cell, disc, palette.GREY)
        board.picture.mark(x, y + 0.04 * sign * size * board.cell, shape, 0.55 * size * board.cell, head)


def draw_walls(board: Board, labels: NDArray[np.generic], within: Integers | None = None) -> None:
    """Red lines between sites of different labels; with `within`, only where they cut one of those blocks."""
    site, beyond = board.geometry.sides[:2]
    chosen = (beyond >= 0) & (labels[site] != labels[beyond])
    if within is not None:
        chosen &= within[site] == within[beyond]
    width = float(np.clip(board.cell / 5, 1.8, 5))
    board.picture.paths.append(Path(*board.strokes(chosen, 1.0, along=True), palette.RED, width))


def excess(energy: float, ground: float) -> str:
    """How far an energy lies above the ground state's, as a percentage."""
    share = max(0.0, (energy - ground) / abs(ground))
    return "0%" if share < 1e-9 else f"{share:.0%}" if share >= 0.1 else f"{share:.1%}"


def signed(value: float, places: int = 2) -> str:
    return f"{value:+z.{places}f}".replace("-", "−")


class Chart(NamedTuple):
    """A pair of axes in a box of a picture, which can share that picture with boards."""

    box: Box
    x_range: tuple[float, float]
    y_range: tuple[float, float]

    def place(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        box = self.box
        return (
            np.interp(np.asarray(x, float), self.x_range, (box.x, box.x + box.width)),
            np.interp(np.asarray(y, float), self.y_range, (box.y, box.top)),
        )

    def frame(
        self,
        picture: Picture,
        title: str,
        x_label: str,
        x_ticks: Mapping[float, str],
        y_ticks: Mapping[float, str],
    ) -> None:
        """A faint rule at each of `y_ticks`. The title stands above the box, and says what the height is."""
        box, font = self.box, picture.viewport.font
        x, y = self.place(list(x_ticks), list(y_ticks))
        picture.paths.append(
            Path(chain(box.x + 0 * y, box.x + box.width), chain(y, y), palette.GREY, alpha=0.4)
        )
        picture.write(box.x - 0.5 * font, y, list(y_ticks.values()), align="right")
        picture.write(x, box.y - 0.9 * font, list(x_ticks.values()))
        picture.write(box.middle, box.y - 2.2 * font, x_label)
        picture.write(box.x - 2 * font, box.top + 1.1 * font, title, align="left", bold=True)
