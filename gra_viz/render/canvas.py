"""A long-lived Bokeh figure that shows one picture after another by updating its data sources.

Making new plots for each step takes seconds; sending only the sources that changed takes milliseconds.
"""

from __future__ import annotations

from itertools import groupby
from typing import Any

import numpy as np
from bokeh import models

from gra_viz.scenes import palette
from gra_viz.scenes.picture import Axes, Markers, Path, Picture, Texts

Columns = dict[str, Any]

SHORT = 40
FONT = "system-ui, sans-serif"
MARKER_SCALE = {"triangle": 0.9, "inverted_triangle": 0.9, "diamond": 1.15}
"""Bokeh draws these shapes larger or narrower than their nominal size."""


def picture_data(picture: Picture, theme: str) -> dict[str, Columns]:
    """The columns of each of a canvas's sources. It touches no Bokeh model, so any thread may call it."""
    ink, boxes = palette.INK_ON[theme], [image.box for image in picture.images]
    return {
        "images": {
            "image": [
                np.ascontiguousarray(image.pixels[::-1]).view(np.uint32)[..., 0] for image in picture.images
            ],
            **{name: [float(box[part]) for box in boxes] for part, name in enumerate(("x", "y", "dw", "dh"))},
        },
        "areas": {
            "xs": [area.x for area in picture.areas],
            "ys": [area.y for area in picture.areas],
            "colour": [area.colour for area in picture.areas],
            "alpha": [area.alpha for area in picture.areas],
        },
        "paths": path_data(picture.paths, theme, _precision(picture)),
        "markers": _marker_data(picture.markers, ink, _precision(picture)),
        "texts": _text_data(picture.texts, ink, _precision(picture)),
    }


def path_data(paths: list[Path], theme: str, precision: type = np.float32) -> Columns:
    paths = [
        _merged(list(alike)) for _, alike in groupby((path for path in paths if len(path.x)), key=_style)
    ]
    return {
        "xs": [path.x.astype(precision) for path in paths],
        "ys": [path.y.astype(precision) for path in paths],
        "colour": [palette.INK_ON[theme] if path.colour == palette.INK else path.colour for path in paths],
        "width": [float(path.width) for path in paths],
        "alpha": [float(path.alpha) for path in paths],
        "dash": [
            f"{round(2 + 1.5 * path.width)} {round(2 + path.width / 2)}" if path.dashed else "solid"
            for path in paths
        ],
    }


def _style(path: Path) -> tuple[object, ...]:
    return path[2:]


def _merged(paths: list[Path]) -> Path:
    """Paths of one style as one, since each array costs two websocket messages."""
    if len(paths) == 1:
        return paths[0]
    x, y = (np.concatenate([part for path in paths for part in (path[axis], [np.nan])]) for axis in (0, 1))
    return paths[0]._replace(x=x, y=y)


def _cheapest(column: Any) -> Any:
    """Short arrays travel faster as JSON than as binary."""
    if isinstance(column, np.ndarray):
        return column.tolist() if column.ndim == 1 and len(column) <= SHORT else column
    return list(map(_cheapest, column)) if column and isinstance(column[0], np.ndarray) else column


def _precision(picture: Picture) -> type:
    return np.float64 if picture.axes else np.float32


def _joined(parts: list[Any], dtype: type) -> np.ndarray:
    return np.concatenate([np.empty(0, dtype), *parts], dtype=dtype, casting="unsafe")


def _packed(colour: str | None, ink: str) -> int:
    """As Bokeh's 0xRRGGBBAA, which travels as binary."""
    return 0 if colour is None else int((ink if colour == palette.INK else colour)[1:] + "ff", 16)


def _marker_data(groups: list[Markers], ink: str, precision: type) -> Columns:
    counts = [len(group.x) for group in groups]
    fills = [fill for group in groups for fill in group.fill]
    codes = {fill: _packed(fill, ink) for fill in set(fills)}
    return {
        "x": _joined([group.x for group in groups], precision),
        "y": _joined([group.y for group in groups], precision),
        "size": _joined([group.size * MARKER_SCALE.get(group.shape, 1) for group in groups], np.float32),
        "marker": np.repeat(np.array([group.shape for group in groups], object), counts).tolist(),
        "fill": np.array([codes[fill] for fill in fills], np.uint32),
        "line": np.repeat(np.array([_packed(group.line, ink) for group in groups], np.uint32), counts),
        "width": np.repeat(np.array([group.line_width for group in groups], np.float32), counts),
    }


def _text_data(groups: list[Texts], ink: str, precision: type) -> Columns:
    def each(values: list[Any]) -> list[Any]:
        return [value for value, group in zip(values, groups, strict=True) for _ in group.text]

    return {
        "x": _joined([group.x for group in groups], precision),
        "y": _joined([group.y for group in groups], precision),
        "text": [text for group in groups for text in group.text],
        "size": each([f"{group.size:.3g}px" for group in groups]),
        "colour": np.array(each([_packed(group.colour, ink) for group in groups]), np.uint32),
        "align": each([group.align for group in groups]),
        "style": each(["bold" if group.bold else "normal" for group in groups]),
    }


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray):
        return one.shape == other.shape and one.tobytes() == other.tobytes()
    if one and isinstance(one[0], np.ndarray):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other)


