"""Block spins: how they are made, what flipping one does, why H = H′ + H_c, and what they cannot reach."""

from __future__ import annotations

from functools import partial

import numpy as np

from gra_viz.lesson.figure import Figure, Plate, Setting
from gra_viz.lesson.figures import drawing, needs
from gra_viz.lesson.figures.drawing import signed
from gra_viz.lesson.figures.optimum import best_of_blocks, cut_blocks
from gra_viz.scenes import hands, palette
from gra_viz.scenes.board import Board, differences
from gra_viz.scenes.fold import fold_picture
from gra_viz.scenes.level import Level
from gra_viz.scenes.model import energy_text
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport, chain
from solver.arrays import Floats, Integers

FEW_BONDS = 6
"""A sum of this many terms can be checked at a glance."""


def fold(setting: Setting) -> Figure:
    """The fold, resting where the learner takes over, and then one of their couplings added up bond by bond."""
    needs.flat_lattice(setting, 12)
    level = needs.first_blocks(setting)
    first, second, coupling = level.instance.bonds
    needs.need(len(first), "two blocks that are coupled")
    borders = [_terms(level, one, other) for one, other in zip(first, second, strict=True)]

    def awkwardness(edge: int) -> tuple[bool, int]:
        """The terms as they are printed should add up to the sum as it is printed."""
        terms = borders[edge]
        return signed(terms.round(2).sum()) != signed(terms.sum()), abs(len(terms) - FEW_BONDS)

    edge = min(range(len(first)), key=awkwardness)
    pair = np.array([first[edge], second[edge]])
    facts = {
        "blocks": str(len(level.sizes)),
        "pair": " and ".join(level.names[block] for block in pair),
        "border_bonds": str(len(borders[edge])),
        "border_sum": signed(coupling[edge]),
    }
    return Figure([_film(setting)], facts, answer=Plate("One coupling", partial(_border, level, pair)))


def _terms(level: Level, one: int, other: int) -> Floats:
    """What each bond between two blocks adds to their coupling."""
    first, second, coupling = level.geometry.instance.bonds
    return (coupling * level.parents[0, first] * level.parents[0, second])[level.bonds_between(one, other)]


def _film(setting: Setting) -> Plate:
    return Plate("The fold", partial(fold_picture, setting.moment, start="0.cut", until="0.cut"))


def _border(level: Level, pair: Integers, viewport: Viewport) -> Picture:
    picture, font = Picture(viewport), viewport.font
    wide = drawing.is_wide(picture)
    left, right = drawing.split(viewport.box, 0.64, True)
    board = Board(picture, level.geometry, left.inset(4, 4, 4, 4))
    drawing.paint_blocks(board, level, np.isin(np.arange(len(level.sizes)), pair))
    first, second, _ = level.geometry.instance.bonds
    bonds, terms = level.bonds_between(*pair), _terms(level, *pair)
    drawing.name_blocks(board, level, pair, np.append(first[bonds], second[bonds]))
    colours = [palette.BLUE if term > 0 else palette.RED for term in terms]
    for bond, term, colour in zip(bonds, terms, colours, strict=True):
        x, y = board.links(first[[bond]], second[[bond]])
        x, y = (0.7 * part + 0.3 * np.nanmean(part) if len(part) == 3 else part for part in (x, y))
        width = board.cell * (0.08 + 0.2 * abs(term) / abs(terms).max())
        picture.paths += [Path(x, y, palette.WHITE, width + 0.1 * board.cell), Path(x, y, colour, width)]

    line = min(1.6 * font, right.height / (len(terms) + 7))
    top, middle = right.y + right.height / 2 + line * (len(terms) + 5) / 2, right.middle
    picture.write(middle, top, "Border bonds", bold=True)
    for row, (term, colour) in enumerate(zip(terms, colours, strict=True), 1):
        picture.write(middle + 1.7 * font, top - row * line, signed(term), 1.1 * font, colour, "right")
    rule = top - (len(terms) + 0.7) * line
    picture.paths.append(
        Path(chain(middle - 2.2 * font, middle + 2.2 * font), chain(rule, rule), palette.INK, 1.5)
    )
    picture.write(
        middle + 1.7 * font, rule - 0.7 * line, signed(terms.sum()), 1.1 * font, align="right", bold=True
    )

    # The two block spins have areas in proportion to their patches.
    x, y = middle + np.array([-1, 1]) * (4.2 if wide else 2.7) * font, np.full(2, rule - 3.4 * line)
    sizes = (5 if wide else 4) * font * np.sqrt(level.sizes[pair] / level.sizes[pair].max())
    picture.paths.append(Path(x, y, palette.BLUE if terms.sum() > 0 else palette.RED, 0.5 * font))
    picture.mark(
        x, y, "circle", sizes, [palette.css(level.colours[block]) for block in pair], palette.OUTLINE
    )
    picture.write(x, y, [level.names[block] for block in pair], colour=palette.OUTLINE, bold=True)
    picture.legend = [
        Key("line", (colour,), f"{words} in parent 1")
        for colour, words in ((palette.BLUE, "satisfied"), (palette.RED, "unsatisfied"))
        if colour in colours
    ]
    return picture


