"""Local search: the growing cluster on the lattice, and its running gain."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.board import MOST_LINKS, Board, spin_colours
from gra_viz.scenes.boards import board_for
from gra_viz.scenes.level import Level
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Area, Axes, Key, Path, Picture, Viewport, chain, padded, rectangles
from solver import Renormalization
from solver import StepKind as Kind
from solver.arrays import Spins
from solver.kernels.local_search import PATIENCE
from solver.stepping.search_log import Growth, unstable_sites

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


def search_picture(state: SearchState, viewport: Viewport) -> Picture:
    level, spins, growth, caption = state
    picture = Picture(viewport, caption)
    board = board_for(picture, level.geometry, viewport.box.inset(3, 3, 3, 3))
    colours = spin_colours(spins)
    inside = np.zeros(len(spins), bool)
    gain_range = ""
    if growth:
        inside[growth.sites] = True
        colours[growth.sites] = palette.rgba(palette.GROWN)
        colours[growth.sites[: growth.best_size]] = palette.rgba(palette.BEST_PREFIX)
        frontier, gains = growth.frontier
        if len(frontier):
            colours[frontier] = palette.ramp(palette.GAIN_RAMP, (gains - gains.min()) / (np.ptp(gains) or 1))
            least, most = (
                narration.number(
                    gains[end], 2, narration.gain_noise(level.geometry.instance, level.owner, frontier[end])
                )
                for end in (gains.argmin(), gains.argmax())
            )
            gain_range = f" {least} to {most}"
    board.fill(colours[level.owner])
    if level.geometry.lattice:
        board.outline(level.owner if level.depth else np.zeros(len(spins)), "#5d6878", 0.6)
    _frustration(board, level, spins)

    if board.cell >= 30 and not level.depth:
        plain = np.where(inside, -spins, spins)
        plain[unstable_sites(level.instance, spins)] = 0
        if growth:
            plain[[*growth.frontier[0], growth.sites[0]]] = 0
        board.arrows(plain, 0.2)

    mark = float(np.clip(0.62 * board.cell, 3, 1.3 * viewport.font))
    unstable = level.anchors[unstable_sites(level.instance, spins)[:MOST_LINKS]]
    picture.mark(
        board.x[unstable], board.y[unstable], "diamond", mark, palette.PURPLE, palette.WHITE, mark / 12
    )
    if growth:
        picture.paths.append(
            Path(*board.around(inside[level.owner]), palette.OUTLINE, np.clip(board.cell / 6, 1.2, 3))
        )
        edge = level.anchors[growth.frontier[0][:MOST_LINKS]]
        picture.mark(board.x[edge], board.y[edge], "circle", 0.3 * mark, palette.WHITE)
        seed, newest = level.anchors[growth.sites[[0, -1]]]
        if growth.outcome == "growing" and seed != newest:
            picture.mark(board.x[newest], board.y[newest], "circle", max(mark, 7), None, palette.OUTLINE, 2)
        picture.mark(
            board.x[seed], board.y[seed], "star", max(1.5 * mark, 11), palette.OUTLINE, palette.WHITE, 0.6
        )

    picture.legend = [
        Key("cell", (palette.UP, palette.DOWN), "+1, −1"),
        Key("star", (palette.INK,), "seed"),
        Key("hollow", (palette.INK,), "newest"),
        Key("cell", (palette.BEST_PREFIX, palette.GROWN), "best prefix, rest"),
        Key("ramp", palette.GAIN_RAMP, "• frontier gain" + gain_range),
        Key("diamond", (palette.PURPLE,), "unstable"),
        Key("line", (palette.RED,), "frustrated bond"),
    ]
    return picture


def _frustration(board: Board, level: Level, spins: Spins) -> None:
    """Mark the bonds that the configuration leaves unsatisfied, wherever their two spins meet."""
    if level.geometry.lattice:
        site, beyond = level.geometry.sides[:2]
        one, other = level.owner[site], level.owner[beyond]
        frustrated = (beyond >= 0) & (level.couplings(one, other) * spins[one] * spins[other] < 0)
        lines = board.strokes(frustrated, 0.55, along=False)
    else:
        first, second, coupling = level.instance.bonds
        energy = coupling * spins[first] * spins[second]
        worst = np.argsort(energy)[: min(int((energy < 0).sum()), 300)]
        lines = board.links(level.anchors[first[worst]], level.anchors[second[worst]])
    width = np.clip(board.cell / 7, 0.7, 3) if level.geometry.lattice else 1
    board.picture.paths.append(Path(*lines, palette.RED, width))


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
    return search_picture(search_state(moment), viewport)


def gain_view(moment: Moment, viewport: Viewport) -> Picture:
    level, _, growth, _ = search_state(moment)
    noise = narration.gain_noise(level.geometry.instance, level.owner, growth.sites) if growth else 0.0
    return gain_picture(growth, viewport, noise)


def search_state(moment: Moment) -> SearchState:
    step = moment.step
    if step.search is None and step.kind not in WITHOUT_A_CLUSTER and moment.latest_search:
        step = moment.latest_search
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
