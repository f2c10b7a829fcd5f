"""Any picture as a HoloViews overlay, styled for the Bokeh backend."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, so that no one need call hv.extension
import numpy as np
import panel

from gra_viz.compat import is_loaded
from gra_viz.render.canvas import MARKER_SCALE
from gra_viz.render.drawn_legend import draw_legend
from gra_viz.scenes import palette
from gra_viz.scenes.picture import Key, Picture, Texts

TRANSPARENT = "rgba(0, 0, 0, 0)"
CHART: dict[str, Any] = {
    "legend_position": "bottom",
    "legend_opts": {"spacing": 16, "margin": 0, "border_line_alpha": 0},
    "backend_opts": {"xaxis.ticker.min_interval": 1, "xaxis.ticker.num_minor_ticks": 0},
}
"""The options of a plot whose x axis counts something."""


def styled(element: Any, **options: Any) -> Any:
    return element.opts(backend="bokeh", **options)


def framed(layers: list[Any], title: str, width: float, height: float, **options: Any) -> hv.Overlay:
    """The layers as one plot, whose data area has this size."""
    _prepare_notebook()
    return styled(
        hv.Overlay(layers),
        title=title,
        frame_width=round(width),
        frame_height=round(height),
        shared_axes=False,
        active_tools=[],  # the wheel scrolls the notebook
        **options,
    )


def overlay(picture: Picture, title: str) -> hv.Overlay:
    """A chart gets axes and Bokeh's legend. A picture in pixels has its legend drawn into it."""
    width, height, _ = picture.viewport
    title = f"{title}: {picture.caption}" if picture.caption else title
    if axes := picture.axes:
        names = [axes.x_label, axes.y_label]
        return framed(
            [*_layers(picture, names), *(_entry(key, names) for key in picture.legend)],
            title,
            width,
            height,
            xlim=axes.x_range,
            ylim=axes.y_range,
            **CHART,
        )
    below = round(8 + draw_legend(picture, picture.legend, 4, -6, width - 8))
    # A layout gives one range to all axes of one name, which would distort pictures of different sizes.
    names = [f"x to {width}", f"y from {-below} to {height}"]
    return framed(
        list(_layers(picture, names)),
        title,
        width,
        height + below,
        xlim=(0, width),
        ylim=(-below, height),
        xaxis=None,
        yaxis=None,
        show_frame=False,
        backend_opts={"plot.output_backend": "canvas"},  # WebGL blurs the signs of a signature
        show_legend=False,
    )


def _prepare_notebook() -> None:
    """A notebook shows plots once it has BokehJS. It goes in inline, which works without a network."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and not is_loaded(hv.extension):
        panel.config.inline = True  # an explorer made later relies on what is loaded here
        hv.extension("bokeh", inline=True, logo=False)


def _colour(colour: str | None) -> str:
    return palette.INK_ON["light"] if colour == palette.INK else colour or TRANSPARENT


def _layers(picture: Picture, names: list[str]) -> Iterator[Any]:
    for pixels, (x, y, width, height) in picture.images:
        yield hv.RGB(pixels, names, list("RGBA"), bounds=(x, y, x + width, y + height))
    for area in picture.areas:
        if len(area.x):
            polygons = hv.Polygons([np.column_stack([area.x, area.y])[: _last_point(area.x)]], names)
            yield styled(polygons, fill_color=_colour(area.colour), fill_alpha=area.alpha, line_alpha=0)
    for path in picture.paths:
        if len(path.x):
            yield styled(
                hv.Path([np.column_stack([path.x, path.y])], names),
                color=_colour(path.colour),
                line_width=float(path.width),
                line_dash="dashed" if path.dashed else "solid",
                line_join="round",
                alpha=path.alpha,
            )
    for group in picture.markers:
        sizes, fills = group.size * MARKER_SCALE.get(group.shape, 1), [_colour(fill) for fill in group.fill]
        yield styled(
            hv.Points((group.x, group.y, sizes, fills), names, ["diameter", "fill"]),
            marker=group.shape,
            size=hv.dim("diameter"),
            fill_color=hv.dim("fill"),
            line_color=_colour(group.line),
            line_width=float(group.line_width),
            show_legend=False,
        )
    alike: dict[tuple[Any, ...], list[Texts]] = defaultdict(list)  # each element is slow to render
    for texts in picture.texts:
        alike[texts.size, texts.colour, texts.align, texts.bold].append(texts)
    for (size, colour, align, bold), groups in alike.items():
        rows = [row for texts in groups for row in zip(texts.x, texts.y, texts.text, strict=True)]
        yield styled(
            hv.Labels(rows, names, "text"),
            text_font_size=f"{size:.3g}px",
            text_color=_colour(colour),
            text_align=align,
            text_baseline="middle",
            text_font_style="bold" if bold else "normal",
        )


def _last_point(x: np.ndarray) -> int:
    """HoloViews would take a closing NaN for the start of an empty polygon."""
    return len(x) - int(np.isnan(x[-1]))


def _entry(key: Key, names: list[str]) -> Any:
    """An element that draws nothing but its entry in the legend."""
    nowhere, colour = [(np.nan, np.nan)], _colour(key.colours[0] if key.colours else None)
    if key.symbol in ("line", "dashed"):
        dash = "dashed" if key.symbol == "dashed" else "solid"
        return styled(hv.Curve(nowhere, *names, label=key.text), color=colour, line_dash=dash)
    return styled(
        hv.Scatter(nowhere, *names, label=key.text),
        marker={"cell": "square", "ramp": "square", "hollow": "circle", "": "circle"}.get(
            key.symbol, key.symbol
        ),
        size=10,
        fill_color=TRANSPARENT if key.symbol == "hollow" else colour,
        line_color=colour,
    )
