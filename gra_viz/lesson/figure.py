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
    slider: str = (
        ""  # The name of a slider that runs through the plates. Without one, each plate has a button.
    )
    answer: Plate | None = (
        None  # takes the plates' place when the answer is shown, and lights what that names
    )
