"""From a state to everything that the browser shows. It touches no Bokeh model, so it runs in a pool."""

from __future__ import annotations

from functools import partial

import numpy as np

from gra_viz.pages.workbench import parts
from gra_viz.pages.workbench.bond_picture import bonds_picture
from gra_viz.pages.workbench.pictures import clusters_picture, fault_marks, labels_picture, parents_picture
from gra_viz.pages.workbench.state import WorkbenchState
from gra_viz.scenes import palette
from gra_viz.scenes.graph import graph_picture
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Path, Picture, Viewport
from gra_viz.scenes.search import SearchState, gain_picture, search_picture
from gra_viz.scenes.selection import Selection, Spot
from gra_viz.ui.easel import Drawing, Easel
from gra_viz.ui.sheet import Parts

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


def compose(
    state: WorkbenchState, easel: Easel, theme: str, hover: tuple[str, Selection] | None
) -> tuple[Drawing, Parts]:
    searching = (state.search, state.event)
    causes = {
        "parents": state.parent,
        "tool": (state.tool, state.parent, state.ends, searching),
        "gain": searching,
        "graph": state.layout,
    }
    drawing = easel.compose(
        lambda canvas: (state.bench, causes.get(canvas)),
        partial(picture, state),
        partial(_marks, state, hover=hover),
        theme,
    )
    return drawing, parts.headers(state, drawing.pictures, hover) | parts.notes(state)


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
        marks += fault_marks(state.bench, state.fault, shown)
    return marks
