"""A generation's members: their energies, their overlaps, and a child against its parents."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.board import spin_colours
from gra_viz.scenes.boards import small_boards
from gra_viz.scenes.level import Level
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Box, Image, Key, Path, Picture, Viewport, chain, padded
from solver import StepKind as Kind
from solver.arrays import Spins
from solver.stepping.steps import Frame

MOST_COMPARED = 64
MOST_PARENTS = 4


def population_picture(frame: Frame, level: Level, child: Spins | None, viewport: Viewport) -> Picture:
    """`level` holds the blocks of the frame's parents, if it has any; `child` is on the original sites."""
    count = len(frame.old.energies)
    picture = Picture(
        viewport, f"{count:,} members" + (f", {len(frame.parents)} are parents" if frame.parents else "")
    )
    energies, overlaps, children = viewport.box.grid(3, 1)
    _energies(picture, energies, frame)
    _overlaps(picture, overlaps, frame)
    if child is None or not frame.parents:
        picture.write(children.middle, children.height / 2, "no child yet")
    else:
        _child(picture, children, level, child, frame.symmetric)
    picture.legend = [
        Key("star", (palette.ORANGE,), "parent"),
        Key("circle", (palette.GREY,), "used"),
        Key("hollow", (palette.BLUE,), "waiting"),
        Key(
            "ramp",
            palette.OVERLAP_RAMP,
            "overlap |q| from 0 to 1" if frame.symmetric else "overlap q from −1 to 1",
        ),
        Key("cell", (palette.UP, palette.DOWN), "the child’s +1, −1"),
        Key("cell", (palette.BEST_PREFIX,), "flipped from that parent"),
    ]
    return picture


def overlaps(frame: Frame) -> np.ndarray:
    spins = frame.old.spins[:MOST_COMPARED].astype(np.float32)
    return (spins @ spins.T).astype(float) / max(spins.shape[1], 1)


def _energies(picture: Picture, box: Box, frame: Frame) -> None:
    font, energies = picture.viewport.font, frame.energies
    plot, small = box.inset(3.6 * font, 2.2 * font, 8, 1.8 * font), 0.82 * font
    low, high = padded(energies)
    x = plot.x + plot.width * (np.arange(len(energies)) + 0.5) / len(energies)
    y = plot.y + plot.height * (energies - low) / (high - low)
    picture.paths.append(
        Path(chain(plot.x, plot.x, plot.x + plot.width), chain(plot.top, plot.y, plot.y), palette.GREY)
    )
    picture.write(plot.x, plot.top + 0.9 * font, "energy", 0.92 * font)
    picture.write(plot.middle, plot.y - 1.5 * font, "member", 0.92 * font)
    ends = np.unique([energies.argmin(), energies.argmax()])
    picture.write(
        plot.x - 3,
        y[ends],
        [narration.number(energy, 5) for energy in energies[ends]],
        small,
        align="right",
    )
    picture.write(x[[0, -1]], plot.y - 0.65 * font, ["1", f"{len(energies):,}"], small)
    role = np.zeros(len(energies), int)
    role[list(frame.used)], role[list(frame.parents)] = 1, 2
    size = float(np.clip(plot.width / len(energies), 3, 0.65 * font))
    picture.mark(x[role == 0], y[role == 0], "circle", size, None, palette.BLUE, 1.3)
    picture.mark(x[role == 1], y[role == 1], "circle", size, palette.GREY)
    picture.mark(x[role == 2], y[role == 2], "star", 1.05 * font, palette.ORANGE)


def _overlaps(picture: Picture, box: Box, frame: Frame) -> None:
    font, overlap = picture.viewport.font, overlaps(frame)
    room = box.inset(1.8 * font, 2.2 * font, 6, 1.8 * font)
    side = min(room.width, room.height)
    square = Box(room.middle - side / 2, room.y + (room.height - side) / 2, side, side)
    fractions = abs(overlap) if frame.symmetric else (overlap + 1) / 2
    picture.images.append(Image(palette.ramp(palette.OVERLAP_RAMP, fractions), square))
    picture.write(square.middle, square.top + 0.9 * font, "overlaps", 0.92 * font)
    picture.write(square.middle, square.y - 1.5 * font, "member × member", 0.92 * font)
    ends, half = ["1", str(len(overlap))], side / len(overlap) / 2
    picture.write([square.x + half, square.x + side - half], square.y - 0.65 * font, ends, 0.82 * font)
    picture.write(square.x - 3, [square.top - half, square.y + half], ends, 0.82 * font, align="right")


def _child(picture: Picture, box: Box, level: Level, child: Spins, symmetric: bool) -> None:
    parents = level.parents[:MOST_PARENTS]
    titles = [f"child vs {number + 1}" for number in range(len(parents))]
    for board, parent in zip(small_boards(picture, level.geometry, box, titles), parents, strict=True):
        flipped = child != parent
        if symmetric and flipped.mean() > 0.5:  # S and −S are one configuration
            flipped = ~flipped
        colours = spin_colours(child)
        colours[flipped] = palette.rgba(palette.BEST_PREFIX)
        board.fill(colours)
        board.frame()
        if level.geometry.lattice:
            picture.paths.append(
                Path(*board.around(flipped), palette.OUTLINE, np.clip(board.cell / 5, 0.5, 1.5))
            )


def population_view(moment: Moment, viewport: Viewport) -> Picture:
    return population_picture(_members(moment), moment.level, _newborn(moment), viewport)


def _members(moment: Moment) -> Frame:
    if moment.step.renormalizations:
        return moment.frame
    frame, made = moment.frame, moment.step.produced
    return Frame(
        frame.instance,
        frame.constant,
        made._replace(spins=moment.step.configurations, energies=moment.step.energies - frame.constant),
        symmetric=frame.symmetric,
    )


def _newborn(moment: Moment) -> Spins | None:
    step = moment.step
    in_the_making = step.search is not None or step.kind in (
        Kind.RAISING,
        Kind.RULE_5_PRIME,
        Kind.CHILDREN,
    )
    return step.lift(step.configurations[0]) if in_the_making and moment.level.depth else None
