"""The figures that a lesson's stop can name. Each is worked out from that stop's own run."""

from collections.abc import Callable

from gra_viz.lesson.figure import Figure, Setting
from gra_viz.lesson.figures import blocks, evolution, flow, minima, patches, squares

FIGURES: dict[str, Callable[[Setting], Figure]] = {
    "square": minima.square,
    "stuck": minima.stuck,
    "growth": minima.growth,
    "patches": patches.patches,
    "signatures": patches.signatures,
    "fold": blocks.fold,
    "flip-blocks": blocks.flip_blocks,
    "energy": blocks.energy,
    "reach": blocks.reach,
    "levels": evolution.levels,
    "healing": evolution.healing,
    "trials": evolution.trials,
    "kadanoff": squares.kadanoff,
    "flow": flow.flow,
    "graph": blocks.graph,
}
