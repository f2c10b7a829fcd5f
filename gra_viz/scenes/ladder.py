"""Every level of the current recursion, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.bars import histogram
from gra_viz.scenes.boards import board_for
from gra_viz.scenes.level import Level
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport, rectangles
from gra_viz.scenes.selection import Selection, Spot
from solver.arrays import Floats


class Rung(NamedTuple):
    """The part of the ladder that stands for one level, and can be clicked."""

    box: Box
    depth: int

    def hit(self, x: float, y: float) -> Selection | None:
        return Selection("level", (self.depth,)) if self.box.holds(x, y) else None

    def targets(self) -> tuple[Floats, Floats]:
        return np.array([self.box.middle]), np.array([self.box.top - 1])

    def trace(self, spot: Spot) -> list[tuple[Floats, Floats]]:
        return []


def ladder_picture(levels: Sequence[Level], viewport: Viewport, shown: int) -> Picture:
    picture, font = Picture(viewport, " > ".join(f"{len(level.sizes):,}" for level in levels)), viewport.font
    columns = max(len(levels), 3)
    spare = max(0.0, viewport.height - 2.2 * viewport.width / columns - 9 * font) / 2
    for level, column in zip(levels, viewport.box.inset(0, spare, 0, spare).grid(columns, 1), strict=False):
        column = column.inset(2, 1, 2, 1)
        narrow = column.width < 8.5 * font
        picture.regions.append(Rung(column, level.depth))
        if level.depth == shown:
            corners = column.x, column.y, column.x + column.width, column.top
            picture.paths.append(Path(*rectangles(*corners), palette.BLUE, 2))
        name = "N" + ("", "′", "″", "‴")[level.depth] if level.depth < 4 else f"N({level.depth})"
        title = f"{len(level.sizes):,}" if column.width < 6.5 * font else f"{name} = {len(level.sizes):,}"
        picture.write(column.middle, column.top - 0.9 * font, title, bold=True)
        side = min(column.width - 10, 0.46 * column.height)
        room = Box(column.x + 5, column.top - 1.8 * font - side, column.width - 10, side)
        board = board_for(picture, level.geometry, room, small=True)
        board.fill(level.colours[level.owner])
        if board.cell**2 * len(level.owner) >= 16 * len(level.sizes):  # else walls would hide the blocks
            board.outline(level.owner, palette.OUTLINE if level.depth else palette.GREY, 0.9)
        above, below = column.inset(top=2 * font + side).grid(1, 2)
        sizes, couplings = level.sizes.astype(float), level.instance.bonds.coupling
        histogram(picture, above, sizes, "size" if narrow else "block size", palette.GREEN, logarithmic=True)
        histogram(picture, below, couplings, "J" if narrow else "coupling", palette.BLUE)
    picture.legend = [
        Key("cell", palette.CLUSTERS[:3], "blocks, by signature"),
        Key("cell", (palette.GREEN,), "blocks by size (log scale)"),
        Key("cell", (palette.BLUE,), "bonds by coupling"),
        Key("line", (palette.BLUE,), "the level on show"),
    ]
    return picture


def ladder_view(moment: Moment, viewport: Viewport) -> Picture:
    return ladder_picture(moment.levels, viewport, moment.level.depth)
