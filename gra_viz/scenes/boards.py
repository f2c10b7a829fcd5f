"""Chooses the board that suits a geometry, and lays several out side by side."""

from __future__ import annotations

import math

from gra_viz.scenes.board import Board
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.graph_board import GraphBoard
from gra_viz.scenes.labels import name_slices, widths
from gra_viz.scenes.picture import Box, Picture
from gra_viz.scenes.zoom import Window

HEADING = 1.35
"""The height of a small board's title, in units of the font size."""
GAP = 6


def board_for(
    picture: Picture, geometry: Geometry, box: Box, small: bool = False, window: Window | None = None
) -> Board:
    return (Board if geometry.lattice else GraphBoard)(picture, geometry, box, small, window)


def large_board(picture: Picture, geometry: Geometry, box: Box, window: Window | None = None) -> Board:
    """A view's main board, with the names of its slices if it has any."""
    if geometry.lattice and len(geometry.lattice.shape) > 2:
        box = box.inset(top=0.9 * picture.viewport.font)
    board = board_for(picture, geometry, box, window=window)
    name_slices(board)
    return board


def small_cell(picture: Picture, geometry: Geometry, box: Box, count: int) -> float:
    """How large the cells of `count` small boards would be."""
    return _arrange(picture, geometry, box, count)[0] / geometry.columns


def small_boards(
    picture: Picture, geometry: Geometry, box: Box, titles: list[str], window: Window | None = None
) -> list[Board]:
    """Titled boards side by side, in as many rows as makes them largest."""
    if not titles:
        return []
    font, shape = picture.viewport.font, geometry.columns / geometry.rows
    side, columns = _arrange(picture, geometry, box, len(titles))
    rows = math.ceil(len(titles) / columns)
    across = max(0.0, box.width - columns * (side + GAP + font)) / 2
    down = max(0.0, box.height - rows * (side / shape + HEADING * font + GAP)) / 2
    cells = box.inset(across, down, across, down).grid(columns, rows)
    size = 0.88 * font
    if widths(titles, size).max() > cells[0].width - 1:
        titles = [title.split()[-1] for title in titles]
    # Boards in slices stand further apart than their slices do.
    margin = GAP / 2 + 0.05 * side * bool(geometry.lattice and len(geometry.lattice.shape) > 2)
    boards = []
    for title, cell in zip(titles, cells, strict=False):
        board = board_for(picture, geometry, cell.inset(margin, 4, margin, HEADING * font), True, window)
        picture.write(board.box.middle, board.box.top + 0.6 * font, title, size)
        boards.append(board)
    return boards


def _arrange(picture: Picture, geometry: Geometry, box: Box, count: int) -> tuple[float, int]:
    """The greatest width that `count` boards can have, and how many then stand in a row."""
    shape, heading = geometry.columns / geometry.rows, HEADING * picture.viewport.font
    return max(
        (min(box.width / columns - GAP, (box.height / rows - heading - 4) * shape), columns)
        for rows in range(1, count + 1)
        for columns in [math.ceil(count / rows)]
    )
