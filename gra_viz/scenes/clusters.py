"""The paper's figure: the parents side by side, and the lattice cut into signature clusters."""

from __future__ import annotations

import math

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.board import Board, rim
from gra_viz.scenes.boards import board_for, small_boards
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level, letters
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport, chain
from solver import StepKind as Kind
from solver.arrays import Spins

MOST_SMALL = 12
MOST_LETTERED = 700
MOST_SIGNED = 1100
SMALLEST_SIGN = 5.7

SPIN_KEYS = [Key("cell", (palette.UP,), "▲ spin +1"), Key("cell", (palette.DOWN,), "▼ spin −1")]


def clusters_picture(level: Level, viewport: Viewport, phase: str = "blocks") -> Picture:
    """`phase` says how far the clusters have formed: "walls", "signatures", "clusters" or "blocks"."""
    geometry, parents, k = level.geometry, level.parents, len(level.parents)
    picture = Picture(viewport, f"{k} parents, {level.blocks.size:,} clusters")
    if level.depth > 1:
        picture.caption += f" of level {level.depth - 1} blocks"
    if k > MOST_SMALL:
        picture.caption += f" ({MOST_SMALL} parents drawn)"
    shown = list(range(k)) if k <= MOST_SMALL else [*range(MOST_SMALL - 1), k - 1]
    small, main = _split(picture, geometry)
    boards = _configurations(picture, geometry, small, parents[shown], [f"parent {n + 1}" for n in shown])

    board = board_for(picture, geometry, main)
    colours = level.colours[level.owner]
    board.fill(colours)
    board.wrap_around(colours)
    picture.legend = [*SPIN_KEYS, Key("cell", palette.CLUSTERS[:3], "one colour and letter per signature")]
    if level.depth > 1 and geometry.lattice:
        finer = Level(geometry, level.ladder[:-1])
        picture.paths.append(Path(*board.walls(finer.owner), palette.WHITE, 1.2))
        picture.legend.append(Key("line", (palette.WHITE,), "earlier block"))

    if phase == "walls":
        board.outline(level.owner, weight=0.6)
        picture.legend.append(
            Key("line", (palette.OUTLINE,), "earlier walls" if geometry.lattice else "uncut bond")
        )
        flipped = parents[0] != parents[-1]
        if geometry.lattice:
            site, beyond = geometry.sides[:2]
            wall = (beyond >= 0) & (flipped[site] != flipped[beyond])
            for target in (board, boards[-1]):
                width = min(4.0, max(1.2, target.cell / 5))
                picture.paths.append(Path(*target.strokes(wall, 1.0, along=True), palette.RED, width))
        else:
            picture.paths.append(Path(*board.around(flipped), palette.RED, 1.5))
        picture.legend.append(Key("line", (palette.RED,), f"where parent {k} turns against parent 1"))
    elif phase != "signatures":
        board.outline(level.owner)
        picture.legend.append(
            Key("line", (palette.OUTLINE,), "cluster edge" if geometry.lattice else "bond in a cluster")
        )
    picture.legend.append(_letter(board, level, phase))
    picture.legend += _arrangement(geometry)
    return picture


def configurations_picture(
    geometry: Geometry, configurations: Spins, viewport: Viewport, caption: str
) -> Picture:
    """For steps without parents: the first configuration large, and all of them small beside it."""
    picture = Picture(viewport, caption, legend=[*SPIN_KEYS])
    small, main = _split(picture, geometry)
    if len(configurations) > 1:
        shown = configurations[:MOST_SMALL]
        _configurations(picture, geometry, small, shown, [f"no. {n + 1}" for n in range(len(shown))])
        picture.legend.append(Key("", (), "large: no. 1, the best"))
    else:
        main = viewport.box.inset(*[3] * 4)
    board = board_for(picture, geometry, main)
    board.fill_spins(configurations[0])
    if geometry.lattice:
        board.outline(np.zeros(geometry.instance.size), palette.GREY, 0.5)
    if board.cell >= 9 and geometry.instance.size <= 2 * MOST_LETTERED:
        board.arrows(configurations[0], 0.3 if board.dots else 0.42)
    if geometry.note:
        picture.legend.append(Key("", (), geometry.note))
    return picture


def _split(picture: Picture, geometry: Geometry) -> tuple[Box, Box]:
    """Room for the small boards and for the large one: side by side, or above each other if that is larger."""
    box, shape, margin = picture.viewport.box, geometry.columns / geometry.rows, rim(picture, geometry)
    beside = min(0.68 * box.width, (box.height - 2 * margin) * shape + 2 * margin)
    below = min(box.width, 0.7 * box.height * shape)
    if beside >= below:
        small, main = box.inset(right=beside + 4), box.inset(left=box.width - beside)
    else:
        small, main = box.inset(bottom=below / shape + 4), box.inset(top=box.height - below / shape)
    return small, main.inset(*[margin] * 4)


