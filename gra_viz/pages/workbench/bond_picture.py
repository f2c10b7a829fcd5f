"""The bonds of a bench, drawn so that one can be picked."""

from __future__ import annotations

import numpy as np

from gra_viz.pages.workbench.bench import Bench
from gra_viz.scenes import palette
from gra_viz.scenes.board import MOST_DOTS, MOST_LINKS, Board
from gra_viz.scenes.narration import count, number
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport, circles
from gra_viz.scenes.selection import Selection
from solver.arrays import Integers

MOST_FAINT = 300
WIDTH_STEPS = 4


class BondBoard(Board):
    """A hit is a "site", or an "edge" whose two items are the ends of one bond."""

    def __init__(self, picture: Picture, bench: Bench, box: Box) -> None:
        super().__init__(picture, bench.wiring.geometry, box)
        first, second, coupling = bench.instance.bonds
        self.radius = min(0.2 * self.cell, 0.9 * picture.viewport.font)
        if self.geometry.lattice:
            size, (site, beyond) = bench.instance.size, self.geometry.sides[:2]
            side_keys = np.minimum(site, beyond) * size + np.maximum(site, beyond)
            self.near = np.isin(first * size + second, side_keys)
        else:
            self.near = np.zeros(len(first), bool)
            self.near[np.argsort(-abs(coupling), kind="stable")[:MOST_LINKS]] = True

    def hit(self, x: float, y: float) -> Selection | None:
        distance = np.hypot(self.x - x, self.y - y)
        if distance.min() <= 1.2 * self.radius:
            return Selection("site", (int(distance.argmin()),))
        if self.geometry.lattice:  # by the cells' sides, so that a bond that was removed can be put back
            first, second, column, row, _ = self.geometry.sides
            middle = self.place(column, row)
            distance = np.where(
                (second >= 0) & (first != second), np.hypot(middle[0] - x, middle[1] - y), np.inf
            )
            reach = 0.4 * self.cell
        else:
            first, second = (ends[self.near] for ends in self.geometry.instance.bonds[:2])
            start = self.x[first] + 1j * self.y[first]
            along, point = self.x[second] + 1j * self.y[second] - start, x + 1j * y - start
            distance, reach = abs(point - along * np.clip((point / along).real, 0, 1)), 6
        if distance.min(initial=np.inf) > reach:
            return None
        return Selection("edge", tuple(sorted(int(ends[distance.argmin()]) for ends in (first, second))))


def bonds_picture(bench: Bench, viewport: Viewport, ends: tuple[int, ...]) -> Picture:
    """`ends` are the sites that have been picked."""
    geometry, (first, second, coupling), font = bench.wiring.geometry, bench.instance.bonds, viewport.font
    picture = Picture(viewport, count(len(coupling), "bond"))
    margin = 0.2 * min(viewport[:2]) / max(geometry.rows, geometry.columns) if geometry.is_torus else 2
    board = BondBoard(picture, bench, viewport.box.inset(*[margin] * 4))
    picture.legend = [Key("line", (palette.BLUE,), "J > 0"), Key("dashed", (palette.ORANGE,), "J < 0")]

    if (far := ~board.near).any():
        few = far.sum() <= MOST_FAINT
        faint = np.flatnonzero(far & (few | np.isin(first, ends) | np.isin(second, ends)))[:MOST_LINKS]
        picture.paths.append(Path(*board.links(first[faint], second[faint]), palette.GREY, 0.8, alpha=0.45))
        other = "longer" if geometry.lattice else "weaker"
        picture.legend.append(
            Key("line", (palette.GREY,), f"{other} bond" + ("" if few else ", at a picked site"))
        )
    if len(ends) == 2:
        lines = board.links(np.array(ends[:1]), np.array(ends[1:]))
        picture.paths.append(Path(*lines, palette.BEST_PREFIX, max(6, 0.22 * board.cell), alpha=0.6))

    strongest = float(abs(coupling[board.near]).max(initial=0)) or 1.0
    grade = np.ceil(WIDTH_STEPS * abs(coupling) / strongest)
    thickest = float(np.clip(board.cell / (12 if geometry.lattice else 20), 1, 0.4 * font))
    for sign, colour in ((1, palette.BLUE), (-1, palette.ORANGE), (0, palette.GREY)):
        for step in range(WIDTH_STEPS + 1):
            if (chosen := board.near & (grade == step) & (np.sign(coupling) == sign)).any():
                width = max(0.6, thickest * step / WIDTH_STEPS)
                dashed = sign < 0 and board.cell >= 8
                picture.paths.append(Path(*board.links(first[chosen], second[chosen]), colour, width, dashed))

    if bench.instance.size <= MOST_DOTS:
        fills = [palette.css(colour) for colour in bench.level.colours[bench.level.owner]]
        picture.mark(
            board.x, board.y, "circle", 2 * board.radius, fills, palette.OUTLINE, min(1, board.cell / 30)
        )
    if ends:
        picked = list(ends)
        picture.paths.append(
            Path(*circles(board.x[picked], board.y[picked], board.radius + 3), palette.BEST_PREFIX, 3)
        )
        picture.legend.append(Key("line", (palette.BEST_PREFIX,), "picked"))
    if board.radius >= 0.6 * font:
        names = [str(label) for label in bench.instance.labels]
        if max(map(len, names)) <= 3:
            picture.write(board.x, board.y, names, 0.85 * font, palette.OUTLINE)
    if geometry.lattice and board.cell >= 3.6 * font and bench.wiring.reach != "long-range":
        _write_couplings(board, first[board.near], second[board.near], coupling[board.near])
    return picture


def _write_couplings(board: Board, first: Integers, second: Integers, coupling: np.ndarray) -> None:
    font = board.picture.viewport.font
    x, y = (board.x[first] + board.x[second]) / 2, (board.y[first] + board.y[second]) / 2
    run, rise = abs(board.x[first] - board.x[second]), abs(board.y[first] - board.y[second])
    for upright, (right, up), align in ((False, (0, 0.7), "center"), (True, (0.35, 0), "left")):
        chosen = (run + rise < 1.5 * board.cell) & ((rise > run) == upright)
        texts = [number(value, 2) for value in coupling[chosen]]
        board.picture.write(x[chosen] + right * font, y[chosen] + up * font, texts, 0.8 * font, align=align)