class Canvas:
    """A figure for pictures in pixels. With `axes` it shows charts too."""

    def __init__(self, name: str, axes: str = "") -> None:
        empty = Picture.empty()
        self._shown = {**picture_data(empty, "light"), "highlight": path_data([], "light")}
        # Nothing is ever selected or filtered. Sharing these models makes a page a quarter cheaper to open.
        unselected = {"selected": models.Selection(), "selection_policy": models.UnionRenderers()}
        unfiltered = models.AllIndices()
        self.sources = {
            part: models.ColumnDataSource(dict(data), name=f"{name}.{part}", **unselected)
            for part, data in self._shown.items()
        }
        self.figure = plot = models.Plot(
            name=name,
            x_range=models.Range1d(0, 1),
            y_range=models.Range1d(0, 1),
            sizing_mode="stretch_both",
            toolbar_location=None,
            title=None,
            min_border=0,
            outline_line_color=None,
            background_fill_color=None,
            border_fill_color=None,
            context_menu=None,
        )
        lines = {"xs": "xs", "ys": "ys", "line_color": "colour", "line_width": "width", "line_alpha": "alpha"}
        glyphs = {
            "images": models.ImageRGBA(image="image", x="x", y="y", dw="dw", dh="dh"),
            "areas": models.Patches(
                xs="xs", ys="ys", fill_color="colour", fill_alpha="alpha", line_color=None
            ),
            "paths": models.MultiLine(**lines, line_dash={"field": "dash"}, line_join="round"),
            "markers": models.Scatter(
                x="x",
                y="y",
                size="size",
                marker="marker",
                fill_color="fill",
                line_color="line",
                line_width="width",
            ),
            "texts": models.Text(
                x="x",
                y="y",
                text="text",
                text_font={"value": FONT},
                text_font_size={"field": "size"},
                text_color="colour",
                text_align={"field": "align"},
                text_font_style={"field": "style"},
                text_baseline="middle",
            ),
            "highlight": models.MultiLine(**lines, line_cap="round", line_join="round"),
        }
        plot.renderers = [
            models.GlyphRenderer(
                data_source=self.sources[part],
                view=models.CDSView(filter=unfiltered),
                glyph=glyph,
                selection_glyph=None,
                nonselection_glyph=None,
            )
            for part, glyph in glyphs.items()
        ]
        self._axes = []
        if axes:
            whole = {"min_interval": 1, "desired_num_ticks": 5, "num_minor_ticks": 0}
            self._axes.append(self._axis("below", ticker=models.BasicTicker(**whole)))
            self._axes.append(
                self._axis("left", ticker=models.BasicTicker(desired_num_ticks=4, num_minor_ticks=0))
            )
        self._look: tuple[object, ...] = ()

    def _axis(self, side: str, **options: Any) -> Any:
        axis = models.LinearAxis(
            visible=False,  # Ticks on an empty figure would leave a trace in its top row of pixels.
            axis_line_color=palette.GREY,
            major_tick_line_color=palette.GREY,
            major_tick_in=0,
            major_tick_out=3,
            major_label_standoff=2,
            axis_label_standoff=2,
            axis_label_text_font_style="normal",
            axis_label_text_font=FONT,
            major_label_text_font=FONT,
            **options,
        )
        self.figure.add_layout(axis, side)
        return axis

    def show(self, picture: Picture, data: dict[str, Columns], theme: str) -> None:
        """Show `picture`, whose `picture_data` is `data`."""
        for part, columns in data.items():
            self.update(part, columns)
        width, height, font = picture.viewport
        axes = picture.axes or Axes("", (0, width), "", (0, height))
        if self._look == (axes, picture.viewport, theme):
            return
        self._look = (axes, picture.viewport, theme)
        spans = [axes.x_range, axes.y_range]
        if self._axes and axes.x_label:
            # The last ticks' labels get their room from the ranges. A change of the figure's borders would make
            # Bokeh paint at once, in the middle of a message, from sources that it has only half taken in.
            self._axes[0].bounds = axes.x_range
            self._axes[1].bounds = (axes.y_range[0], axes.y_range[1] if axes.y_end is None else axes.y_end)
            rooms = (0.6 * font / max(width - 4 * font, font), 0.45 * font / max(height - 3 * font, font))
            spans = [
                (start, end + room * (end - start)) for (start, end), room in zip(spans, rooms, strict=True)
            ]
        for target, (start, end) in zip((self.figure.x_range, self.figure.y_range), spans, strict=True):
            target.update(start=start, end=end)
        for axis, label in zip(self._axes, (axes.x_label, axes.y_label), strict=False):
            axis.update(
                visible=bool(label),
                axis_label=label,
                axis_label_text_color=palette.INK_ON[theme],
                major_label_text_color=palette.INK_ON[theme],
                axis_label_text_font_size=f"{0.92 * font:.3g}px",
                major_label_text_font_size=f"{0.85 * font:.3g}px",
            )

    def update(self, part: str, columns: Columns) -> None:
        if not all(_same(columns[name], shown) for name, shown in self._shown[part].items()):
            self.sources[part].data = {name: _cheapest(column) for name, column in columns.items()}
            self._shown[part] = columns
