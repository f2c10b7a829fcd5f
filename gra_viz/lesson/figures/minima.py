"""Why ground states are hard to find: a frustrated square, a local minimum, and the way out of one."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from gra_viz.lesson.figure import Figure, Plate, Setting
from gra_viz.lesson.figures import drawing, needs
from gra_viz.lesson.figures.drawing import Chart, excess, signed
from gra_viz.scenes import hands, palette
from gra_viz.scenes.board import Board, differences
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.model import energy_text
from gra_viz.scenes.picture import Area, Key, Path, Picture, Viewport, chain, padded, rectangles
from solver import Growth
from solver.kernels.streams import randomize, stream
from solver.paper.evolution import Evolution
from solver.runtime.control import SearchControl
from solver.study.experiments.local_search import flip_unstable_spins

PAST_THE_BEST = 4
"""How many more spins of a growing cluster are shown after its best size."""


def square(setting: Setting) -> Figure:
    """Four spins to flip by hand, and then every configuration that they have."""
    geometry, level = needs.flat_lattice(setting, 2), setting.moment.levels[0]
    states = np.array([(1, *rest) for rest in itertools.product((1, -1), repeat=3)], np.int8)
    counts = [int(drawing.unsatisfied(geometry.instance, spins).sum()) for spins in states]

    def every_state(viewport: Viewport) -> Picture:
        picture = Picture(viewport, legend=list(drawing.BOND_KEYS))
        boxes = drawing.best_grid(viewport.box, len(states), 2 * viewport.font)
        for box, state in zip(boxes, np.argsort(counts, kind="stable"), strict=True):
            board = drawing.titled(picture, geometry, box, f"{counts[state]} unsatisfied")
            drawing.draw_bonds(board, states[state], board.cell / 8)
            drawing.draw_spins(board, states[state], 0.5)
        return picture

    return Figure(
        [Plate("Flip the spins", partial(hands.spins_picture, level, states[np.argmax(counts)]))],
        {"fewest": str(min(counts))},
        answer=Plate("Every configuration", every_state),
    )


def stuck(setting: Setting) -> Figure:
    """The run's first random start to flip by hand, and then where single flips leave it."""
    run, level, ground = setting.run, setting.moment.levels[0], needs.ground(setting, proven=True)
    instance, start = run.instance, np.empty(run.instance.size, np.int8)
    random = stream(Evolution(SearchControl(instance), run.seed).key, 0, 0)
    randomize(start, random)
    end = start.copy()
    flip_unstable_spins(instance.graph, end, random)
    single, searched = float(instance.energy(end)), float(run.seek("0.0.1").energies[0])
    wrong = differences(end, ground.spins, not instance.fields.any())
    scores = [("Single flips", single), ("Local search", searched), ("Ground state", ground.energy)]
    board = partial(hands.spins_picture, level, start, scores=scores)
    facts = {
        "stuck_energy": energy_text(instance, single),
        "stuck_excess": excess(single, ground.energy),
        "wrong_spins": str(wrong.sum()),
    }
    answer = Plate("Where single flips stop", partial(board, lit=wrong, target=end))
    return Figure([Plate("Beat the algorithm", board)], facts, answer=answer)


def growth(setting: Setting) -> Figure:
    """The cluster on show, a spin at a time, beside the energy that flipping it would save."""
    geometry, step = needs.flat_lattice(setting, 12), setting.moment.step
    needs.need(step.growth and step.level == 0, "a step at which a cluster of the original spins is growing")
    while step.growth and step.growth.outcome == "growing":
        step = setting.run.step() or step
    grown = step.growth
    assert grown is not None
    last = min(len(grown.sites), grown.best_size + PAST_THE_BEST, 16)
    needs.need(grown.best_size <= last, "a cluster that is at its best with 16 spins or fewer")
    draw = partial(_growing, geometry, grown, last)
    facts = {
        "first_loss": f"{-grown.gains[0]:.1f}",
        "worst_loss": f"{-grown.gains[: grown.best_size].min():.1f}",
        "cluster_size": str(grown.best_size),
        "cluster_gain": f"{grown.best_gain:.1f}",
    }
    plates = [Plate(str(size), partial(draw, size, size)) for size in range(1, last + 1)]
    return Figure(plates, facts, "Spins", Plate(str(grown.best_size), partial(draw, grown.best_size, last)))


def _growing(
    geometry: Geometry, grown: Growth, last: int, size: int, known: int, viewport: Viewport
) -> Picture:
    """The first `size` spins are flipped, and the curve is drawn as far as `known`."""
    picture, font = Picture(viewport), viewport.font
    left, right = drawing.split(viewport.box, 0.54, drawing.is_wide(picture))
    board, sites = Board(picture, geometry, left.inset(4, 4, 4, 4)), grown.sites[:size]
    spins, half = grown.spins.copy(), board.cell / 2
    spins[sites] *= -1
    x, y = board.x[sites], board.y[sites]
    picture.areas.append(Area(*rectangles(x - half, y - half, x + half, y + half), palette.BEST_PREFIX, 0.75))
    coupling = geometry.instance.bonds.coupling
    widths = np.ceil(4 * abs(coupling) / abs(coupling).max())
    for width in np.unique(widths):
        drawing.draw_bonds(board, spins, width * board.cell / 28, widths == width)
    drawing.draw_spins(board, spins, 0.5)

    gains = np.append(0.0, grown.gains[:last])
    room = right.inset(3.2 * font, 3 * font, 1.4 * font, 2.2 * font)
    room = room.inset(
        bottom=max(0, room.height - 1.1 * room.width) / 2, top=max(0, room.height - 1.1 * room.width) / 2
    )
    chart = Chart(room, (0, last), padded(gains, 0.2))
    chart.frame(
        picture,
        "Energy saved",
        "spins in the cluster",
        {n: str(n) for n in range(0, last + 1, 1 + last // 10)},
        {0: "0"},
    )
    x, y = chart.place(np.arange(known + 1), gains[: known + 1])
    picture.areas.append(Area(*rectangles(room.x, room.y, room.x + room.width, y[0]), palette.RED, 0.1))
    picture.write(room.x + 0.3 * font, room.y + 0.7 * font, "loss", colour=palette.RED, align="left")
    picture.paths += [
        Path(chain(x[size], x[size]), chain(y[0], y[size]), palette.BEST_PREFIX, 3),
        Path(x, y, palette.INK, 2.5),
    ]
    picture.mark(x, y, "circle", 0.45 * font, palette.INK)
    picture.mark(x[size], y[size], "circle", font, palette.BEST_PREFIX, palette.INK)
    picture.write(x[size], y[size] + np.copysign(1.2 * font, gains[size]), signed(gains[size], 1), bold=True)
    picture.legend = [Key("cell", (palette.BEST_PREFIX,), "the cluster, flipped"), *drawing.BOND_KEYS]
    return picture
