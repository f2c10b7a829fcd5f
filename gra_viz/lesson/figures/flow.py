"""The size of the couplings from level to level, in a ferromagnet and in glasses of two and three dimensions."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from gra_viz.lesson.figure import Figure, Plate, Setting
from gra_viz.lesson.figures import needs
from gra_viz.lesson.figures.drawing import Chart
from gra_viz.runs.settings import Settings
from gra_viz.scenes import palette
from gra_viz.scenes.picture import Key, Path, Picture, Viewport
from solver import StepKind, Stepper
from solver.arrays import Floats

DEEPEST = 4
SYSTEMS = {
    "ferro": ("Ferromagnet", palette.BLUE, "square", Settings(size=64, couplings="ferro")),
    "cube": ("3D glass", palette.PURPLE, "diamond", Settings(size=14, dim=3)),
    "plane": ("2D glass", palette.ORANGE, "circle", Settings(size=64)),
}


def mean_couplings(settings: Settings) -> Floats:
    """The mean |J| at each level of a run's first descent."""
    run = Stepper(settings.instance(), settings.population, settings.seed)
    step = run.run_until(lambda step: step.level == DEEPEST or step.kind is StepKind.RAISING, by="stage")
    couplings = [frame.instance.bonds.coupling for frame in step.frames] if step else []
    return np.array([abs(level).mean() for level in couplings if len(level)])


def flow(setting: Setting) -> Figure:
    """One sample of each system, with the stop's population and seeds."""
    own = setting.settings
    needs.need(8 <= own.population <= 60, "a population of 8 to 60")
    seeded = partial(replace, population=own.population, seed=own.seed, instance_seed=own.instance_seed)
    curves = {name: mean_couplings(seeded(system[3])) for name, system in SYSTEMS.items()}
    depth = min(map(len, curves.values())) - 1
    needs.need(depth > 0, "runs that renormalize at least once")
    curves = {name: curve[: depth + 1] for name, curve in curves.items()}
    facts = {f"{name}_growth": f"{curve[-1] / curve[0]:.2g}" for name, curve in curves.items()}
    plates = [Plate(str(level), partial(_chart, curves, level, "")) for level in range(depth + 1)]
    flattest = min(curves, key=lambda name: curves[name][-1] / curves[name][0])
    return Figure(plates, facts, "Level", Plate(str(depth), partial(_chart, curves, depth, flattest)))


def _chart(curves: dict[str, Floats], level: int, lit: str, viewport: Viewport) -> Picture:
    picture, font = Picture(viewport), viewport.font
    heights = np.log2(np.array(list(curves.values())))
    low, high, depth = int(np.floor(heights.min())), int(np.ceil(heights.max())), heights.shape[1] - 1
    chart = Chart(
        viewport.box.inset(3 * font, 3.2 * font, font, 2.2 * font), (-0.15, depth + 0.15), (low, high)
    )
    powers = {float(power): f"{2.0**power:g}" for power in range(low, high + 1)}
    chart.frame(
        picture,
        "Mean |J| between neighbouring blocks",
        "level",
        {n: str(n) for n in range(depth + 1)},
        powers,
    )
    for name, height in zip(curves, heights, strict=True):
        label, colour, shape, _ = SYSTEMS[name]
        # The ferromagnet is drawn whole, as the yardstick against which the glasses are guessed.
        last = depth if name == "ferro" else level
        x, y = chart.place(np.arange(last + 1), height[: last + 1])
        if name == lit:
            picture.paths.append(Path(x, y, colour, font, alpha=0.25))
        picture.paths.append(Path(x, y, colour, font / 4.5))
        picture.mark(x, y, shape, (1.2 if shape == "diamond" else 0.8) * font, colour)
        if last > 2:  # At first the curves lie too close together to be named.
            above = height[last - 1] == heights[:, last - 1].max()
            at_x, at_y = x[-2] + (-0.3 if above else 0.3) * font, y[-2] + (1.2 if above else -1.2) * font
            picture.write(at_x, at_y, label, colour=colour, align="right" if above else "left", bold=True)
        else:
            picture.legend.append(Key(shape, (colour,), label))
    return picture
