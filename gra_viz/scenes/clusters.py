"""The paper's figure: the parents side by side, and the lattice cut into signature clusters."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.board import Board, differences, rim
from gra_viz.scenes.boards import large_board, small_boards, small_cell
from gra_viz.scenes.detail import draw_couplings, room_of, write_signatures
from gra_viz.scenes.gathering import gathered
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.labels import name_regions
from gra_viz.scenes.level import Level, letters
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.narration import count
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport
from gra_viz.scenes.zoom import Window
from solver import StepKind as Kind
from solver.arrays import Spins

MOST_SMALL = 12
FEWEST_SMALL = 3
MOST_LETTERED = 700
MOST_SPELLED_OUT = 81
"""Once the clusters have formed, signatures give way to names if more sites than this are in view."""

SPIN_KEYS = [Key("cell", (palette.UP,), "▲ spin +1"), Key("cell", (palette.DOWN,), "▼ spin −1")]


def clusters_picture(
    level: Level, viewport: Viewport, phase: str = "blocks", window: Window | None = None, raw: bool = False
) -> Picture:
    """`phase` says how far the clusters have formed: "walls", "signatures", "clusters" or "blocks"."""
    level = gathered(level)
    geometry, parents, k = level.geometry, level.parents, len(level.parents)
    picture = Picture(viewport, f"{count(k, 'parent')}, {count(level.blocks.size, 'cluster')}")
    if level.depth > 1:
        picture.caption += f" of level {level.depth - 1} blocks"
    small, main = _split(picture, geometry)
    shown = _shown(picture, geometry, small, k, raw)
    if len(shown) < k:
        picture.caption += f" ({len(shown)} parents drawn)"
        shown[-1] = k - 1
    boards = _configurations(picture, geometry, small, parents, shown, "parent", window, raw)

    board = large_board(picture, geometry, main, window)
    colours = level.colours[level.owner]
    board.fill(colours)
    faded = bool(level.tints[level.owner[board.visible]].any())
    words = "signatures, paler if small" if faded else "signatures"
    picture.legend.append(Key("cell", palette.CLUSTERS[:3], words))
    if level.depth > 1 and geometry.lattice and board.cell >= 5:
        finer = Level(geometry, level.ladder[:-1])
        picture.paths.append(Path(*board.walls(finer.owner), palette.WHITE, min(1.2, board.cell / 10)))
        picture.legend.append(Key("line", (palette.WHITE,), "earlier block"))

    if phase != "signatures":
        _walls(board, level)
    if phase == "walls":
        _newest_walls(board, boards[-1], parents)
    picture.legend += _details(board, level, phase)
    if board.cell >= 12 and geometry.is_torus and not board.zoomed:
        board.wrap_around(colours)
        picture.legend.append(Key("", (), "rim: the far edge"))
    picture.legend += _arrangement(geometry)
    return picture


def configurations_picture(
    geometry: Geometry,
    configurations: Spins,
    viewport: Viewport,
    caption: str,
    window: Window | None = None,
    raw: bool = False,
) -> Picture:
    """For steps without parents. Several configurations are small, beside a large map of where they differ."""
    picture, count = Picture(viewport, caption), len(configurations)
    small, main = _split(picture, geometry)
    if count > 1:
        shown = _shown(picture, geometry, small, count, raw)
        _configurations(picture, geometry, small, configurations, shown, "no.", window, raw)
    else:
        main = viewport.box.inset(*[3] * 4)
    board = large_board(picture, geometry, main, window)
    if count > 1 and not raw:
        symmetric = not geometry.instance.fields.any()
        share = np.mean([differences(spins, configurations[0], symmetric) for spins in configurations[1:]], 0)
        board.fill(palette.ramp(palette.DISSENT_RAMP, share))
        picture.legend.append(Key("ramp", palette.DISSENT_RAMP, "large: how many differ"))
    else:
        board.fill_spins(configurations[0])
        arrows = board.cell >= 9 and board.visible.sum() <= 2 * MOST_LETTERED
        if arrows:
            board.arrows(configurations[0], 0.42)
        picture.legend = _spin_keys(arrows) + [Key("", (), "large: no. 1, the best")] * (count > 1)
    if geometry.lattice:
        board.frame()
    picture.legend += draw_couplings(board)[0] + _arrangement(geometry)
    return picture


def _split(picture: Picture, geometry: Geometry) -> tuple[Box, Box]:
    """Room for the small boards and for the large one: side by side, or above each other if that is larger."""
    box, shape, margin = picture.viewport.box, geometry.columns / geometry.rows, rim(picture, geometry)
    beside = min(0.68 * box.width, (box.height - 2 * margin) * shape + 2 * margin)
    below = min(box.width, 0.7 * box.height * shape)
    if beside >= below:
        box = box.inset(*[max(0.0, box.width - 2.5 * beside) / 2, 0] * 2)  # Small boards stay near the large.
        small, main = box.inset(right=beside + 4), box.inset(left=box.width - beside)
    else:
        box = box.inset(*[0, max(0.0, box.height - 2 * below / shape) / 2] * 2)
        small, main = box.inset(bottom=below / shape + 2), box.inset(top=box.height - below / shape)
    return small, main.inset(*[margin] * 4)


def _shown(picture: Picture, geometry: Geometry, box: Box, count: int, raw: bool) -> list[int]:
    """As many configurations as stay legible. The first is blank against itself, so it is the first to go."""
    smallest = 5.5 if geometry.lattice and len(geometry.lattice.shape) > 2 else 1.3
    choices = [number for number in (MOST_SMALL, 9, 8, 6, 4) if number < count]
    fits = next(
        (
            number
            for number in [min(count, MOST_SMALL), *choices]
            if small_cell(picture, geometry, box, number) >= smallest
        ),
        min(count, FEWEST_SMALL + (box.width < 2 * box.height)),
    )
    first = int(fits < count and not raw)
    return list(range(first, first + fits))


def _configurations(
    picture: Picture,
    geometry: Geometry,
    box: Box,
    spins: Spins,
    shown: list[int],
    noun: str,
    window: Window | None,
    raw: bool,
) -> list[Board]:
    boards = small_boards(picture, geometry, box, [f"{noun} {index + 1}" for index in shown], window)
    symmetric = not geometry.instance.fields.any()
    arrows = (
        boards[0].cell >= (13 if raw else 18) and len(boards) * boards[0].visible.sum() <= 2 * MOST_LETTERED
    )
    for board, configuration in zip(boards, spins[shown], strict=True):
        if raw:
            board.fill_spins(configuration)
        else:
            board.fill_against(configuration, spins[0], symmetric)
        board.frame(width=0.7)
        if arrows:
            board.arrows(configuration, 0.42)
    if raw:
        picture.legend += _spin_keys(arrows)
    else:
        words = f"differs from {noun} 1" + " (up to a global flip)" * symmetric
        picture.legend += [Key("cell", (palette.DIFFERS,), words), *[Key("", (), "▲ +1, ▼ −1")] * int(arrows)]
    return boards


def _spin_keys(arrows: bool) -> list[Key]:
    return [key if arrows else key._replace(text=key.text[2:]) for key in SPIN_KEYS]


def _walls(board: Board, level: Level) -> None:
    """Firm lines round the clusters that stand out, and faint ones, or none, between the rest."""
    if not board.geometry.lattice:
        board.outline(level.owner)
        return
    width, paths = float(np.clip(board.cell / 16, 0.7, 2.2)), board.picture.paths
    if board.cell >= 7:
        paths.append(
            Path(*board.walls(level.owner), palette.WALL, 0.7 * width, alpha=min(0.7, board.cell / 55))
        )
    board.frame(width=0.7)
    firm = level.stands_out & (level.sizes * board.cell**2 >= 50)
    paths.append(Path(*board.walls(level.owner, firm[level.owner]), palette.WALL, width, alpha=0.9))


def _newest_walls(board: Board, small: Board, parents: Spins) -> None:
    """Where the latest parent cuts the lattice, on the large board and on that parent's own."""
    picture, flipped = board.picture, differences(parents[-1], parents[0], symmetric=True)
    if board.geometry.lattice:
        site, beyond = board.geometry.sides[:2]
        wall = (beyond >= 0) & (flipped[site] != flipped[beyond])
        for target in (board, small) if small.cell >= 3 else (board,):
            width = float(np.clip(target.cell / 7, 0.8, 3.5))
            picture.paths.append(Path(*target.strokes(wall, 1.0, along=True), palette.RED, width))
    else:
        picture.paths.append(Path(*board.around(flipped), palette.RED, 1.5))
    picture.legend.append(Key("line", (palette.RED,), f"parent {len(parents)}’s cut"))


