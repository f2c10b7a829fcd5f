"""Local search: the growing cluster on the lattice, and its running gain."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.board import MOST_LINKS, Board, spin_colours
from gra_viz.scenes.boards import large_board
from gra_viz.scenes.detail import draw_couplings
from gra_viz.scenes.level import Level
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.palette import Colours
from gra_viz.scenes.picture import (
    Area,
    Axes,
    Key,
    Path,
    Picture,
    Viewport,
    chain,
    circles,
    padded,
    rectangles,
)
from gra_viz.scenes.unsatisfied import mark_unsatisfied, unsatisfied_share
from gra_viz.scenes.zoom import Window, clip_lines
from solver import Renormalization, Step
from solver import StepKind as Kind
from solver.arrays import Integers, Spins
from solver.kernels.local_search import PATIENCE
from solver.stepping.search_log import Growth, unstable_sites

MOST_MARKED = 700
SMALLEST_MARKED_CELL = 7
"""With more sites in view, or with smaller cells, single bonds are not marked."""
FEW = 120
"""As many unstable spins as this are marked even then."""
SHADES = 24

WITHOUT_A_CLUSTER = {
    Kind.RANDOM_START: "random start",
    Kind.DESCENT: "parent 1 as block spins",
    Kind.RAISING: "just raised",
    Kind.RESULT: "the result",
}


class SearchState(NamedTuple):
    """A configuration of `level`, and the cluster that is growing in it, if any."""

    level: Level
    spins: Spins
    growth: Growth | None
    caption: str


def search_picture(
    state: SearchState, viewport: Viewport, window: Window | None = None, start: Spins | None = None
) -> Picture:
    """The background shows what has been flipped since `start`, or without that the spins as they are."""
    level, spins, growth, caption = state
    picture = Picture(viewport, caption)
    board = large_board(picture, level.geometry, viewport.box.inset(3, 3, 3, 3), window)
    crowded = board.cell < SMALLEST_MARKED_CELL or board.visible.sum() > MOST_MARKED
    colours, background = _background(board, state, start, crowded)
    keys = _colour_cluster(board, level, growth, colours) if growth else []
    board.fill(colours)
    if level.geometry.lattice:
        board.frame(width=0.7)
        if level.depth and board.cell**2 * len(level.owner) >= 60 * len(level.sizes):
            picture.paths.append(
                Path(*board.walls(level.owner), palette.GREY, np.clip(board.cell / 20, 0.5, 1.5))
            )
    if not crowded:
        background += mark_unsatisfied(board, level, spins)

    unstable = unstable_sites(level.instance, spins)
    if board.cell >= 30 and not level.depth:
        plain = (growth.trial_spins if growth else spins).copy()
        plain[unstable] = 0
        if growth:
            plain[[*growth.frontier[0], growth.sites[0]]] = 0
        board.arrows(plain, 0.2)

    mark = float(np.clip(0.5 * board.cell, 4, 1.2 * viewport.font))
    sites = _places(board, level, unstable)
    if len(sites) and (not crowded or len(sites) <= FEW):
        picture.mark(
            board.x[sites], board.y[sites], "diamond", mark, palette.PURPLE, palette.WHITE, mark / 14
        )
        keys.append(Key("diamond", (palette.PURPLE,), "unstable"))
    if growth:
        keys = _mark_cluster(board, level, growth, mark) + keys
    picture.legend = keys + background
    if not level.depth:
        picture.legend += draw_couplings(board, spins)[0]
    picture.legend = picture.legend or [Key("cell", (palette.AGREES,), "no unsatisfied bond")]
    return picture


def _background(
    board: Board, state: SearchState, start: Spins | None, crowded: bool
) -> tuple[Colours, list[Key]]:
    """A colour for each site. Where bonds are too many to mark, a haze shows where the unsatisfied ones are."""
    level, spins = state.level, state.spins
    if start is None:
        return spin_colours(spins)[level.owner], [Key("cell", (palette.UP, palette.DOWN), "+1, −1")]
    colours, keys = np.tile(palette.rgba(palette.AGREES), (len(level.owner), 1)), []
    if crowded and (strain := unsatisfied_share(level, spins))[board.visible].any():
        colours = palette.ramp(palette.STRAIN_RAMP, np.linspace(0, 1, SHADES))[
            (strain * (SHADES - 1)).round().astype(int)
        ]
        keys.append(Key("ramp", palette.STRAIN_RAMP, "unsatisfied bonds"))
    flipped = (spins != start)[level.owner]
    # From a random start nearly half of all spins get flipped, and that is noise again.
    if flipped[board.visible].any() and (level.depth or not crowded or flipped.mean() < 0.1):
        colours[flipped] = palette.rgba(palette.FLIPPED)
        keys.append(Key("cell", (palette.FLIPPED,), "flipped so far"))
    return colours, keys


def _places(board: Board, level: Level, blocks: Integers) -> Integers:
    """A site in view of each of `blocks` that has one: its anchor, if that will do."""
    sites = np.full(len(level.sizes), -1)
    sites[level.owner[board.visible]] = np.flatnonzero(board.visible)
    sites = np.where(board.visible[level.anchors], level.anchors, sites)[blocks]
    return sites[sites >= 0]


def _colour_cluster(board: Board, level: Level, growth: Growth, colours: Colours) -> list[Key]:
    """Paint the cluster and its frontier into `colours`."""
    frontier, gains = growth.frontier
    best, rest = np.split(growth.sites, [growth.best_size])
    own = np.zeros((len(level.sizes), 4), np.uint8)
    own[best], own[rest] = palette.rgba(palette.BEST_PREFIX), palette.rgba(palette.GROWN)
    keys = [
        Key("cell", (colour,), words)
        for blocks, colour, words in (
            (best, palette.BEST_PREFIX, "best prefix"),
            (rest, palette.GROWN, "rest"),
        )
        if len(_places(board, level, blocks))
    ]
    if len(_places(board, level, frontier)):
        own[frontier] = palette.ramp(palette.GAIN_RAMP, (gains - gains.min()) / (np.ptp(gains) or 1))
        least, most = (
            narration.number(
                gains[end], 2, narration.gain_noise(level.geometry.instance, level.owner, frontier[end])
            )
            for end in (gains.argmin(), gains.argmax())
        )
        keys.append(Key("ramp", palette.GAIN_RAMP, f"frontier gain {least} to {most}"))
    painted = own[level.owner, 3] > 0
    colours[painted] = own[level.owner[painted]]
    return keys


def _mark_cluster(board: Board, level: Level, growth: Growth, mark: float) -> list[Key]:
    picture, inside = board.picture, np.isin(level.owner, growth.sites)
    picture.paths.append(Path(*board.around(inside), palette.OUTLINE, np.clip(board.cell / 8, 0.8, 3)))
    seed, newest = (_places(board, level, growth.sites[[end]]) for end in (0, -1))
    x, y = board.x[seed], board.y[seed]
    # Off a lattice a cluster's sites can lie far apart, so a ring would not hold them.
    if level.geometry.lattice and board.cell < SMALLEST_MARKED_CELL and inside.sum() * board.cell**2 < 600:
        # A star would hide so small a cluster, and without any mark it could not be found.
        ring = circles(x, y, max(1.3 * picture.viewport.font, 7 * board.cell))
        picture.paths.append(Path(*clip_lines(*ring, board.box), palette.OUTLINE, 1.5))
        return [Key("hollow", (palette.INK,), "the cluster")] * len(seed)
    edge = _places(board, level, growth.frontier[0][:MOST_LINKS])
    picture.mark(board.x[edge], board.y[edge], "circle", 0.3 * mark, palette.WHITE)
    keys = [Key("star", (palette.INK,), "seed")] * len(seed)
    if growth.outcome == "growing" and len(growth.sites) > 1 and len(newest):
        picture.mark(board.x[newest], board.y[newest], "circle", max(1.2 * mark, 7), None, palette.OUTLINE, 2)
        keys.append(Key("hollow", (palette.INK,), "newest"))
    picture.mark(x, y, "star", max(1.7 * mark, 11), palette.OUTLINE, palette.WHITE, 0.6)
    return keys


def gain_picture(growth: Growth | None, viewport: Viewport, noise: float = 0.0) -> Picture:
    """The cluster's gain as it grows, its best prefix, and the patience that is left."""
    gains = np.concatenate([[0.0], growth.gains if growth else []])
    gains[abs(gains) <= noise] = 0
    best = growth.best_size if growth else 0
    give_up = best + PATIENCE + 1
    low, high = padded(gains, 0.16)
    picture = Picture(viewport, axes=Axes("spins in the cluster", (0, give_up + 1), "gain", (low, high)))
    picture.paths.append(Path(chain(0, give_up + 1), chain(0, 0), palette.GREY))
    picture.legend = [
        Key("cell", (palette.GREY + "55",), f"patience of {PATIENCE}"),
    ]
    if growth is None:
        picture.write((give_up + 1) / 2, high / 2, "no cluster yet")
        return picture

    font, sizes = viewport.font, np.arange(len(gains), dtype=float)
    picture.areas.append(Area(*rectangles(best, low, give_up, high), palette.GREY, 0.18))
    picture.paths.append(Path(sizes[best:], gains[best:], palette.GREY, 2))
    picture.paths.append(Path(sizes[: best + 1], gains[: best + 1], palette.BEST_PREFIX, 3))
    if len(gains) <= 80:
        fills = [palette.BEST_PREFIX] * best + [palette.GROWN] * (len(gains) - 1 - best)
        picture.mark(sizes[1:], gains[1:], "circle", 0.42 * font, fills, palette.GREY, 0.8)
    picture.mark(best, gains[best], "circle", 0.9 * font, palette.BEST_PREFIX, palette.INK, 1.5)
    left = best > give_up / 2
    label = f"best {gains[best]:+.3g}".replace("-", "−") if gains[best] else "best 0"
    place = best + (-1 if left else 1) * 0.04 * give_up
    picture.write(
        place, gains[best] + 0.055 * (high - low), label, align="right" if left else "left", bold=True
    )
    return picture