def flip_blocks(setting: Setting) -> Figure:
    """The blocks to flip by hand, and then the best that they allow."""
    level, instance = needs.first_blocks(setting), setting.run.instance
    best = best_of_blocks(instance, level.owner, level.parents[0])
    turned = differences(
        best.spins[level.anchors], level.parents[0][level.anchors], not instance.fields.any()
    )
    parent = float(instance.energy(level.parents).min())
    scores = [("Best parent", parent), ("Best of the blocks" if best.exact else "Best found", best.energy)]
    board = partial(hands.blocks_picture, level, scores=scores)
    facts = {
        "turned": str(turned.sum()),
        "child_energy": energy_text(instance, best.energy),
        "parent_energy": energy_text(instance, parent),
    }
    answer = Plate("The best child", partial(board, lit=turned, target=np.where(turned, -1, 1)))
    return Figure([Plate("Flip the blocks", board)], facts, answer=answer)


def graph(setting: Setting) -> Figure:
    """The fold of any instance, and then the best that its blocks allow."""
    return flip_blocks(setting)._replace(plates=[_film(setting)])


def energy(setting: Setting) -> Figure:
    """Parent 1 before and after a block is flipped, with its bonds and the two sums that they make."""
    instance, level = needs.flat_lattice(setting, 12).instance, needs.first_blocks(setting)
    owners = level.owner[np.array(instance.bonds[:2])]
    borders = np.bincount(owners[:, owners[0] != owners[1]].ravel(), minlength=len(level.sizes))
    # A compact block shows best how few of its bonds lie on its border.
    block = int(np.where(2 * level.sizes <= instance.size, level.sizes / np.maximum(borders, 1), 0).argmax())
    ends = (owners == block).sum(axis=0)
    name, draw = level.names[block], partial(_ledger, level, block)
    facts = {
        "block": name,
        "block_size": str(level.sizes[block]),
        "inner_bonds": str((ends == 2).sum()),
        "border_bonds": str((ends == 1).sum()),
        "inner_energy": energy_text(instance, level.constant),
    }
    plates = [Plate("Before", partial(draw, False, False)), Plate(f"Flip {name}", partial(draw, True, False))]
    return Figure(plates, facts, answer=Plate(plates[-1].label, partial(draw, True, True)))


