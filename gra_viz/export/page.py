"""A run as one HTML file that plays from disk, with no server and no network."""

from __future__ import annotations

import base64
import threading
from pathlib import Path

from bokeh.embed import json_item
from bokeh.resources import Resources
from markupsafe import Markup

from gra_viz.export.playback import Playback
from gra_viz.export.recording import VIEWPORTS, Recording
from gra_viz.render.canvas import Canvas
from gra_viz.render.html import source, template
from gra_viz.render.markup import CARDS_CSS
from gra_viz.scenes import palette
from gra_viz.scenes.picture import Picture
from gra_viz.scenes.views import CARDS, VIEWS, together
from solver import Instance
from solver.validation import one_of

FORMAT, VERSION = "gra-viz-page", 1
STATIC = Path(__file__).with_name("static")


def html_page(
    instance: Instance,
    population: int,
    seed: int,
    *,
    title: str = "",
    start: str | None = None,
    theme: str = "light",
    layout: str = "centroid",
    cancel: threading.Event | None = None,
) -> str:
    """The run of `Stepper(instance, population, seed)`, opening at the address `start`.

    A long run is thinned, and the page says so. Once `cancel` is set, it raises CancelledError.
    """
    one_of("theme", theme, tuple(palette.PAGE))
    playback = Playback(instance, population, seed, layout, cancel)
    recording = Recording(playback, playback.find(start), theme)
    data = {
        "format": FORMAT,
        "version": VERSION,
        "figures": {name: _figure(name, theme) for name in VIEWPORTS},
        "store": base64.b64encode(recording.close()).decode(),
    }
    title = title or instance.description or f"{instance.size:,} spins"
    page = template(
        STATIC / "page.html",
        title=title.encode(errors="replace").decode(),  # A file's name need not be valid Unicode.
        settings=f"M = {population}, seed {seed}",
        note=recording.note,
        theme=theme,
        views=VIEWS,
        cards={card: together(card) for card in CARDS if card in VIEWPORTS},
        style=CARDS_CSS + source(STATIC / "page.css"),
        data=data,
        bokeh=Markup("\n".join(Resources("inline", components=["bokeh"], log_level="warn").js_raw)),
        script=source(STATIC / "page.js"),
    )
    return str(page)


def _figure(name: str, theme: str) -> object:
    """An empty canvas in the theme's colours, which the page's script fills."""
    canvas = Canvas(name, VIEWS[name].axes)
    canvas.show(Picture.empty(), {}, theme)
    return json_item(canvas.figure)
