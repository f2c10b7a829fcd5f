"""A picture as lists of five primitives, which the live canvas and every export draw alike.

They are painted in this order: images, areas, paths, markers, texts. Coordinates are pixels from the
bottom left corner, unless the picture has `axes`; widths and sizes are always pixels. A marker or a text
whose x is NaN is left out.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gra_viz.scenes.palette import INK, SELECTED, WHITE, Colours
from gra_viz.scenes.selection import Selection, Spot
from solver.arrays import Floats


class Box(NamedTuple):
    """A rectangle, from its bottom left corner."""

    x: float
    y: float
    width: float
    height: float

    @property
    def top(self) -> float:
        return self.y + self.height

    @property
    def middle(self) -> float:
        return self.x + self.width / 2

    def inset(self, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> Box:
        width, height = self.width - left - right, self.height - bottom - top
        return Box(self.x + left, self.y + bottom, max(width, 1), max(height, 1))

    def grid(self, columns: int, rows: int) -> list[Box]:
        """Equal cells in reading order."""
        width, height = self.width / columns, self.height / rows
        return [
            Box(self.x + column * width, self.top - (row + 1) * height, width, height)
            for row in range(rows)
            for column in range(columns)
        ]

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x < self.x + self.width and self.y <= y < self.top

    def holds_each(self, x: Floats, y: Floats) -> NDArray[np.bool_]:
        return (self.x <= x) & (x < self.x + self.width) & (self.y <= y) & (y < self.top)


class Viewport(NamedTuple):
    """The room that a picture has, and the size of its lettering, in pixels."""

    width: float = 640
    height: float = 420
    font: float = 13

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)


class Image(NamedTuple):
    """A grid of coloured cells that fills a box."""

    pixels: Colours  # (rows, columns, 4), the top row first; drawn without smoothing
    box: Box


class Area(NamedTuple):
    """Polygons, with NaN between them."""

    x: Floats
    y: Floats
    colour: str
    alpha: float = 1.0


class Path(NamedTuple):
    """Lines, with NaN between them."""

    x: Floats
    y: Floats
    colour: str
    width: float = 1.0
    dashed: bool = False
    alpha: float = 1.0


class Markers(NamedTuple):
    """Small shapes of one kind, each centred on its point."""

    x: Floats
    y: Floats
    shape: str  # circle, square, diamond, triangle, inverted_triangle or star
    size: Floats  # diameters
    fill: Sequence[str | None]  # None leaves a marker hollow
    line: str | None = None
    line_width: float = 1.0


class Texts(NamedTuple):
    """Plain strings, each centred vertically on its point."""

    x: Floats
    y: Floats
    text: Sequence[str]
    size: float
    colour: str = INK
    align: str = "center"
    bold: bool = False


class Key(NamedTuple):
    """An entry of the legend."""

    symbol: str  # a marker's shape, or "cell", "ramp", "line", "dashed", "hollow" (a circle), or "" for words alone
    colours: tuple[str, ...]  # several stand side by side, or blend in a ramp
    text: str


class Axes(NamedTuple):
    """Data coordinates."""

    x_label: str
    x_range: tuple[float, float]  # of whole numbers
    y_label: str
    y_range: tuple[float, float]
    y_end: float | None = None  # The left axis stops here, below a strip that shows something else.


class Pane(NamedTuple):
    """A part of a picture that can be zoomed. Panes with one `link`, a field of `Look`, zoom together."""

    box: Box
    link: str
    window: tuple[float, float, float]  # the `Window` that it was drawn with
    most: float  # its greatest magnification


class Motion(NamedTuple):
    """A part of a picture that the browser draws and moves by itself, with a script in render/players/."""

    player: str
    box: Box
    data: Mapping[str, Any]  # what JSON can hold, and NumPy arrays
    still: Callable[[Picture], None]  # adds it to a picture as plain primitives, for every other renderer


class Region(Protocol):
    """A part of a picture that can be pointed at."""

    def hit(self, x: float, y: float) -> Selection | None: ...

    def targets(self) -> tuple[Floats, Floats]:
        """A point on each of its items, for the keyboard to walk between."""

    def trace(self, spot: Spot) -> list[tuple[Floats, Floats]]:
        """The lines that mark `spot` here."""


@dataclass
class Picture:
    """What a scene makes: the primitives, their legend, and the regions that can be pointed at."""

    viewport: Viewport
    caption: str = ""
    axes: Axes | None = None
    legend: list[Key] = field(default_factory=list)
    images: list[Image] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)
    markers: list[Markers] = field(default_factory=list)
    texts: list[Texts] = field(default_factory=list)
    regions: list[Region] = field(default_factory=list)
    panes: list[Pane] = field(default_factory=list)
    motion: Motion | None = None

    @classmethod
    def empty(cls) -> Picture:
        return cls(Viewport())

    def frozen(self) -> Picture:
        """This picture with its motion drawn as a still, for a renderer that cannot play it."""
        if motion := self.motion:
            self.motion = None
            motion.still(self)
        return self

    def mark(
        self,
        x: ArrayLike,
        y: ArrayLike,
        shape: str,
        size: ArrayLike,
        fill: str | Sequence[str] | None,
        line: str | None = None,
        line_width: float = 1.0,
    ) -> None:
        x, y, size = np.broadcast_arrays(*(np.atleast_1d(np.asarray(part, float)) for part in (x, y, size)))
        if len(shown := np.flatnonzero(~np.isnan(x))):
            fills = (
                [fill] * len(shown)
                if fill is None or isinstance(fill, str)
                else [fill[n] for n in shown.tolist()]
            )
            self.markers.append(Markers(x[shown], y[shown], shape, size[shown], fills, line, line_width))

    def write(
        self,
        x: ArrayLike,
        y: ArrayLike,
        text: str | Sequence[str],
        size: float | None = None,
        colour: str = INK,
        align: str = "center",
        bold: bool = False,
    ) -> None:
        x, y = np.broadcast_arrays(np.atleast_1d(np.asarray(x, float)), np.atleast_1d(np.asarray(y, float)))
        if len(shown := np.flatnonzero(~np.isnan(x))):
            strings = [text] * len(shown) if isinstance(text, str) else [text[n] for n in shown.tolist()]
            self.texts.append(
                Texts(x[shown], y[shown], strings, size or self.viewport.font, colour, align, bold)
            )

    def hit(self, x: float, y: float) -> Selection | None:
        return next(filter(None, (region.hit(x, y) for region in self.regions)), None)

    def highlight(self, spot: Spot | None, colour: str = SELECTED) -> list[Path]:
        """What marks `spot` in this picture: a line on a white halo, so that it shows on any colour."""
        lines = [line for region in self.regions for line in region.trace(spot)] if spot else []
        if not lines:
            return []
        x, y = (np.concatenate(part) for part in zip(*lines, strict=True))
        width = self.viewport.font / 5
        return [Path(x, y, WHITE, width + 2), Path(x, y, colour, width)]


def chain(*points: ArrayLike) -> Floats:
    """One coordinate of many short lines, given each line's first point, its second, and so on."""
    lines = np.full((*np.broadcast(*points, np.nan).shape, len(points) + 1), np.nan)
    for place, point in enumerate(points):
        lines[..., place] = point
    return lines.ravel()


def rectangles(left: ArrayLike, bottom: ArrayLike, right: ArrayLike, top: ArrayLike) -> tuple[Floats, Floats]:
    left, bottom, right, top = np.broadcast_arrays(left, bottom, right, top)
    return chain(left, right, right, left, left), chain(bottom, bottom, top, top, bottom)


def circles(x: ArrayLike, y: ArrayLike, radius: ArrayLike) -> tuple[Floats, Floats]:
    angles = np.append(np.linspace(0, 2 * np.pi, 21), np.nan)
    x, y, radius = (np.atleast_1d(part)[:, None] for part in np.broadcast_arrays(x, y, radius))
    return (x + radius * np.cos(angles)).ravel(), (y + radius * np.sin(angles)).ravel()


def padded(values: NDArray[np.float64], margin: float = 0.08) -> tuple[float, float]:
    """An axis range around `values` that is never empty."""
    low, high = float(values.min()), float(values.max())
    room = margin * (high - low) or margin * abs(high) or 1.0
    room = max(room, 1e-9 * abs(high))
    return low - room, high + room
