"""A generation's members: their energies, their overlaps, and a child against its parents."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.board import differences, spin_colours
from gra_viz.scenes.boards import small_boards
from gra_viz.scenes.labels import widths
from gra_viz.scenes.level import Level
from gra_viz.scenes.look import Look
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Box, Image, Key, Path, Picture, Viewport, chain, padded
from solver import StepKind as Kind
from solver.arrays import Spins
from solver.stepping.steps import Frame

MOST_COMPARED = 64
MOST_PARENTS = 4


def population_picture(
    frame: Frame, level: Level, child: Spins | None, viewport: Viewport, look: Look
) -> Picture:
    """`level` holds the blocks of the frame's parents, if it has any; `child` is on the original sites."""
    count = len(frame.old.energies)
    picture = Picture(
        viewport, f"{count:,} members" + (f", {len(frame.parents)} are parents" if frame.parents else "")
    )
    box = viewport.box
    if box.width >= 1.5 * box.height:
        box = box.inset(*[0, max(0.0, box.height - 0.45 * box.width) / 2] * 2)
        energies, overlaps, children = box.grid(3, 1)
    else:
        energies, overlaps = box.inset(bottom=0.42 * box.height).grid(2, 1)
        children = box.inset(top=0.58 * box.height)
    _energies(picture, energies, frame)
    _overlaps(picture, overlaps, frame)
    if child is None or not frame.parents:
        picture.write(children.middle, children.y + children.height / 2, "no child yet")
    else:
        _child(picture, children, level, child, frame.symmetric, look)
    return picture


def overlaps(frame: Frame) -> np.ndarray:
    spins = frame.old.spins[:MOST_COMPARED].astype(np.float32)
    return (spins @ spins.T).astype(float) / max(spins.shape[1], 1)


def _energies(picture: Picture, box: Box, frame: Frame) -> None:
    font, energies = picture.viewport.font, frame.energies
    small, ends = 0.82 * font, np.unique([energies.argmin(), energies.argmax()])
    ticks = [narration.number(energy, 5) for energy in energies[ends]]
    plot = box.inset(max(2 * font, widths(ticks, small).max() + 5), 2.2 * font, 8, 1.8 * font)
    low, high = padded(energies)
    x = plot.x + plot.width * (np.arange(len(energies)) + 0.5) / len(energies)
    y = plot.y + plot.height * (energies - low) / (high - low)
    picture.paths.append(
        Path(chain(plot.x, plot.x, plot.x + plot.width), chain(plot.top, plot.y, plot.y), palette.GREY)
    )
    picture.write(plot.x, plot.top + 0.9 * font, "energy", 0.92 * font)
    picture.write(plot.middle, plot.y - 1.5 * font, "member", 0.92 * font)
    picture.write(plot.x - 3, y[ends], ticks, small, align="right")
    members = sorted({0, len(energies) - 1})
    picture.write(x[members], plot.y - 0.65 * font, [f"{member + 1:,}" for member in members], small)
    role = np.zeros(len(energies), int)
    role[list(frame.used)], role[list(frame.parents)] = 1, 2
    size = float(np.clip(plot.width / len(energies), 3, 0.65 * font))
    picture.mark(x[role == 0], y[role == 0], "circle", size, None, palette.BLUE, 1.3)
    picture.mark(x[role == 1], y[role == 1], "circle", size, palette.GREY)
    picture.mark(x[role == 2], y[role == 2], "star", 1.05 * font, palette.ORANGE)
    keys = [
        Key("hollow", (palette.BLUE,), "waiting"),
        Key("circle", (palette.GREY,), "used"),
        Key("star", (palette.ORANGE,), "parent"),
    ]
    picture.legend += [keys[kind] for kind in np.unique(role)[::-1].tolist()]


def _overlaps(picture: Picture, box: Box, frame: Frame) -> None:
    font, overlap = picture.viewport.font, overlaps(frame)
    room = box.inset(1.8 * font, 2.2 * font, 6, 1.8 * font)
    side = min(room.width, room.height)
    square = Box(room.middle - side / 2, room.y + (room.height - side) / 2, side, side)
    fractions = abs(overlap) if frame.symmetric else (overlap + 1) / 2
    picture.images.append(Image(palette.ramp(palette.OVERLAP_RAMP, fractions), square))
    picture.write(square.middle, square.top + 0.9 * font, "overlaps", 0.92 * font)
    picture.write(square.middle, square.y - 1.5 * font, "member", 0.92 * font)
    members = np.unique([0, len(overlap) - 1])
    ends, along = [str(member + 1) for member in members], side * (members + 0.5) / len(overlap)
    picture.write(square.x + along, square.y - 0.65 * font, ends, 0.82 * font)
    picture.write(square.x - 3, square.top - along, ends, 0.82 * font, align="right")
    words = "overlap |q| from 0 to 1" if frame.symmetric else "overlap q from −1 to 1"
    picture.legend.append(Key("ramp", palette.OVERLAP_RAMP, words))


def _child(picture: Picture, box: Box, level: Level, child: Spins, symmetric: bool, look: Look) -> None:
    parents = level.parents[:MOST_PARENTS]
    titles = [f"child vs {number + 1}" for number in range(len(parents))]
    boards = small_boards(picture, level.geometry, box, titles, look.zoom)
    for board, parent in zip(boards, parents, strict=True):
        if look.raw:
            colours = spin_colours(child)
            colours[differences(child, parent, symmetric)] = palette.rgba(palette.DIFFERS)
            board.fill(colours)
        else:
            board.fill_against(child, parent, symmetric)
        board.frame(width=0.7)
    if look.raw:
        picture.legend.append(Key("cell", (palette.UP, palette.DOWN), "the child’s +1, −1"))
    picture.legend.append(Key("cell", (palette.DIFFERS,), "differs from that parent"))


def population_view(moment: Moment, viewport: Viewport) -> Picture:
    return population_picture(_members(moment), moment.level, _newborn(moment), viewport, moment.look)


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
