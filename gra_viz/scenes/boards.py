"""Chooses the board that suits a geometry, and lays several out side by side."""

from __future__ import annotations

import math

from gra_viz.scenes.board import Board
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.graph_board import GraphBoard
from gra_viz.scenes.picture import Box, Picture
from gra_viz.scenes.zoom import Window


def board_for(
    picture: Picture, geometry: Geometry, box: Box, small: bool = False, window: Window | None = None
) -> Board:
    return (Board if geometry.lattice else GraphBoard)(picture, geometry, box, small, window)


def small_boards(
    picture: Picture, geometry: Geometry, box: Box, titles: list[str], window: Window | None = None
) -> list[Board]:
    """Titled boards side by side, in as many rows as makes them largest."""
    font, shape = picture.viewport.font, geometry.columns / geometry.rows
    heading = 1.35 * font

    def side(columns: int) -> float:
        return min(
            box.width / columns - 6, (box.height / math.ceil(len(titles) / columns) - heading - 4) * shape
        )

    columns = max(range(len(titles), 0, -1), key=side, default=1)
    rows = math.ceil(len(titles) / columns)
    spare = max(0.0, box.height - rows * (side(columns) / shape + heading + 6)) / 2 if titles else 0
    boards = []
    for title, cell in zip(titles, box.inset(0, spare, 0, spare).grid(columns, max(rows, 1)), strict=False):
        board = board_for(picture, geometry, cell.inset(3, 4, 3, heading), True, window)
        if 0.5 * font * len(title) > cell.width:
            title = title.split()[-1]
        picture.write(board.box.middle, board.box.top + 0.6 * font, title, 0.92 * font)
        boards.append(board)
    return boards
