"""A sheet's canvases: how large they are, what they show, and which of them need drawing again."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import panel as pn

from gra_viz.render.canvas import Canvas, Columns, path_data, picture_data
from gra_viz.render.lively import lively_json
from gra_viz.scenes.picture import Path, Picture, Viewport
from gra_viz.ui.sheet import Action, Sheet

LARGEST_CANVAS = 8000


class Drawing(NamedTuple):
    """What the canvases should show next, by their names."""

    pictures: dict[str, Picture]
    data: dict[str, dict[str, Columns]]
    causes: dict[str, object]
    lively: dict[str, str]  # what the browser needs in order to zoom or play each, as JSON
    theme: str


def reported_font(report: dict[str, Any]) -> float:
    """The size of the page's type in pixels, from a sheet's "resize" action."""
    font = np.nan_to_num(float(report["font"]), nan=13)  # A sheet that has left the page has none.
    return float(np.clip(font, 8, 60))


class Easel:
    """`axes` names each canvas and its axes. In the sheet, a canvas's slot has `prefix` before that name."""

    def __init__(self, axes: Mapping[str, str], prefix: str = "") -> None:
        self._prefix = prefix
        self.canvases = {name: Canvas(prefix + name, sides) for name, sides in axes.items()}
        self.viewports: dict[str, Viewport] = {}  # of the canvases that are showing
        self.hidden: Collection[str] = ()  # canvases that keep their size, but are covered by another
        self.pictures: dict[str, Picture] = {}
        self._cursors: dict[str, tuple[float, float]] = {}
        self._causes: dict[str, object] = {}
        self._lively: dict[str, str] = {}

    def slots(self) -> dict[str, Any]:
        return {
            self._prefix + name: pn.pane.Bokeh(canvas.figure, margin=0)
            for name, canvas in self.canvases.items()
        }

    def resize(self, report: dict[str, Any]) -> None:
        """Take the sizes from a sheet's "resize" action."""
        font = reported_font(report)
        self.viewports = {
            name: Viewport(min(float(width), LARGEST_CANVAS), min(float(height), LARGEST_CANVAS), font)
            for slot, (width, height) in report["sizes"].items()
            if (name := slot.removeprefix(self._prefix)) in self.canvases and min(width, height) >= 40
        }

    def pointed_at(self, place: list[Any] | None) -> tuple[str, Picture, float, float]:
        """The canvas, its picture and the point, from a sheet's "tap" or "hover" action."""
        slot, x, y = place or ("", 0, 0)
        name = str(slot).removeprefix(self._prefix)
        return name, self.pictures.get(name, Picture.empty()), float(x), float(y)

    def walk(self, move: list[Any], hover: Action, tap: Action) -> None:
        """Carry out a sheet's "walk" action: an arrow points at the next item that way, and Enter taps it."""
        name, picture, right, up = self.pointed_at(move)
        targets = [np.array(region.targets()) for region in picture.regions]
        points = np.concatenate([np.empty((2, 0)), *targets], axis=1)
        if points.size == 0:
            return
        # The walk begins in the middle of the picture's last region, which is its largest.
        began = name in self._cursors
        start = (
            self._cursors[name] if began else next(each for each in targets[::-1] if each.size).mean(axis=1)
        )
        x, y = points - np.array(start)[:, None]
        ahead, aside = x * right + y * up, abs(x * up - y * right)
        onward = (ahead > 1) & (ahead >= aside / 2) & began
        cost = np.where(onward, ahead + 3 * aside, np.inf) if onward.any() else np.hypot(x, y)
        self._cursors[name] = tuple(points[:, cost.argmin()].tolist())
        (hover if right or up else tap)([move[0], *self._cursors[name]])

    def compose(
        self,
        cause: Callable[[str], object],
        draw: Callable[[str, Viewport], Picture],
        marks: Callable[[str, Picture], list[Path]],
        theme: str,
    ) -> Drawing:
        """Draw the canvases whose `cause` has changed, and every canvas's highlight. Any thread may call it."""
        drawing = Drawing({}, {}, {}, {}, theme)
        for name, viewport in self.viewports.items():
            if name in self.hidden:
                continue
            drawing.causes[name] = (cause(name), viewport, theme)
            if drawing.causes[name] == self._causes.get(name):
                picture, data = self.pictures[name], {}
                drawing.lively[name] = self._lively[name]
            else:
                picture = draw(name, viewport)
                data = picture_data(picture, theme)
                drawing.lively[name] = lively_json(picture, theme)
            drawing.pictures[name] = picture
            drawing.data[name] = data | {"highlight": path_data(marks(name, picture), theme)}
        return drawing

    def show(self, drawing: Drawing, sheet: Sheet) -> None:
        self._causes = {}  # A failure part of the way through leaves the canvases showing no one state.
        for name, data in drawing.data.items():
            self.canvases[name].show(drawing.pictures[name], data, drawing.theme)
        sheet.lively = {self._prefix + name: text for name, text in drawing.lively.items() if text}
        self.pictures, self._causes, self._lively = drawing.pictures, drawing.causes, drawing.lively