def _ledger(level: Level, block: int, flipped: bool, lit: bool, viewport: Viewport) -> Picture:
    picture, instance = Picture(viewport, legend=list(drawing.BOND_KEYS)), level.geometry.instance
    wide = drawing.is_wide(picture)
    left, right = drawing.split(viewport.box, 0.64 if wide else 0.76, wide)
    board, inside = Board(picture, level.geometry, left.inset(4, 4, 4, 4)), level.owner == block
    after = np.where(inside, -level.parents[0], level.parents[0])
    spins, (first, second, coupling) = after if flipped else level.parents[0], instance.bonds
    tint = palette.ramp((palette.PAPER, palette.css(level.colours[block])), np.array(0.55))
    board.fill(np.where(inside[:, None], tint, palette.rgba(palette.PAPER)))
    board.outline(level.owner, weight=0.6)
    if lit:
        changed = inside[first] != inside[second]
        picture.paths.append(
            Path(*board.links(first[changed], second[changed]), palette.BEST_PREFIX, 0.42 * board.cell)
        )
        picture.legend.append(Key("cell", (palette.BEST_PREFIX,), "changed"))
    between = level.owner[first] != level.owner[second]
    drawing.draw_bonds(board, spins, board.cell / 22, ~between)
    drawing.draw_bonds(board, spins, board.cell / 6.5, between)
    drawing.draw_spins(board, spins, 0.48)
    picture.legend.insert(0, Key("cell", (palette.css(tint),), f"block {level.names[block]}"))

    def sums(state: np.ndarray) -> list[str]:
        terms = -coupling * state[first] * state[second]
        parts = terms[between].sum(), terms[~between].sum(), instance.energy(state)
        return [energy_text(instance, part) for part in parts]

    _sums(picture, right, sums(level.parents[0]), sums(after) if flipped else None)
    return picture


def _sums(picture: Picture, box: Box, before: list[str], after: list[str] | None) -> None:
    """H′, H_c and H, each on one line under a board, or on two beside it."""
    font, wide = picture.viewport.font, drawing.is_wide(picture)
    pitch, left = (5.5 * font, box.x + font) if wide else (box.height / 3, box.x + 0.5 * font)
    for row, words in enumerate(("between blocks (thick)", "inside blocks (thin)", "all bonds")):
        y = box.y + box.height / 2 + (1 - row) * pitch + wide * font
        picture.write(left, y, "H′" if row == 0 else "H", 1.3 * font, align="left", bold=True)
        if row == 1:
            picture.write(left + 1.1 * font, y - 0.4 * font, "c", 0.9 * font, align="left", bold=True)
        picture.write(left + 2.2 * font, y, words, 0.95 * font, align="left")
        value = before[row] + (f" → {after[row]}" if after else "")
        x, align = (left, "left") if wide else (box.x + box.width - 0.3 * font, "right")
        picture.write(x, y - 1.8 * font * wide, value, (1.25 if wide else 1) * font, align=align, bold=True)


def reach(setting: Setting) -> Figure:
    """The best that the blocks allow beside the ground state, and where that one cuts through them."""
    geometry, level = needs.flat_lattice(setting, 16), needs.first_blocks(setting)
    instance, ground = geometry.instance, needs.ground(setting, proven=True)
    best = best_of_blocks(instance, level.owner, level.parents[0])
    cut = cut_blocks(level.owner, level.parents[0], ground.spins)

    def draw(lit: bool, viewport: Viewport) -> Picture:
        picture = Picture(viewport)
        board = drawing.titled(picture, geometry, viewport.box, title(lit))
        drawing.paint_blocks(board, level, cut if lit else None)
        if lit:
            drawing.draw_walls(board, ground.spins * level.parents[0], level.owner)
            picture.legend = [
                Key("line", (palette.RED,), "a wall that the ground state needs, inside a block")
            ]
        drawing.name_blocks(board, level, np.arange(len(cut)))
        return picture

    def title(lit: bool) -> str:
        if lit:
            return f"Ground state: {energy_text(instance, ground.energy)}"
        return f"Best {'of the blocks' if best.exact else 'found'}: {energy_text(instance, best.energy)}"

    facts = {
        "blocks": str(len(cut)),
        "block_states": f"{2 ** len(cut):,}",
        "child_energy": energy_text(instance, best.energy),
        "ground_energy": energy_text(instance, ground.energy),
        "cut": " and ".join(level.names[block] for block in np.flatnonzero(cut)) or "no block",
    }
    return Figure(
        [Plate("The blocks", partial(draw, False))], facts, answer=Plate("The cut", partial(draw, True))
    )
