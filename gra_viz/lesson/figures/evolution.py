"""The whole algorithm: blocks of blocks, generations, and the size of the population."""

from __future__ import annotations

from functools import partial

import numpy as np

import solver
from gra_viz.lesson.figure import Figure, Plate, Setting
from gra_viz.lesson.figures import drawing, needs
from gra_viz.scenes import palette
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Key, Path, Picture, Viewport
from gra_viz.scenes.reference import Reference
from solver.arrays import Spins

TRIALS = 20
POPULATIONS = (2, 6, 12, 24)
MOST_MEMBERS = 24


def levels(setting: Setting) -> Figure:
    """The blocks of each level of the recursion, as regions of the original lattice."""
    geometry, ladder = needs.flat_lattice(setting, 64), setting.moment.levels
    parent = needs.first_blocks(setting).parents[0]
    sizes = ladder[-1].sizes
    # Flipping more than half of the spins is the same move as flipping the rest.
    block = int(np.where(2 * sizes <= sizes.sum(), sizes, 0).argmax())

    def draw(level: Level, lit: bool, viewport: Viewport) -> Picture:
        picture, font = Picture(viewport), viewport.font
        wide = drawing.is_wide(picture)
        main, strip = drawing.split(viewport.box, 0.72 if wide else 0.87, wide)
        board = drawing.titled(picture, geometry, main)
        board.frame()
        if level.depth:
            drawing.paint_blocks(board, level, np.arange(len(sizes)) == block if lit else None)
        else:
            board.fill_spins(parent)
            if board.cell >= 10:
                board.arrows(parent, 0.5)
        if lit:
            picture.paths.append(Path(*board.around(level.owner == block), palette.OUTLINE, 3))
            picture.legend.append(
                Key("cell", (palette.css(level.colours[block]),), f"one block spin: {sizes[block]:,} spins")
            )
        if geometry.is_torus:
            picture.legend.append(Key("", (), "(the edges wrap round)"))
        boxes = strip.grid(1, len(ladder)) if wide else strip.grid(len(ladder), 1)
        for box, other in zip(boxes[: level.depth + 1], ladder, strict=False):
            colour, y = palette.INK if other is level else palette.GREY, box.y + box.height / 2
            picture.write(box.middle, y + 0.8 * font, f"level {other.depth}", colour=colour)
            count = f"{len(other.sizes):,}" + wide * (" blocks" if other.depth else " spins")
            picture.write(box.middle, y - 0.7 * font, count, 1.3 * font, colour, bold=True)
        return picture

    plates = [Plate(str(level.depth), partial(draw, level, False)) for level in ladder]
    facts = {"last_blocks": str(len(sizes)), "move": f"{sizes[block]:,}", "depth": str(len(ladder) - 1)}
    return Figure(plates, facts, "Level", Plate(plates[-1].label, partial(draw, ladder[-1], True)))


def healing(setting: Setting) -> Figure:
    """Each generation against the best known state."""
    geometry, run, ground = needs.flat_lattice(setting, 48), setting.run, needs.ground(setting)
    needs.need(run.population <= MOST_MEMBERS, f"a population of {MOST_MEMBERS} or fewer")
    run.seek("0.0.0")
    generations = []
    for _ in setting.moment.future:
        step = run.step("generation")
        assert step is not None
        generations.append(step.configurations[np.argsort(step.energies, kind="stable")])
    bests = np.array([geometry.instance.energy(members[0]) for members in generations])
    first = int((bests <= bests.min() + ground.noise).argmax())

    def draw(number: int, lit: bool, viewport: Viewport) -> Picture:
        title = f"Generation {number}: {len(generations[number])} alive"
        return _errors(geometry, ground, generations[number], run.population, title, lit, viewport)

    plates = [Plate(str(number), partial(draw, number, False)) for number in range(len(generations))]
    facts = {"healed": str(first), "last": str(len(generations) - 1), "members": str(run.population)}
    return Figure(plates, facts, "Generation", Plate(str(first), partial(draw, first, True)))


def trials(setting: Setting) -> Figure:
    """What many runs end on, for each of several sizes of the population; and the first that is enough."""
    geometry, ground = needs.flat_lattice(setting, 16), needs.ground(setting, proven=True)
    plates, enough, facts = [], [], {"trials": str(TRIALS)}
    for population in POPULATIONS:
        runs = [
            solver.solve(geometry.instance, population, seed, method="paper", threads=1)
            for seed in range(TRIALS)
        ]
        runs.sort(key=lambda run: run.energy)
        found = sum(run.energy <= ground.energy + ground.noise for run in runs)
        title = f"M = {population}: {found} of {TRIALS} runs succeed"
        results = np.array([run.spins for run in runs])
        plates.append(
            Plate(str(population), partial(_errors, geometry, ground, results, TRIALS, title, True))
        )
        facts[f"found_{population}"] = str(found)
        enough += plates[-1:] * (2 * found > TRIALS)
    return Figure(plates, facts, "M", enough[0] if enough else plates[-1])


def _errors(
    geometry: Geometry,
    ground: Reference,
    members: Spins,
    places: int,
    title: str,
    lit: bool,
    viewport: Viewport,
) -> Picture:
    """A small board for each of `members`, coloured where it is wrong. If `lit`, the flawless ones are marked."""
    picture, font = Picture(viewport), viewport.font
    picture.write(viewport.box.middle, viewport.height - font, title, 1.15 * font, bold=True)
    flawless = geometry.instance.energy(members) <= ground.energy + ground.noise
    boxes = drawing.best_grid(viewport.box.inset(top=2 * font), places, 0)
    for box, spins, right in zip(boxes, members, flawless, strict=False):
        board = drawing.titled(picture, geometry, box)
        board.fill_against(spins, ground.spins, symmetric=True)
        board.frame(*((palette.GREEN, 4) if lit and right else (palette.GREY, 1)))
    known = "the ground state" if ground.exact else "the best state found"
    picture.legend = [Key("cell", (palette.DIFFERS,), f"differs from {known}")] * (not flawless.all())
    picture.legend += [Key("line", (palette.GREEN,), f"is {known}")] * bool(lit and flawless.any())
    return picture
