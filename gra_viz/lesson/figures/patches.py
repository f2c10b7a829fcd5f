"""How parents cut a lattice into clusters: two minima multiplied, and the signatures of three."""

from __future__ import annotations

from functools import partial

import numpy as np

import solver
from gra_viz.lesson.figure import Figure, Plate, Setting
from gra_viz.lesson.figures import drawing, needs
from gra_viz.runs.example import small_example
from gra_viz.scenes import palette
from gra_viz.scenes.board import Board
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport
from solver.arrays import Spins


def patches(setting: Setting) -> Figure:
    """Two parents side by side, their product, and the walls in it."""
    geometry = needs.flat_lattice(setting, 48)
    parents = needs.first_blocks(setting).parents[:2]
    product, (first, second, _) = parents[0] * parents[1], geometry.instance.bonds

    def apart(viewport: Viewport) -> Picture:
        picture = Picture(viewport, legend=[drawing.SPINS_KEY])
        boxes = drawing.best_grid(viewport.box, 2, 2 * viewport.font)
        for number, (box, spins) in enumerate(zip(boxes, parents, strict=True), 1):
            _parent(drawing.titled(picture, geometry, box, f"Parent {number}"), spins)
        return picture

    def multiplied(walls: bool, viewport: Viewport) -> Picture:
        picture = Picture(viewport)
        board = drawing.titled(picture, geometry, _beside(picture, geometry, parents), "Parent 1 × parent 2")
        board.fill_against(parents[0], parents[1], symmetric=False)
        board.frame()
        picture.legend = [
            Key("cell", (palette.AGREES,), "the same"),
            Key("cell", (palette.DIFFERS,), "opposite"),
        ]
        if walls:
            drawing.draw_walls(board, product)
            picture.legend.append(Key("line", (palette.RED,), "wall"))
        if geometry.is_torus:
            picture.legend.append(Key("", (), "(the edges wrap round)"))
        return picture

    cut = product[first] != product[second]
    facts = {
        "opposite_share": f"{(product < 0).mean():.0%}",
        "wall_share": f"{cut.mean():.0%}",
        "patches": str(solver.renormalize(geometry.instance, parents).size),
    }
    plates = [Plate("Side by side", apart), Plate("Multiply them", partial(multiplied, False))]
    return Figure(plates, facts, answer=Plate(plates[-1].label, partial(multiplied, True)))


def signatures(setting: Setting) -> Figure:
    """The workbench's example, whatever the stop's run is: a parent is added, and a signature falls in two."""
    instance, parents = small_example()
    geometry = Geometry(instance)
    two, three = (Level(geometry, [solver.renormalize(instance, parents[:k])]) for k in (2, 3))
    pieces = np.bincount(three.signature)
    scattered = three.signature == pieces.argmax()
    facts = {
        "kinds": str(len(pieces)),
        "blocks": str(len(three.sizes)),
        "scattered": three.signature_text(int(scattered.argmax())),
        "pieces": " and ".join(three.names[block] for block in np.flatnonzero(scattered)),
    }
    plates = [
        Plate("Two parents", partial(_signed, two, None)),
        Plate("Add a third", partial(_signed, three, None)),
    ]
    return Figure(plates, facts, answer=Plate(plates[-1].label, partial(_signed, three, scattered)))


def _signed(level: Level, lit: np.ndarray | None, viewport: Viewport) -> Picture:
    """Each site with its signature. With `lit` blocks, the clusters are outlined and named as well."""
    picture = Picture(viewport, legend=[Key("", (), "+ same as in parent 1"), Key("", (), "− opposite")])
    title = "Signatures" if lit is None else "Clusters"
    board = drawing.titled(picture, level.geometry, _beside(picture, level.geometry, level.parents), title)
    board.fill(level.colours[level.owner])
    board.outline(np.arange(len(level.owner)), palette.WHITE, 0.5)
    signs = [" ".join(level.signature_text(block)) for block in level.owner]
    picture.write(board.x, board.y, signs, 0.3 * board.cell, palette.OUTLINE, bold=True)
    if lit is not None:
        board.outline(level.owner)
        x, y = board.x[level.anchors] - 0.4 * board.cell, board.y[level.anchors] + 0.31 * board.cell
        picture.write(x, y, level.names, 0.2 * board.cell, palette.OUTLINE, "left", bold=True)
        picture.paths.append(Path(*board.around(lit[level.owner]), palette.SELECTED, board.cell / 13))
    return picture


def _beside(picture: Picture, geometry: Geometry, parents: Spins) -> Box:
    """Draw the parents small, at the left or at the top, and return the room that is left."""
    wide = drawing.is_wide(picture)
    strip, rest = drawing.split(picture.viewport.box, 0.33, wide)
    boxes = strip.grid(1, len(parents)) if wide else strip.grid(len(parents), 1)
    for number, (box, spins) in enumerate(zip(boxes, parents, strict=True), 1):
        _parent(drawing.titled(picture, geometry, box, f"Parent {number}"), spins)
    return rest


def _parent(board: Board, spins: Spins) -> None:
    board.fill_spins(spins)
    if board.cell >= 14:
        board.arrows(spins)
    board.frame()
