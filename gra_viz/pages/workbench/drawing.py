"""From a desk to everything that the browser shows. It touches no Bokeh model, so it runs in a pool."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gra_viz.pages.explorer.screen import Drawing
from gra_viz.pages.workbench import parts
from gra_viz.pages.workbench.bond_picture import bonds_picture
from gra_viz.pages.workbench.pictures import clusters_picture, labels_picture, parents_picture
from gra_viz.pages.workbench.state import WorkbenchState
from gra_viz.render.canvas import Columns, path_data, picture_data
from gra_viz.scenes import palette
from gra_viz.scenes.graph import graph_picture
from gra_viz.scenes.level import NO_SITES, Level
from gra_viz.scenes.picture import Path, Picture, Viewport
from gra_viz.scenes.search import SearchState, gain_picture, search_picture
from gra_viz.scenes.selection import Selection, Spot

CANVASES = {"parents": "", "clusters": "", "tool": "", "gain": "left", "graph": ""}
"""Each canvas, and its axes."""


def picture(state: WorkbenchState, canvas: str, viewport: Viewport) -> Picture:
    bench = state.bench
    growth = state.search.growth(state.event) if state.search else None
    match state.tool if canvas == "tool" else canvas:
        case "parents":
            return parents_picture(bench, viewport, state.parent)
        case "clusters":
            return clusters_picture(bench, viewport)
        case "graph":
            return graph_picture(bench.level, viewport, state.layout)
        case "bonds":
            return bonds_picture(bench, viewport, state.ends)
        case "labels":
            return labels_picture(bench, viewport)
        case "gain":
            return gain_picture(growth, viewport)
    spins, caption = bench.parents[state.parent], f"parent {state.parent + 1}"
    if growth:
        spins = growth.spins
        caption += f", cluster {growth.flips + growth.failures + 1} {growth.outcome}"
    return search_picture(SearchState(Level(bench.wiring.geometry), spins, growth, caption), viewport)


class Painter:
    """Remembers its last pictures, so that a moving pointer redraws only the highlights."""

    def __init__(self) -> None:
        self._drawn: dict[str, tuple[tuple[object, ...], Picture]] = {}

    def compose(
        self,
        state: WorkbenchState,
        sizes: Mapping[str, Viewport],
        theme: str,
        hover: tuple[str, Selection] | None,
    ) -> Drawing:
        searching = (state.search, state.event)
        causes = {
            "parents": state.parent,
            "tool": (state.tool, state.parent, state.ends, searching),
            "gain": searching,
            "graph": state.layout,
        }
        drawn = {}
        data: dict[str, dict[str, Columns]] = {}
        for canvas, viewport in sizes.items():
            cause = (state.bench, viewport, theme, causes.get(canvas))
            if canvas in self._drawn and self._drawn[canvas][0] == cause:
                drawn[canvas], data[canvas] = self._drawn[canvas], {}
            else:
                drawn[canvas] = cause, picture(state, canvas, viewport)
                data[canvas] = picture_data(drawn[canvas][1], theme)
            data[canvas]["highlight"] = path_data(_marks(state, canvas, drawn[canvas][1], hover), theme)
        pictures = {canvas: shown for canvas, (_, shown) in drawn.items()}
        html = parts.headers(state, pictures, hover) | parts.notes(state)
        self._drawn = drawn
        return Drawing(pictures, data, html)


def _marks(
    state: WorkbenchState, canvas: str, shown: Picture, hover: tuple[str, Selection] | None
) -> list[Path]:
    level, on_bonds = state.bench.level, canvas == "tool" and state.tool == "bonds"
    marks = []
    if hover and hover[0] == "tool" and hover[1].kind == "edge" and canvas != "graph":
        ends = np.array(hover[1].items)
        marks += shown.highlight(Spot(hover[1], (), (ends[:1], ends[1:])), palette.HOVERED)
    elif hover:
        marks += shown.highlight(level.resolve(hover[1]), palette.HOVERED)
    # There the picked sites have a mark of their own.
    if not (on_bonds and state.selection and state.selection.items == state.ends):
        marks += shown.highlight(level.resolve(state.inspected))
    if state.fault is not None and state.tool == "labels" and canvas != "graph":
        sites = state.bench.faults[state.fault].sites
        region = np.isin(np.arange(len(level.owner)), sites)
        marks += shown.highlight(Spot(Selection("block", sites[:1]), (region,), (NO_SITES, NO_SITES)))
    return marks