def _configurations(
    picture: Picture, geometry: Geometry, box: Box, spins: Spins, titles: list[str]
) -> list[Board]:
    boards = small_boards(picture, geometry, box, titles)
    for board, configuration in zip(boards, spins, strict=True):
        board.fill_spins(configuration)
        board.frame()
        if board.cell >= 13 and spins.size <= 2 * MOST_LETTERED:
            board.arrows(configuration, 0.5)
    return boards


def _letter(board: Board, level: Level, phase: str) -> Key:
    """Write in the cells as much as fits, and return the legend's word for it."""
    picture, cell, owner = board.picture, board.cell * (0.66 if board.dots else 1), level.owner
    font = picture.viewport.font
    if phase != "clusters" and len(owner) <= MOST_SIGNED and _write_signatures(board, level, cell):
        return Key("", (), "in a cell: parent 1’s spin over the signature")

    size = max(8.0, min(0.55 * cell, 1.3 * font))
    whole = phase in ("walls", "signatures")
    blocks = np.flatnonzero(level.sizes * cell**2 >= 2 * size**2)[:MOST_LETTERED]
    names = np.array([letters(level.signature[n]) if whole else level.names[n] for n in blocks.tolist()], str)
    anchors, geometry = level.anchors[blocks], level.geometry
    fits = np.ones(len(blocks), bool)
    for side in (-1, 1):  # both ends of a name must lie in its own cluster
        column = np.floor(
            geometry.column[anchors] + 0.5 + side * 0.33 * size * np.char.str_len(names) / cell
        ).astype(int)
        site = np.pad(geometry.site_at, ((0, 0), (1, 1)), constant_values=-1)[
            geometry.row[anchors], np.clip(column + 1, 0, geometry.columns + 1)
        ]
        fits &= (site >= 0) & (owner[site] == blocks)
    picture.write(
        board.x[anchors[fits]], board.y[anchors[fits]], names[fits].tolist(), size, palette.OUTLINE, bold=True
    )
    return Key("", (), "B: a signature" if whole else "B2: signature B, piece 2")


def _write_signatures(board: Board, level: Level, cell: float) -> bool:
    """If they fit. The signs are strokes, which stay crisp when small and do not depend on a font's widths."""
    signs = level.blocks.configurations[1:, level.owner]
    roomy = 0.6 * board.picture.viewport.font

    def pitch_in(rows: int) -> float:
        return min(0.86 * cell / max(math.ceil(len(signs) / rows), rows + 1.05), 1.6 * roomy)

    rows = max((1, 2, 3), key=lambda rows: min(pitch_in(rows), 0.85 * roomy))
    columns, pitch = math.ceil(max(len(signs), 1) / rows), pitch_in(rows)
    if pitch < SMALLEST_SIGN:
        return False
    pitch = math.floor(pitch + 0.3)
    row, column = (part[:, None] for part in np.divmod(np.arange(len(signs)), columns))
    x = np.floor(board.x + pitch * (column - (columns - 1) / 2)) + 0.5
    y = np.floor(board.y - pitch * (row - (rows - 2.05) / 2)) + 0.5
    arm, plus = math.floor(0.3 * pitch) + 0.5, signs > 0
    across = chain((x - arm).ravel(), (x + arm).ravel()), chain(y.ravel(), y.ravel())
    upright = chain(x[plus], x[plus]), chain(y[plus] - arm, y[plus] + arm)
    xs, ys = (np.concatenate(part) for part in zip(across, upright, strict=True))
    board.picture.paths.append(Path(xs, ys, palette.OUTLINE, max(1.0, pitch / 8)))
    board.arrows(level.parents[0], 1.1 * pitch / board.cell, lift=pitch * (rows + 0.05) / 2 / board.cell)
    return True


def _arrangement(geometry: Geometry) -> list[Key]:
    note = "faint rim: the far edge" if geometry.is_torus else geometry.note
    return [Key("", (), note)] if note else []


def clusters_view(moment: Moment, viewport: Viewport) -> Picture:
    if moment.level.depth:
        return clusters_picture(moment.level, viewport, moment.phase)
    return configurations_picture(moment.level.geometry, *_without_parents(moment, viewport))


def _without_parents(moment: Moment, viewport: Viewport) -> tuple[Spins, Viewport, str]:
    step = moment.step
    if step.renormalizations:  # looking at level 0 from within a family
        return step.frames[0].old.spins, viewport, "the old generation"
    if step.family is not None:
        return step.configurations, viewport, f"no parents yet: random start {step.family + 1}"
    if step.kind is Kind.RESULT:
        return step.configurations, viewport, "the result"
    return (
        step.configurations,
        viewport,
        f"between families: the {len(step.energies):,} of this generation",
    )
