"""Words on a board: each is written only where it fits and where it touches no other."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes import palette
from gra_viz.scenes.board import Board
from gra_viz.scenes.picture import Picture
from solver.arrays import Floats, Integers

MOST_LABELS = 160
SMALLEST_TEXT = 7.5
_WIDTHS = {
    **dict.fromkeys(" ,.IJil", 0.32),
    **dict.fromkeys("frt", 0.42),
    **dict.fromkeys("0123456789abcdeghknopqsuvxyzEFLPSTY", 0.64),
    **dict.fromkeys("ABCKRVXZ", 0.7),
    **dict.fromkeys("DGHNOQU", 0.79),
    **dict.fromkeys("Wm", 0.99),
}


def widths(texts: Sequence[str], size: float) -> Floats:
    """At most, in the widest common sans-serif, since the viewer chooses the font."""
    return size * np.array([sum(_WIDTHS.get(letter, 0.87) for letter in text) for text in texts], float)


def write_apart(
    picture: Picture, x: Floats, y: Floats, texts: Sequence[str], size: float, colour: str = palette.INK
) -> NDArray[np.bool_]:
    """Write, in order, those that touch neither each other nor the picture's texts. Returns which those are."""
    half = widths(texts, size) / 2
    free = ~np.isnan(x)
    for other in picture.texts:
        reach = widths(other.text, other.size) / 2
        middle = other.x + {"left": 1, "center": 0, "right": -1}[other.align] * reach
        near = abs(x[:, None] - middle) < half[:, None] + reach + 1
        free &= ~(near & (abs(y[:, None] - other.y) < (size + other.size) / 2)).any(axis=1)
    near = (abs(x[:, None] - x) < half[:, None] + half + 1) & (abs(y[:, None] - y) < size)
    near = np.tril(near, -1)
    for index in np.flatnonzero(near.any(axis=1)).tolist():
        free[index] &= not (near[index] & free).any()
    picture.write(np.where(free, x, np.nan), y, texts, size, colour)
    return free


def name_regions(
    board: Board, owner: Integers, name: Callable[[int], str], skipped: Integers | None = None
) -> list[str]:
    """Name each region that is not `skipped` in the part of it that is in view. Returns what was written."""
    font, (x, y) = board.picture.viewport.font, board.place(*board.geometry.centres)
    sites = np.flatnonzero(board.box.holds_each(x, y))
    if skipped is not None:
        sites = sites[~np.isin(owner[sites], skipped)]
    size = float(np.clip(0.46 * board.cell, max(SMALLEST_TEXT, 0.76 * font), 1.15 * font))
    counts = np.bincount(owner[sites], minlength=1)
    # Where cells are smaller than letters, a name needs a region that it does not hide.
    roomy = np.flatnonzero(counts * board.cell**2 >= (2.5 if board.cell > 1.5 * size else 14) * size**2)
    roomy = roomy[np.argsort(-counts[roomy], kind="stable")[:MOST_LABELS]]
    if len(roomy) == 0:
        return []
    names = [name(region) for region in roomy.tolist()]
    rank = np.full(len(counts), -1)
    rank[roomy] = np.arange(len(roomy))
    sites = sites[rank[owner[sites]] >= 0]
    label, x, y = rank[owner[sites]], x[sites], y[sites]
    aim_x, aim_y = (np.bincount(label, part) / counts[roomy] for part in (x, y))

    box, half = board.box, widths(names, size)[label] / 2 + 1.5
    left, right = np.full(len(sites), float(box.x)), np.full(len(sites), float(box.x + box.width))
    if board.geometry.lattice:
        before, after = _elbow_room(board, owner, sites, size)
        left, right = np.maximum(left, x - before), np.minimum(right, x + after)
        x = np.where(right - left < 4 * board.cell, (left + right) / 2, aim_x[label])
    x = np.clip(x, left + half, right - half)
    fits = np.flatnonzero((right - left >= 2 * half) & (y - size / 2 >= box.y) & (y + size / 2 <= box.top))
    distance = np.hypot(x - aim_x[label], y - aim_y[label])
    fits = fits[np.lexsort((distance[fits].round(6), label[fits]))]
    best = fits[np.unique(label[fits], return_index=True)[1]]
    if not board.geometry.lattice:  # Its cells stand in no rows, so both ends of each name are tried.
        ends = [[board.hit(x[n] + side * half[n], y[n]) for side in (-1, 1)] for n in best.tolist()]
        under = np.array([[owner[end.items[0]] if end else -1 for end in pair] for pair in ends]).reshape(
            -1, 2
        )
        best = best[(under == roomy[label[best], None]).all(axis=1)]
    names = [names[index] for index in label[best].tolist()]
    written = write_apart(board.picture, x[best], y[best], names, size, palette.OUTLINE)
    return [names[index] for index in np.flatnonzero(written).tolist()]


def _elbow_room(board: Board, owner: Integers, sites: Integers, height: float) -> tuple[Floats, Floats]:
    """How far to the left and to the right of each site's centre a line of text stays in its region."""
    geometry = board.geometry
    grid = np.where(geometry.site_at >= 0, owner[geometry.site_at], -1)
    reach = max(0, int(np.ceil(height / board.cell / 2 - 0.5)))
    rows = np.pad(grid, ((reach, reach), (0, 0)), constant_values=-1)
    solid = np.all([rows[shift : shift + len(grid)] == grid for shift in range(2 * reach + 1)], axis=0)
    grid = np.where(solid, grid, -1)
    starts = np.pad(grid[:, 1:] != grid[:, :-1], ((0, 0), (1, 0)), constant_values=True).ravel()
    edges = np.append(np.flatnonzero(starts), len(starts))
    cell = geometry.row[sites] * geometry.columns + geometry.column[sites]
    run, scale = np.cumsum(starts)[cell] - 1, board.cell * solid.ravel()[cell]
    return scale * (cell + 0.5 - edges[run]), scale * (edges[run + 1] - cell - 0.5)


def name_slices(board: Board) -> None:
    """Say above each slice of a 3D or 4D lattice which one it is, if the gaps between them have room."""
    geometry, box, font = board.geometry, board.box, board.picture.viewport.font
    size = min(0.92 * font, 0.92 * board.cell)
    if geometry.lattice is None or len(geometry.lattice.shape) < 3 or size < SMALLEST_TEXT:
        return
    rows, columns = geometry.lattice.shape[-2:]
    corners = np.arange(0, geometry.instance.size, rows * columns)
    left, top = board.place(geometry.column[corners], geometry.row[corners])
    seen = (top - rows * board.cell < box.top - 0.3 * board.cell) & (top > box.y)
    seen &= (top + 1.1 * size <= box.top) | (top >= box.top - 0.01)
    left, right = np.maximum(left, box.x), np.minimum(left + columns * board.cell, box.x + box.width)
    places = geometry.coordinates[corners, :-2].tolist()
    for form, between in (("{} = {}", ", "), ("{}{}", " ")):
        axes = "wz"[-len(places[0]) :]
        names = [between.join(map(form.format, axes, place)) for place in places]
        if widths(names, size).max() <= columns * board.cell:
            x = np.where(seen & (widths(names, size) <= right - left), (left + right) / 2, np.nan)
            write_apart(board.picture, x, np.minimum(top, box.top) + 0.55 * size, names, size)
            return
