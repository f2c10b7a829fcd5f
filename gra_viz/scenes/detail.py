"""What a board shows once its cells are large: signatures, and the couplings themselves."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.board import Board
from gra_viz.scenes.labels import SMALLEST_TEXT, name_regions, widths, write_apart
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Key, Path, chain
from solver.arrays import Floats, Integers, Spins

MOST_SIGNED = 1100
SMALLEST_SIGN = 5.7
MOST_COUPLED, MOST_NUMBERED = 64, 36
"""The most sites in view with which bonds are drawn, and with which they get numbers."""
MOST_BONDS = 150
BOND_CELL, NUMBER_CELL = 3.6, 5.0
"""The cells, in units of the font size, from which bonds are drawn and from which they get numbers."""


def room_of(board: Board) -> float:
    """The side of a square that each site in view has to itself. A dot has none, since it hides strokes."""
    if board.geometry.lattice:
        return board.cell
    if not 1 < board.visible.sum() <= MOST_SIGNED // 2:
        return 0.0
    x, y = board.x[board.visible], board.y[board.visible]
    apart = np.maximum(abs(x[:, None] - x), abs(y[:, None] - y))[np.triu_indices(len(x), 1)]
    return min(0.66 * board.cell, float(apart.min()))


def write_signatures(board: Board, level: Level, room: float, name: Callable[[int], str] | None) -> bool:
    """Parent 1's spin over the signature in each cell, if they fit, and `name` beside one spin of each cluster.

    The signs are strokes, which stay crisp when small and do not depend on a font's widths.
    """
    picture, count = board.picture, len(level.parents) - 1
    roomy = 0.6 * picture.viewport.font

    def pitch_in(rows: int) -> float:
        return min(0.86 * room / max(math.ceil(count / rows), rows + 1.05), 1.6 * roomy)

    rows = max((1, 2, 3, 4), key=lambda rows: min(pitch_in(rows), 0.85 * roomy))
    columns, pitch = math.ceil(max(count, 1) / rows), pitch_in(rows)
    if pitch < SMALLEST_SIGN:
        return False
    pitch = math.floor(pitch + 0.3)
    across, up = pitch * columns / 2, pitch * (rows + 1.05) / 2
    sites = np.flatnonzero(board.box.inset(across, up, across, up).holds_each(board.x, board.y))
    if not 0 < len(sites) <= MOST_SIGNED:
        return False
    signs = level.blocks.configurations[1:, level.owner[sites]]
    row, column = (part[:, None] for part in np.divmod(np.arange(count), columns))
    x = np.floor(board.x[sites] + pitch * (column - (columns - 1) / 2)) + 0.5
    y = np.floor(board.y[sites] - pitch * (row - (rows - 2.05) / 2)) + 0.5
    arm, plus = math.floor(0.3 * pitch) + 0.5, signs > 0
    level_strokes = chain((x - arm).ravel(), (x + arm).ravel()), chain(y.ravel(), y.ravel())
    upright = chain(x[plus], x[plus]), chain(y[plus] - arm, y[plus] + arm)
    xs, ys = (np.concatenate(part) for part in zip(level_strokes, upright, strict=True))
    picture.paths.append(Path(xs, ys, palette.WALL, max(1.0, pitch / 8)))

    x, y = board.x[sites], board.y[sites] + pitch * (rows + 0.05) / 2
    if name:
        blocks, first = np.unique(level.owner[sites], return_index=True)
        names, size = (
            [name(block) for block in blocks.tolist()],
            max(SMALLEST_TEXT, min(1.3 * pitch, picture.viewport.font)),
        )
        half = (widths(names, size) + 1.1 * pitch) / 2
        edge = np.minimum(x[first] - board.box.x, board.box.x + board.box.width - x[first])
        places = np.where(half <= np.minimum(0.47 * room, edge), x[first] + 0.55 * pitch, np.nan)
        named = write_apart(picture, places, y[first], names, size, palette.OUTLINE)
        x[first[named]] -= half[named] - 0.5 * pitch
        name_regions(board, level.owner, name, skipped=blocks)  # The edge cuts all cells of the others.
    for shape, sign in (("triangle", 1), ("inverted_triangle", -1)):
        these = level.parents[0, sites] == sign
        picture.mark(x[these], y[these] - 0.08 * sign * pitch, shape, 1.05 * pitch, palette.WALL)
    return True


def draw_couplings(board: Board, spins: Spins | None = None) -> tuple[list[Key], float]:
    """The bonds in view by sign and strength, or with more room as numbers, if they fit.

    Given `spins`, only numbers are drawn, and those of unsatisfied bonds are red. Returns the legend's
    keys, and how much of a cell's width the bonds take.
    """
    picture, font = board.picture, board.picture.viewport.font
    count = board.visible.sum()
    if board.cell < BOND_CELL * font or count > MOST_COUPLED or not (board.geometry.lattice or board.zoomed):
        return [], 0.0
    first, second, coupling, x, y = _bonds_in_view(board)
    if not 0 < len(coupling) <= MOST_BONDS:
        return [], 0.0
    strongest, size = abs(board.geometry.instance.bonds.coupling).max(), 0.78 * font
    texts = [
        narration.number(round(value, 2), 2) if strongest > 0.5 else narration.number(value, 2)
        for value in coupling.tolist()
    ]
    half = widths(texts, size) / 2
    if board.cell >= max(NUMBER_CELL * font, 3.5 * half.max()) and count <= MOST_NUMBERED:
        box = board.box
        inside = (abs(x - box.middle) + half < box.width / 2) & (y - size > box.y) & (y + size < box.top)
        if spins is None:
            kinds = [(coupling > 0, palette.DEEP_BLUE), (coupling < 0, palette.DEEP_ORANGE)]
        else:
            satisfied = coupling * spins[first] * spins[second] >= 0
            kinds = [(satisfied, palette.WALL), (~satisfied, palette.RED)]
        if spins is None and not board.geometry.lattice:
            _bars(board, first, second, coupling, x, y)
        written = np.zeros(len(x), bool)
        for chosen, colour in kinds:
            written |= write_apart(picture, np.where(inside & chosen, x, np.nan), y, texts, size, colour)
        plates = chain((x - half - 1)[written], (x + half + 1)[written]), chain(y[written], y[written])
        picture.paths.append(Path(*plates, palette.WHITE, 1.3 * size))
        return [Key("", (), "on a bond: its J")] * bool(written.any()), 2 * float(half.max())
    if spins is not None:
        return [], 0.0
    return _bars(board, first, second, coupling, x, y), 0.16 * board.cell


def _bonds_in_view(board: Board) -> tuple[Integers, Integers, Floats, Floats, Floats]:
    """Their two ends, their couplings, and the points where they are marked."""
    geometry = board.geometry
    if geometry.lattice:
        sides = geometry.sides
        x, y = board.place(sides.column, sides.row)
        seen = np.flatnonzero(board.box.inset(*[-0.01] * 4).holds_each(x, y) & (sides.beyond >= 0))
        first, second, x, y = sides.site[seen], sides.beyond[seen], x[seen], y[seen]
        coupling = Level(geometry).couplings(first, second)
    else:
        first, second, coupling = geometry.instance.bonds
        x, y = (board.x[first] + board.x[second]) / 2, (board.y[first] + board.y[second]) / 2
    real = (coupling != 0) & ~np.isnan(x)
    return first[real], second[real], coupling[real], x[real], y[real]


def _bars(
    board: Board, first: Integers, second: Integers, coupling: Floats, x: Floats, y: Floats
) -> list[Key]:
    """On a lattice a short bar across the side that two cells share, and elsewhere the whole link."""
    grade = np.ceil(
        4 * abs(coupling) / np.percentile(abs(board.geometry.instance.bonds.coupling), 90).clip(1e-300)
    )
    grade, keys = grade.clip(1, 4), []
    for sign, colour, words in ((1, palette.DEEP_BLUE, "J > 0"), (-1, palette.DEEP_ORANGE, "J < 0")):
        for strength in np.unique(grade[sign * coupling > 0]).tolist():
            these = (sign * coupling > 0) & (grade == strength)
            if board.geometry.lattice:
                level = board.geometry.row[first[these]] == board.geometry.row[second[these]]
                run, rise = 0.12 * board.cell * level, 0.12 * board.cell * ~level
                lines = board.clip(
                    chain(x[these] - run, x[these] + run), chain(y[these] - rise, y[these] + rise)
                )
                width = strength * board.cell / 30
            else:
                lines, width = board.links(first[these], second[these]), 0.7 * strength
            board.picture.paths.append(Path(*lines, colour, width))
        if (sign * coupling > 0).any():
            keys.append(Key("line", (colour,), words))
    return keys
