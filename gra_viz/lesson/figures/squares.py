"""Kadanoff's square blocks beside the signature blocks of the same sample, and the best that each can reach."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from gra_viz.lesson.figure import Figure, Plate, Setting
from gra_viz.lesson.figures import drawing, needs
from gra_viz.lesson.figures.optimum import best_of_blocks, cut_blocks
from gra_viz.scenes import palette
from gra_viz.scenes.board import Board
from gra_viz.scenes.picture import Key, Picture, Viewport
from solver.arrays import Integers, Spins

MUST_FLIP = Key("cell", (palette.DIFFERS,), "must flip to reach the ground state")


class Blocking(NamedTuple):
    """A way to cut the lattice into blocks, and the pattern that is frozen within them."""

    name: str
    title: str
    owner: Integers
    pattern: Spins


def kadanoff(setting: Setting) -> Figure:
    """If parallel squares miss the ground state, the answer also gives squares the pattern of parent 1."""
    geometry, level = needs.flat_lattice(setting, 16), needs.first_blocks(setting)
    instance, ground, parent = geometry.instance, needs.ground(setting, proven=True), level.parents[0]
    squares = geometry.row // 2 * -(-geometry.columns // 2) + geometry.column // 2
    parallel = Blocking("parallel", "Parallel squares", squares, np.ones_like(parent))
    frozen = Blocking("frozen", "Squares from parent 1", squares, parent)
    signature = Blocking("signature", "Signature blocks", level.owner, parent)
    facts: dict[str, str] = {}
    notes = {}
    for name, _, owner, pattern in (parallel, frozen, signature):
        best, cut = best_of_blocks(instance, owner, pattern), cut_blocks(owner, pattern, ground.spins)
        above = drawing.excess(best.energy, ground.energy)
        facts |= {f"{name}_excess": above, f"{name}_blocks": str(len(cut)), f"{name}_cut": str(cut.sum())}
        reached = "the ground state" if above == "0%" else f"{above} too high"
        notes[name] = [
            f"{cut.sum()} of {len(cut)} blocks cut",
            f"{'best' if best.exact else 'best found'}: {reached}",
        ]

    def blocks(with_ground: bool, viewport: Viewport) -> Picture:
        picture = Picture(viewport, legend=[MUST_FLIP] * with_ground)
        for board, blocking in _boards(picture, setting, [parallel, signature], {}):
            if with_ground:
                board.fill_against(blocking.pattern, ground.spins, symmetric=True)
            elif blocking is signature:
                board.fill(level.colours[level.owner])
            else:
                board.fill(palette.rgba(palette.CLUSTERS[:2])[(geometry.row // 2 + geometry.column // 2) % 2])
            board.outline(blocking.owner)
            if board.cell >= 10:
                board.arrows(blocking.pattern, 0.5)
        return picture

    def cuts(viewport: Viewport) -> Picture:
        picture, misses = Picture(viewport), facts["parallel_excess"] != "0%"
        for board, blocking in _boards(picture, setting, [parallel, *[frozen] * misses, signature], notes):
            board.fill(
                np.tile(palette.rgba(palette.PAPER if misses else palette.FLIPPED), (instance.size, 1))
            )
            board.outline(blocking.owner, palette.GREY if misses else palette.OUTLINE)
            drawing.draw_walls(board, ground.spins * blocking.pattern, blocking.owner)
            if not misses:
                board.arrows(ground.spins * ground.spins[0], 0.5)
        picture.legend = [
            Key("line", (palette.RED,), "a cut that the ground state needs, inside a block")
        ] * misses
        return picture

    plates = [
        Plate("The blocks", partial(blocks, False)),
        Plate("What must flip", partial(blocks, True)),
    ]
    return Figure(plates, facts, answer=Plate("The best of each", cuts))


def _boards(
    picture: Picture, setting: Setting, blockings: list[Blocking], notes: dict[str, list[str]]
) -> list[tuple[Board, Blocking]]:
    """Side by side with their words above and below; or, in a narrow picture, in rows with the words beside."""
    geometry, (_, _, font), whole = setting.moment.scenes.geometry, picture.viewport, picture.viewport.box
    wide, boards = drawing.is_wide(picture), []
    boxes = whole.grid(len(blockings), 1) if wide else whole.grid(1, len(blockings))
    for box, blocking in zip(boxes, blockings, strict=True):
        lines = notes.get(blocking.name, [])
        if wide:
            board = drawing.titled(picture, geometry, box, blocking.title, lines)
        else:
            board = Board(picture, geometry, box.inset(2, 2, max(box.width - box.height, 12.5 * font), 2))
            x, y = (
                board.box.x + board.box.width + 0.7 * font,
                box.y + box.height / 2 + 0.7 * font * len(lines),
            )
            picture.write(x, y, blocking.title, align="left", bold=True)
            picture.write(x, y - 1.4 * font * np.arange(1, len(lines) + 1), lines, align="left")
        boards.append((board, blocking))
    return boards
