"""The workbench's own pictures: the parents, the clusters by name, and a user's labels with their faults."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gra_viz.pages.workbench.bench import Bench
from gra_viz.scenes import palette
from gra_viz.scenes.board import MOST_DOTS, MOST_LINKS, Board, rim
from gra_viz.scenes.boards import board_for, small_boards
from gra_viz.scenes.clusters import MOST_LETTERED, SPIN_KEYS
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import NO_SITES
from gra_viz.scenes.narration import count
from gra_viz.scenes.picture import Key, Path, Picture, Viewport, chain, circles
from gra_viz.scenes.selection import Selection, Spot
from solver.arrays import Integers

SMALLEST_CELL = 9
"""Pixels. Parents are shown a few at a time rather than too small to click."""
ROOMY_CELL = 2.6
"""Font sizes. From here on, a cell holds two lines of text."""

FAULT_KEYS = {
    "mixed_signatures": Key("", (), "✕ another signature"),
    "disconnected": Key("hollow", (palette.RED,), "cut off"),
    "should_merge": Key("line", (palette.RED,), "should be joined"),
}


def shown_parents(bench: Bench, viewport: Viewport, current: int) -> range:
    """As many as stay large enough to click, among them `current`."""
    geometry, k = bench.wiring.geometry, len(bench.parents)
    width = max(SMALLEST_CELL * geometry.columns + 6, 6 * viewport.font)
    height = max(SMALLEST_CELL * geometry.rows, 5 * viewport.font) + 1.35 * viewport.font + 4
    room = max(int(viewport.width // width) * max(int(viewport.height // height), 1), 2)
    return range(k)[current // room * room :][:room]


def parents_picture(bench: Bench, viewport: Viewport, current: int | None) -> Picture:
    """Its regions are the boards of `shown_parents`, in order. The `current` one is framed."""
    shown, k = shown_parents(bench, viewport, current or 0), len(bench.parents)
    some = "" if len(shown) == k else f"; {len(shown)} of {k} fit, choose others below"
    picture = Picture(viewport, "click a spin to flip it" + some, legend=[*SPIN_KEYS])
    geometry = bench.wiring.geometry
    boards = small_boards(picture, geometry, viewport.box, [f"parent {parent + 1}" for parent in shown])
    for parent, board in zip(shown, boards, strict=True):
        roomy = board.cell >= SMALLEST_CELL and len(shown) * bench.instance.size <= 2 * MOST_DOTS
        board.fill_spins(bench.parents[parent])
        if roomy:
            board.outline(np.arange(bench.instance.size), palette.GREY, 0.25)
            board.arrows(bench.parents[parent])
        board.frame(*((palette.BLUE, 3) if parent == current else (palette.GREY, 1)))
    return picture


def clusters_picture(bench: Bench, viewport: Viewport) -> Picture:
    level = bench.level
    clusters = f"{count(level.blocks.size, 'cluster')}, {count(int(level.signature.max()) + 1, 'signature')}"
    picture = Picture(viewport, clusters)
    board = _regions(picture, level.geometry, level.owner, level.colours)
    picture.legend = [Key("cell", palette.CLUSTERS[:3], "one colour per signature")]
    if board.cell >= ROOMY_CELL * viewport.font and 1 < len(bench.parents) <= board.cell / 8:
        owner, size = level.owner.tolist(), 1.05 * viewport.font
        picture.write(
            board.x,
            board.y + 0.6 * size,
            [level.names[block] for block in owner],
            size,
            palette.OUTLINE,
            bold=True,
        )
        picture.write(
            board.x,
            board.y - 0.6 * size,
            [level.signature_text(block) for block in owner],
            size,
            palette.OUTLINE,
        )
    else:
        _name_regions(board, level.anchors, level.sizes, level.names)
    picture.legend.append(Key("", (), "B2: signature B, piece 2"))

    first, second = _bridges(bench)
    if len(first):
        picture.paths.append(Path(*board.links(first, second), palette.OUTLINE, 1.5, dashed=True, alpha=0.7))
        picture.legend.append(Key("dashed", (palette.OUTLINE,), "joined by a long bond"))
    if note := "faint rim: the far edge" if level.geometry.is_torus else level.geometry.note:
        picture.legend.append(Key("", (), note))
    return picture


def labels_picture(bench: Bench, viewport: Viewport) -> Picture:
    """The user's labelling, with every fault marked where it is."""
    picture = Picture(viewport)
    if bench.labels is None:
        return picture
    names, own, sizes = np.unique(np.array(bench.labels, object), return_inverse=True, return_counts=True)
    board = _regions(picture, bench.wiring.geometry, own, palette.cluster_colours(np.arange(len(names))))
    picture.caption = f"{count(len(names), 'label')}, {count(len(bench.faults), 'fault')}"
    picture.legend = [Key("cell", palette.CLUSTERS[:3], "one colour per label")]
    letters = max(2, int(board.cell / (0.75 * viewport.font)))
    short = [name if len(name) <= letters + 1 else name[:letters] + "…" for name in names]
    if board.cell >= 1.6 * viewport.font and len(own) <= MOST_LETTERED:
        picture.write(board.x, board.y, [short[label] for label in own], None, palette.OUTLINE, bold=True)
    else:
        places = board.x + 1j * board.y
        centres = (np.bincount(own, board.x) + 1j * np.bincount(own, board.y)) / sizes
        anchors = np.lexsort((abs(places - centres[own]), own))[np.cumsum(sizes) - sizes]
        _name_regions(board, anchors, sizes, short)

    width = float(np.clip(board.cell / 9, 1.2, 3))
    for kind, key in FAULT_KEYS.items():
        faults = [fault for fault in bench.faults if fault.kind == kind]
        if not faults:
            continue
        picture.legend.append(key)
        # The largest part of a cluster is taken to be the right one.
        strays = np.array([site for fault in faults for part in fault.parts[1:] for site in part])
        x, y = board.x[strays], board.y[strays]
        arm = 0.3 * board.cell
        if kind == "mixed_signatures":
            lines = (
                chain(x - arm, x + arm, np.nan, x - arm, x + arm),
                chain(y - arm, y + arm, np.nan, y + arm, y - arm),
            )
        elif kind == "disconnected":
            lines = circles(x, y, arm + 0.06 * board.cell)
        else:
            lines = _seams(board, bench, own)
        picture.paths += [Path(*lines, palette.WHITE, width + 2), Path(*lines, palette.RED, width)]
    return picture


