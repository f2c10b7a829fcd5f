"""What a lesson's stop shows, before it is drawn at any size."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from gra_viz.runs.settings import Settings
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Picture, Viewport
from solver import Stepper


class Setting(NamedTuple):
    """What a stop's figure is made from."""

    settings: Settings
    run: Stepper  # It stands at the stop's step, and the figure may move it.
    moment: Moment  # of that step, with its reference and its future


class Plate(NamedTuple):
    """One picture of a figure. If the picture has a motion, the browser plays that and the learner handles it."""

    label: str
    draw: Callable[[Viewport], Picture]


class Figure(NamedTuple):
    """A stop's pictures, and the facts that its words can quote."""

    plates: Sequence[Plate]
    facts: Mapping[str, str]
    # The name of a slider that runs through the plates. Without one, each plate has a button.
    slider: str = ""
    # This is shown with the answer, and lights what that names. The controls move to the plate of the same label.
    answer: Plate | None = None


_CHILD = ("turned", "child_energy", "parent_energy")
FIGURE_FACTS: dict[str, tuple[str, ...]] = {
    "square": ("fewest",),
    "stuck": ("stuck_energy", "stuck_excess", "wrong_spins"),
    "growth": ("first_loss", "worst_loss", "cluster_size", "cluster_gain"),
    "patches": ("opposite_share", "wall_share", "patches"),
    "signatures": ("kinds", "blocks", "scattered", "pieces"),
    "fold": ("blocks", "pair", "border_bonds", "border_sum"),
    "flip-blocks": _CHILD,
    "energy": ("block", "block_size", "inner_bonds", "border_bonds", "inner_energy"),
    "reach": ("blocks", "block_states", "child_energy", "ground_energy", "cut"),
    "levels": ("depth", "last_blocks", "move"),
    "healing": ("members", "healed", "last"),
    "trials": ("trials", "found_2", "found_6", "found_12", "found_24"),
    "kadanoff": tuple(
        f"{blocking}_{fact}"
        for blocking in ("parallel", "frozen", "signature")
        for fact in ("excess", "blocks", "cut")
    ),
    "flow": ("ferro_growth", "cube_growth", "plane_growth"),
    "graph": _CHILD,
}
"""The names of each figure's own facts, so that a lesson file can be checked without making its figures."""
