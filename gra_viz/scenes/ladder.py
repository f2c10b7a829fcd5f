"""Every level of the current recursion, or of the tuned method's descent, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.bars import histogram
from gra_viz.scenes.boards import board_for
from gra_viz.scenes.descent import Stage
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.palette import Colours
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport, rectangles
from gra_viz.scenes.selection import Selection, Spot
from gra_viz.scenes.zoom import Window
from solver.arrays import Floats, Integers

HISTOGRAM_KEYS = (
    Key("cell", (palette.GREEN,), "blocks by size (log scale)"),
    Key("cell", (palette.BLUE,), "bonds by coupling"),
)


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


class Column(NamedTuple):
    """What the ladder draws of one level."""

    depth: int
    owner: Integers  # each original site's block
    colours: Colours  # by block
    couplings: Floats
    note: str = ""


def ladder_picture(
    levels: Sequence[Level], viewport: Viewport, shown: int, window: Window | None = None
) -> Picture:
    picture = Picture(viewport, " > ".join(f"{len(level.sizes):,}" for level in levels))
    for level, box in zip(levels, _boxes(viewport, len(levels)), strict=False):
        picture.regions.append(Rung(box, level.depth))
        if level.depth == shown:
            picture.paths.append(Path(*rectangles(box.x, box.y, box.x + box.width, box.top), palette.BLUE, 2))
        column = Column(level.depth, level.owner, level.colours, level.instance.bonds.coupling)
        _draw(picture, level.geometry, box, column, window)
    picture.legend = [
        *([Key("cell", palette.CLUSTERS[:3], "blocks, by signature")] if len(levels) > 1 else []),
        *HISTOGRAM_KEYS,
        Key("line", (palette.BLUE,), "the level on show"),
    ]
    return picture


def descent_picture(
    geometry: Geometry, stages: Sequence[Stage], viewport: Viewport, window: Window
) -> Picture:
    """A descent can have twenty levels, so as many are drawn as fit, from its first to its last."""
    sizes = [f"{stage.instance.size:,}" for stage in stages]
    route = " > ".join(sizes if len(sizes) <= 4 else [*sizes[:2], "…", sizes[-1]])
    picture = Picture(viewport, f"the tuned method: {route}")
    count = min(len(stages), max(3, int(viewport.width / (8.5 * viewport.font))))
    depths = np.linspace(0, len(stages) - 1, count).round().astype(int).tolist()
    noise, boxes = narration.energy_noise(geometry.instance), _boxes(viewport, count)
    for depth, box in zip(depths, boxes, strict=False):
        instance, owner, energy = stages[depth].instance, stages[depth].owner, stages[depth].energy
        rank = np.argsort(np.argsort(-np.bincount(owner), kind="stable"))
        colours = palette.cluster_colours(rank % len(palette.CLUSTERS)) if depth else Level(geometry).colours
        note = narration.number(energy, noise=noise)
        _draw(picture, geometry, box, Column(depth, owner, colours, instance.bonds.coupling, note), window)
    if len(stages) == 1:
        lines = [
            "The tuned method made no blocks:",
            "annealing and local search left",
            "nothing to renormalize.",
        ]
        rise = 1.4 * viewport.font * np.array([1, 0, -1])
        picture.write(boxes[2].x, viewport.height / 2 + rise, lines, min(viewport.font, viewport.width / 29))
    some = f", {count} of {len(stages)} levels" if count < len(stages) else ""
    picture.legend = [
        Key("", (), f"the tuned method’s deepest descent{some}"),
        Key("", (), "under N: the best energy so far"),
        *([Key("cell", palette.CLUSTERS[:3], "blocks")] if len(stages) > 1 else []),
        *HISTOGRAM_KEYS,
    ]
    return picture


def _boxes(viewport: Viewport, count: int) -> list[Box]:
    columns = max(count, 3)
    spare = max(0.0, viewport.height - 2.2 * viewport.width / columns - 9 * viewport.font) / 2
    return [box.inset(2, 1, 2, 1) for box in viewport.box.inset(0, spare, 0, spare).grid(columns, 1)]


def _draw(picture: Picture, geometry: Geometry, box: Box, column: Column, window: Window | None) -> None:
    font, (depth, owner, colours, couplings, note) = picture.viewport.font, column
    sizes, narrow = np.bincount(owner).astype(float), box.width < 8.5 * font
    name = "N" + ("", "′", "″", "‴")[depth] if depth < 4 else f"N({depth})"
    title = f"{len(sizes):,}" if box.width < 6.5 * font else f"{name} = {len(sizes):,}"
    picture.write(box.middle, box.top - 0.9 * font, title, bold=True)
    if note:
        picture.write(box.middle, box.top - 2.1 * font, note, 0.92 * font)
        box = box.inset(top=1.2 * font)
    side = min(box.width - 10, 0.46 * box.height)
    room = Box(box.x + 5, box.top - 1.8 * font - side, box.width - 10, side)
    board = board_for(picture, geometry, room, small=True, window=window)
    board.fill(colours[owner])
    if board.cell**2 * len(owner) >= 16 * len(sizes):  # else walls would hide the blocks
        board.outline(owner, palette.OUTLINE if depth else palette.GREY, 0.9)
    above, below = box.inset(top=2 * font + side).grid(1, 2)
    histogram(picture, above, sizes, "size" if narrow else "block size", palette.GREEN, logarithmic=True)
    histogram(picture, below, couplings, "J" if narrow else "coupling", palette.BLUE)


def ladder_view(moment: Moment, viewport: Viewport) -> Picture:
    if moment.tuned and moment.ended:
        return descent_picture(moment.scenes.geometry, moment.tuned.stages, viewport, moment.look.zoom)
    recalled = moment.recalled
    picture = ladder_picture(recalled.levels, viewport, recalled.level.depth, moment.look.zoom)
    if recalled is not moment and recalled.step.generation:
        picture.caption = f"last family: {picture.caption}"
    return picture
