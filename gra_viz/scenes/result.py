"""A run's ending: its result beside what simpler methods reach, in the problem's own objective."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.boards import board_for
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Area, Box, Key, Picture, Viewport, rectangles
from solver import Instance
from solver import StepKind as Kind
from solver.arrays import ROUNDING

QUANTITIES = {"maxcut": "cut", "qubo": "QUBO value", "qubo-symmetric": "QUBO value"}
MOST_ARROWS = 900


class Standing(NamedTuple):
    """One bar of the chart: a method, and the lowest energy that it reached."""

    label: str
    energy: float
    colour: str = palette.GREY
    bold: bool = False


def standings(moment: Moment) -> list[Standing]:
    """From the simplest method to the best known state, which is last."""
    rows = []
    if moment.run:
        labels = ("Random starts", "Single flips", "Local search")
        starts = moment.scenes.starts(*moment.run)
        rows = [
            Standing(label, float(energies.min())) for label, energies in zip(labels, starts, strict=True)
        ]
    if moment.pinned:
        rows.append(Standing("Pinned run", moment.pinned.history[-1].best, palette.PURPLE))
    own = "This run" if moment.step.kind is Kind.RESULT else "This run so far"
    rows.append(Standing(own, moment.best.energy, palette.BLUE, not moment.shows_tuned))
    if moment.tuned:
        rows.append(Standing("Tuned method", moment.tuned.result.energy, palette.GREEN, moment.shows_tuned))
    known = moment.best_known
    lowest = min(known.energy, *(row.energy for row in rows))
    name = "Proven optimum" if known.exact else "Best found" if moment.reference else "Best so far"
    return [*rows, Standing(name, lowest)]


def objective_value(instance: Instance, energy: float) -> str:
    objective = instance.objective
    value = objective.value(energy)
    noise = abs(objective.scale) * narration.energy_noise(instance) + ROUNDING * abs(objective.shift)
    if 1 <= abs(value) < 1e15 and abs(value - round(value)) <= noise:
        return f"{round(value):,}".replace("-", "−")
    return narration.number(value, noise=noise)


def result_view(moment: Moment, viewport: Viewport) -> Picture:
    geometry, rows = moment.scenes.geometry, standings(moment)
    instance, font, box = geometry.instance, viewport.font, viewport.box
    quantity = QUANTITIES.get(instance.objective.convention, "energy")
    own = next(row for row in rows if row.bold)
    picture = Picture(viewport, f"{quantity} {objective_value(instance, own.energy)}")

    shape = geometry.columns / geometry.rows
    if box.width > 1.15 * box.height:
        side = min(0.46 * box.width, box.height * shape)
        room, chart = box.inset(right=box.width - side), box.inset(left=side + 1.2 * font, right=4)
    else:
        side = min(box.width / shape, max(0.3 * box.height, box.height - 2.7 * font * (len(rows) + 1)))
        room, chart = box.inset(bottom=box.height - side), box.inset(4, 0, 4, side + 0.4 * font)
    spins = moment.tuned.result.spins if moment.tuned and moment.shows_tuned else moment.best.spins
    board = board_for(picture, geometry, room.inset(3, 3, 3, 3), window=moment.look.zoom)
    board.fill_spins(spins)
    if geometry.lattice:
        board.frame()
        if board.cell >= 12 and board.visible.sum() <= MOST_ARROWS:
            board.arrows(spins)

    better = "larger" if instance.objective.maximize else "lower"
    _bars(picture, chart, instance, rows, f"{quantity[0].upper()}{quantity[1:]}: {better} is better")
    whose = "the tuned method’s" if moment.shows_tuned else "this run’s"
    picture.legend = [Key("cell", (palette.UP, palette.DOWN), f"{whose} spins +1, −1")]
    if max(row.energy for row in rows) > rows[-1].energy + narration.energy_noise(instance):
        picture.legend.append(Key("cell", (palette.DIFFERS,), "left to gain"))
    if moment.run:
        starts = (
            f"the best of this run’s {moment.run[0]:,} starts" if moment.run[0] > 1 else "this run’s start"
        )
        picture.legend.append(Key("", (), f"first three bars: {starts}"))
    return picture


def _bars(picture: Picture, box: Box, instance: Instance, rows: list[Standing], heading: str) -> None:
    """A bar runs from the mean of all configurations towards the best known state, so longer is better."""
    font = picture.viewport.font
    pitch = min(box.height / (len(rows) + 0.7), 5.5 * font)
    size = min(0.5 * pitch, 1.45 * font, max(box.width / 23, min(0.9 * font, box.width / 19)))
    top = box.top - (box.height - pitch * (len(rows) + 0.7)) / 2
    picture.write(box.x, top - 0.3 * pitch, heading, size, align="left", bold=True)

    noise, energies = narration.energy_noise(instance), np.array([row.energy for row in rows])
    gaps = np.where(energies - energies[-1] > noise, energies - energies[-1], 0.0)
    whole = max(instance.offset - energies[-1], 1.02 * gaps.max()) or 1.0
    right = box.x + box.width
    for place, (row, gap) in enumerate(zip(rows, gaps.tolist(), strict=True)):
        line = top - (place + 0.7) * pitch - 0.6 * size
        upper = line - 0.65 * size
        lower = upper - 0.62 * (pitch - 1.25 * size)
        # However small a gap is, it stays visible, so that a near miss is not taken for a hit.
        end = right - (max(box.width * gap / whole, 2) if gap else 0)
        picture.areas.append(Area(*rectangles(box.x, lower, end, upper), row.colour))
        words = objective_value(instance, row.energy)
        if gap:
            picture.areas.append(Area(*rectangles(end, lower, right, upper), palette.DIFFERS))
            missing = abs(instance.objective.scale) * gap
            off = f"{missing:,.0f}" if 999.5 <= missing < 1e9 else narration.number(missing, 3)
            if 0.58 * size * (len(row.label) + len(words) + len(off) + 7) < box.width:
                words = f"{words} ({off} off)"
        picture.write(box.x, line, row.label, size, align="left", bold=row.bold)
        picture.write(right, line, words, size, align="right", bold=row.bold)