def fault_marks(bench: Bench, fault: int, shown: Picture) -> list[Path]:
    """The outline of a fault's sites, on any picture of the bench."""
    sites = bench.faults[fault].sites
    region = np.isin(np.arange(bench.instance.size), sites)
    return shown.highlight(Spot(Selection("block", sites[:1]), (region,), (NO_SITES, NO_SITES)))


def _seams(board: Board, bench: Bench, own: Integers) -> tuple[np.ndarray, np.ndarray]:
    """Bonds that the labels cut and the signatures do not: a stitch where cells meet, or else a line."""
    geometry, owner = board.geometry, bench.level.owner
    first, second, _ = bench.instance.bonds
    cut = (own[first] != own[second]) & (owner[first] == owner[second])
    size, (site, beyond) = len(own), geometry.sides[:2]
    keys, side_keys = first * size + second, np.minimum(site, beyond) * size + np.maximum(site, beyond)
    stitches = board.strokes(np.isin(side_keys, keys[cut]), 0.5, along=False)
    # One line for each pair of labels is enough where the cells do not meet.
    far = np.flatnonzero(cut & ~np.isin(keys, side_keys))
    pairs = np.minimum(own[first], own[second]) * size + np.maximum(own[first], own[second])
    far = far[np.unique(pairs[far], return_index=True)[1][:MOST_LINKS]]
    lines = board.links(first[far], second[far])
    return np.append(stitches[0], lines[0]), np.append(stitches[1], lines[1])


def _regions(picture: Picture, geometry: Geometry, region: Integers, colours: palette.Colours) -> Board:
    board = board_for(picture, geometry, picture.viewport.box.inset(*[rim(picture, geometry) + 4] * 4))
    board.fill(colours[region])
    board.wrap_around(colours[region])
    board.outline(region)
    return board


def _name_regions(board: Board, anchors: Integers, sizes: Integers, names: Sequence[str]) -> None:
    cell = board.cell
    size = max(8.0, min(0.55 * cell, 1.3 * board.picture.viewport.font))
    roomy = np.flatnonzero(sizes * cell**2 >= 3.6 * size**2)[:MOST_LETTERED]
    x, y = board.x[anchors[roomy]], board.y[anchors[roomy]]
    board.picture.write(x, y, [names[region] for region in roomy], size, palette.OUTLINE, bold=True)


def _bridges(bench: Bench) -> tuple[Integers, Integers]:
    """On a flat lattice, the shortest bonds that join the patches of a cluster which do not touch."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    geometry, owner, (first, second, _) = bench.level.geometry, bench.level.owner, bench.instance.bonds
    if geometry.lattice is None or len(geometry.lattice.shape) != 2:
        return first[:0], second[:0]
    inside = owner[first] == owner[second]
    first, second = first[inside].astype(np.int32), second[inside].astype(np.int32)
    apart = abs(geometry.coordinates[first] - geometry.coordinates[second])
    if geometry.lattice.periodic:
        apart = np.minimum(apart, np.array(geometry.lattice.shape) - apart)
    lengths = coo_array(((apart**2).sum(axis=1), (first, second)), (len(owner), len(owner)))
    tree = csgraph.minimum_spanning_tree(lengths).tocoo()
    return tree.row[tree.data > 1], tree.col[tree.data > 1]
