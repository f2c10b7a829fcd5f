"""Paints pictures with matplotlib. It uses no pyplot, so it needs no display and keeps no figure alive."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator

from gra_viz.scenes import palette
from gra_viz.scenes.picture import Box, Image, Picture, Viewport, rectangles
from solver.arrays import Floats
from solver.validation import one_of

SMALLEST_VECTOR_CELL = 2.5
"""In pixels. Finer cells go in as an unsmoothed bitmap, because they would take megabytes as polygons."""
MARKERS = {
    "circle": ("o", 1.0),
    "square": ("s", 1.0),
    "diamond": ("d", 0.8),
    "triangle": ("^", 0.85),
    "inverted_triangle": ("v", 0.85),
    "star": ("*", 1.05),
}
"""matplotlib's name for each shape, and the factor that makes it as large as on the screen."""

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "gra-viz",  # the same step gives the same bytes
    "lines.scale_dashes": False,
    "path.simplify": False,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
}
_PAINTING = threading.Lock()  # matplotlib's settings and caches belong to the whole process


@contextmanager
def new_slide(viewport: Viewport, theme: str) -> Iterator[Slide]:
    """A blank slide, in matplotlib's own defaults whatever the user's settings are."""
    one_of("theme", theme, tuple(palette.PAGE))
    defaults = {name: value for name, value in matplotlib.rcParamsDefault.items() if name != "backend"}
    with _PAINTING, matplotlib.rc_context(defaults | _STYLE):
        yield Slide(viewport, theme)


class Slide:
    """A figure on which a point is a pixel of `viewport`. Words and legends go into `lettering`."""

    def __init__(self, viewport: Viewport, theme: str) -> None:
        self.viewport, self.theme = viewport, theme
        self.lettering = Picture(viewport)
        size = viewport.width / 72, viewport.height / 72
        self._figure = Figure(size, dpi=72, facecolor=palette.PAGE[theme])
        self._images = 0

    def place(self, picture: Picture, box: Box) -> None:
        across, up, font = self.viewport
        if picture.axes:
            box = box.inset(4.9 * font, 2.9 * font, 0.8 * font, font)
        x, y, width, height = box
        axes = self._figure.add_axes((x / across, y / up, width / across, height / up), facecolor="none")
        self._paint(axes, picture)
        if picture.axes:
            self._label(axes, picture)
        else:
            axes.set(xlim=(0, picture.viewport.width), ylim=(0, picture.viewport.height))
            axes.set_axis_off()
            for artist in axes.get_children():
                artist.set_clip_on(False)

    def save(self, kind: str, scale: float = 1.0) -> bytes:
        self.place(self.lettering, self.viewport.box)
        file = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")  # a label in another script
            metadata = {"Date": None} if kind == "svg" else None
            self._figure.savefig(file, format=kind, dpi=72 * scale, metadata=metadata)
        if kind != "svg":
            return file.getvalue()
        return file.getvalue().replace(b'<g id="cells-', b'<g shape-rendering="crispEdges" id="cells-')

    def _colour(self, colour: str | None) -> str:
        return palette.INK_ON[self.theme] if colour == palette.INK else colour or "none"

    def _paint(self, axes: Axes, picture: Picture) -> None:
        for image in picture.images:
            self._image(axes, image)
        for area in picture.areas:
            fill = self._colour(area.colour)
            axes.add_artist(PathPatch(_outline(area.x, area.y), fc=fill, lw=0, alpha=area.alpha, zorder=2))
        weight = max(1.0, self.viewport.font / 13) if picture.axes else 1.0  # a chart's lines ignore its font
        for path in picture.paths:
            width = weight * path.width
            patch = PathPatch(
                _outline(path.x, path.y),
                fill=False,
                edgecolor=self._colour(path.colour),
                linewidth=width,
                linestyle=(0, (2 + 1.5 * width, 2 + width / 2)) if path.dashed else "solid",
                joinstyle="round",
                alpha=path.alpha,
                zorder=3,
            )
            axes.add_artist(patch)
        for group in picture.markers:
            marker, scale = MARKERS[group.shape]
            axes.scatter(
                group.x,
                group.y,
                (scale * group.size) ** 2,
                marker=marker,
                facecolors=[self._colour(fill) for fill in group.fill],
                edgecolors=self._colour(group.line),
                linewidths=group.line_width if group.line else 0,
                zorder=4,
            )
        for texts in picture.texts:
            style: dict[str, Any] = {
                "size": texts.size,
                "color": self._colour(texts.colour),
                "ha": texts.align,
            }
            style |= {"weight": "bold" if texts.bold else "normal", "va": "center_baseline", "zorder": 5}
            for x, y, text in zip(texts.x, texts.y, texts.text, strict=True):
                axes.text(x, y, "".join(letter if letter.isprintable() else " " for letter in text), **style)

    def _image(self, axes: Axes, image: Image) -> None:
        """One shape for each colour, made of its runs along the rows."""
        (rows, columns, _), box = image.pixels.shape, image.box
        width, height = box.width / columns, box.height / rows
        if min(width, height) < SMALLEST_VECTOR_CELL:
            extent = (box.x, box.x + box.width, box.y, box.top)
            axes.imshow(image.pixels, extent=extent, interpolation="none", aspect="auto")
            return
        codes = np.ascontiguousarray(image.pixels).view(np.uint32)[..., 0]
        changes = codes[:, 1:] != codes[:, :-1]
        row, first = np.nonzero(np.pad(changes, ((0, 0), (1, 0)), constant_values=True))
        last = np.nonzero(np.pad(changes, ((0, 0), (0, 1)), constant_values=True))[1]
        left, right, top = box.x + width * first, box.x + width * (last + 1), box.top - height * row
        for code in np.unique(codes[codes > 0]):
            runs = codes[row, first] == code
            outline = _outline(*rectangles(left[runs], top[runs] - height, right[runs], top[runs]))
            colour = tuple(np.array([code]).view(np.uint8) / 255)
            self._images += 1
            axes.add_artist(PathPatch(outline, fc=colour, lw=0, aa=False, gid=f"cells-{self._images}"))

    def _label(self, axes: Axes, picture: Picture) -> None:
        assert picture.axes is not None
        wanted, font, ink = picture.axes, picture.viewport.font, palette.INK_ON[self.theme]
        axes.set(xlim=wanted.x_range, ylim=wanted.y_range)
        axes.set_xlabel(wanted.x_label, size=font, color=ink)
        axes.set_ylabel(wanted.y_label, size=font, color=ink)
        steps = [1, 2, 5, 10]
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=steps))
        axes.yaxis.set_major_locator(MaxNLocator(7, steps=steps))
        axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5))
        axes.yaxis.get_offset_text().set(size=0.85 * font, color=ink)
        if wanted.y_end is not None:
            axes.set_yticks([tick for tick in axes.get_yticks() if wanted.y_range[0] <= tick <= wanted.y_end])
            axes.spines["left"].set_bounds(wanted.y_range[0], wanted.y_end)
        axes.tick_params(labelsize=0.85 * font, color=palette.GREY, labelcolor=ink)
        axes.spines[:].set_color(palette.GREY)
        axes.spines[["top", "right"]].set_visible(False)


def _outline(x: Floats, y: Floats) -> Outline:
    """Lines with NaN between them, as one path."""
    drawn = np.isfinite(x) & np.isfinite(y)
    continues = np.concatenate([[False], drawn])[:-1]
    codes = np.where(continues, Outline.LINETO, Outline.MOVETO)
    return Outline(np.stack([x, y], axis=1)[drawn], codes[drawn])