def _details(board: Board, level: Level, phase: str) -> list[Key]:
    """Write in the cells as much as fits, and return the legend's words for it."""
    formed = phase in ("clusters", "blocks")

    def name(block: int) -> str:
        return level.names[block] if formed else letters(level.signature[block])

    keys, taken = draw_couplings(board)
    busy = formed and board.visible.sum() > MOST_SPELLED_OUT
    wanted = not busy and (phase != "clusters" or board.zoomed)
    room = room_of(board) - taken * bool(board.geometry.lattice)
    if wanted and write_signatures(board, level, room, name if formed else None):
        return [Key("", (), "in a cell: parent 1’s spin over the signature"), *keys]
    if name_regions(board, level.owner, name):
        return [Key("", (), "B2: signature B, piece 2" if formed else "B: a signature"), *keys]
    return keys


def _arrangement(geometry: Geometry) -> list[Key]:
    return [Key("", (), geometry.note)] if geometry.note else []


def clusters_cause(moment: Moment) -> object:
    return (moment.level, moment.phase) if moment.level.depth else moment


def clusters_view(moment: Moment, viewport: Viewport) -> Picture:
    look = moment.look
    if moment.level.depth:
        return clusters_picture(moment.level, viewport, moment.phase, look.zoom, look.raw)
    return configurations_picture(
        moment.level.geometry, *_without_parents(moment, viewport), look.zoom, look.raw
    )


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
