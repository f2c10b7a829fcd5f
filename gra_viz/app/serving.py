"""The explorer as a whole page, for `panel serve` and `gra explore` alike."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from weakref import WeakSet

import panel as pn
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import BASE_TEMPLATE

from gra_viz.app.shell import Shell
from gra_viz.app.warm_up import warm_up
from gra_viz.compat import admit_own_pages, remember_defaults
from gra_viz.lesson.stops import BUILT_IN
from gra_viz.pages.workbench.report import Report
from gra_viz.runs.presets import DEFAULT
from gra_viz.runs.settings import File, Settings

TITLE = "gra-viz"
LOADING_CSS = """
body { margin: 0; }
html:not([data-step]) body::before {
  content: "Loading gra-viz…"; position: fixed; inset: 0; z-index: -1; display: grid; place-content: center;
  font: 1.3rem system-ui, sans-serif; color: #525d6e;
}
"""
PAGE = BASE_TEMPLATE.environment.from_string(
    "{% extends panel_page %}{% block postamble %}"
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    "{% endblock %}",
    globals={"panel_page": BASE_TEMPLATE},
)
_open: WeakSet[Shell] = WeakSet()


def page(
    file: File | None = None,
    settings: Settings = DEFAULT,
    lesson: Path = BUILT_IN,
    *,
    population: int | None = None,
    room: str = "",
    latest_report: Callable[[], Report] | None = None,
) -> Shell:
    warm_up()
    _tune_process()
    admit_own_pages()
    if LOADING_CSS not in pn.config.raw_css:
        pn.config.raw_css = [*pn.config.raw_css, LOADING_CSS]
    if pn.state.curdoc is not None:
        pn.state.curdoc.template = PAGE
    shell = Shell(
        file, settings, lesson, owns_page=True, population=population, room=room, latest_report=latest_report
    )
    _open.add(shell)
    return shell


def close_all() -> None:
    """Python waits for running jobs before it exits, so tell them to stop."""
    for shell in list(_open):
        shell.close()


@cache
def _tune_process() -> None:
    # Every visitor gets the same models, so checking them again for each finds nothing new.
    bokeh_settings.perform_document_validation = False
    remember_defaults()
    # A thread that runs Python holds the GIL this long each time the event loop asks for it back. At the
    # default of 5 ms, one visitor's Continue would slow everyone's steps several times over.
    sys.setswitchinterval(0.0005)
    # A full collection pauses every visitor. Keep the libraries out of it, and make it rare: Panel asks for
    # one anyway after it has discarded a session.
    gc.freeze()
    gc.set_threshold(10_000, 20, 50)