def search_view(moment: Moment, viewport: Viewport) -> Picture:
    state, search = search_state(moment), _step_on_show(moment).search
    start = search.before if search else state.spins
    return search_picture(state, viewport, moment.look.zoom, None if moment.look.raw else start)


def gain_view(moment: Moment, viewport: Viewport) -> Picture:
    level, _, growth, _ = search_state(moment)
    noise = narration.gain_noise(level.geometry.instance, level.owner, growth.sites) if growth else 0.0
    return gain_picture(growth, viewport, noise)


def _step_on_show(moment: Moment) -> Step:
    step = moment.step
    if step.search is None and step.kind not in WITHOUT_A_CLUSTER and moment.latest_search:
        return moment.latest_search
    return step


def search_state(moment: Moment) -> SearchState:
    step = _step_on_show(moment)
    ladder: tuple[Renormalization, ...] = tuple(step.renormalizations[: step.level])
    level, search = moment.scenes.level(ladder), step.search
    where = f", level {step.level}" if step.level else ""
    if step.growth:
        number = step.growth.flips + step.growth.failures + 1
        return SearchState(
            level, step.growth.spins, step.growth, f"cluster {number} {step.growth.outcome}{where}"
        )
    if search is None or len(search.events) == 0:
        return SearchState(level, step.configurations[0], None, WITHOUT_A_CLUSTER.get(step.kind, "") + where)
    if flips := len(search.flips):
        growth = search.growth(int(search.flips[-1]))
        caption = f"flip {flips} of {flips}" if flips > 1 else "the one flip"
    else:
        growth, caption = search.growth(len(search.events) - 1), "nothing to flip"
    return SearchState(
        level, growth.spins, growth, ("" if step is moment.step else "last search: ") + caption + where
    )
