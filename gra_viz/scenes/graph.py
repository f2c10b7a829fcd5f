"""The renormalized instance as a graph: a node per block spin, an edge per coupling J_AB."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.graph_drawing import GraphDrawing
from gra_viz.scenes.graph_labels import write_labels
from gra_viz.scenes.layouts import LAYOUTS, MOST_NODES
from gra_viz.scenes.level import Level
from gra_viz.scenes.look import Look
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Area, Key, Pane, Path, Picture, Viewport, circles, rectangles
from gra_viz.scenes.zoom import Window
from solver.arrays import Spins

WIDTH_STEPS = 6


def graph_picture(
    level: Level,
    viewport: Viewport,
    layout: str = "centroid",
    spins: Spins | None = None,
    edges: bool = True,
    look: Look | None = None,
) -> Picture:
    """With `spins`, a configuration of this level, the nodes at −1 are squares. With a `look` it can be zoomed."""
    count, selection = len(level.sizes), look.selection if look else None
    picture = Picture(viewport, f"{count:,} block{'s' * (count != 1)}" if level.depth else "original")
    chosen = None
    if selection and selection.kind in ("block", "site") and selection.items[0] < len(level.owner):
        chosen = int(level.owner[selection.items[0]])
    drawing = GraphDrawing(level, viewport, layout, edges, look.graph_zoom if look else Window(), chosen)
    picture.regions.append(drawing)
    frame = drawing.frame
    if look:
        picture.panes.append(Pane(frame, "graph_zoom", drawing.window, drawing.most))
    if drawing.zoomed:
        picture.paths.append(
            Path(*rectangles(frame.x, frame.y, frame.x + frame.width, frame.top), palette.GREY, alpha=0.5)
        )
    if drawing.cube:
        picture.paths.append(Path(*drawing.wire_box(), palette.GREY, 1.0, alpha=0.5))

    picture.legend = _draw_edges(picture, drawing) if edges else [Key("", (), "couplings come next")]
    picture.legend += _draw_nodes(picture, drawing, spins)
    write_labels(picture, drawing)
    if layout != "centroid" and count > MOST_NODES[layout]:
        picture.legend.append(Key("", (), f"{LAYOUTS[layout]} needs at most {MOST_NODES[layout]:,} nodes"))
    picture.legend = picture.legend or [Key("", (), "nothing lies here")]
    return picture


def _draw_edges(picture: Picture, drawing: GraphDrawing) -> list[Key]:
    level, font = drawing.level, picture.viewport.font
    couplings = level.instance.bonds.coupling
    coupling = couplings[drawing.edges]
    lit = drawing.own | (drawing.chosen is None)
    if not lit.all():
        picture.paths.append(Path(*drawing.lines(~lit), palette.GREY, 0.8, alpha=0.2))
    if not lit.any():
        return []
    strongest = float(abs(coupling[lit]).max())
    grade = np.ceil(WIDTH_STEPS * abs(coupling) / (strongest or 1)).clip(max=WIDTH_STEPS).astype(int)
    spacing = (drawing.frame.width * drawing.frame.height / lit.sum()) ** 0.5
    thickest = float(np.clip(0.16 * spacing, 3.2 if level.depth else 2.0, 0.45 * font))
    if np.median(grade[lit]) == WIDTH_STEPS:  # Where all are equally strong, width would tell nothing.
        thickest = min(thickest, max(1.0, 0.06 * spacing), 0.2 * font)

    name, keys = "J_AB" if level.depth else "J", []
    signs = (
        (1, palette.BLUE, f"{name} > 0"),
        (-1, palette.ORANGE, f"{name} < 0"),
        (0, palette.GREY, f"{name} = 0"),
    )
    for step in np.unique(grade[lit]).tolist():
        for sign, colour, _ in signs:
            if (some := lit & (grade == step) & (np.sign(coupling) == sign)).any():
                width, alpha = max(0.7, thickest * step / WIDTH_STEPS), 0.55 + 0.45 * step / WIDTH_STEPS
                picture.paths.append(Path(*drawing.lines(some), colour, width, sign < 0, alpha))
    for sign, colour, words in signs:
        if (np.sign(coupling[lit]) == sign).any():
            keys.append(Key("dashed" if sign < 0 else "line", (colour,), words))
    if strongest:
        keys.append(Key("", (), f"widest: {strongest:.3g}"))
    if len(coupling) < len(couplings) and drawing.chosen is None and not drawing.zoomed:
        keys.append(Key("", (), f"{len(coupling):,} strongest of {len(couplings):,}"))
    elif (np.bincount(drawing.edge_of, minlength=len(lit))[lit] > 1).any():
        keys.append(Key("", (), "loose ends wrap round"))
    return keys


def _draw_nodes(picture: Picture, drawing: GraphDrawing, spins: Spins | None) -> list[Key]:
    level, x, y, radius = drawing.level, drawing.x, drawing.y, drawing.radius
    shown, dim = drawing.nodes[drawing.lit[drawing.nodes]], drawing.nodes[~drawing.lit[drawing.nodes]]
    if len(dim):  # An area, unlike a marker, can let either theme's page show through.
        picture.areas.append(Area(*circles(x[dim], y[dim], radius[dim]), palette.GREY, 0.22))
    specks = drawing.specks[drawing.lit[drawing.specks]]
    if len(specks):
        half = np.clip(0.5 * radius[specks], 1.0, 2.0)
        corners = rectangles(x[specks] - half, y[specks] - half, x[specks] + half, y[specks] + half)
        picture.areas.append(Area(*corners, palette.GREY, 0.7))

    squares = np.zeros(len(shown), bool) if spins is None else spins[shown] < 0
    line_width = min(1.0, float(np.median(radius[shown])) / 4) if len(shown) else 1.0
    colour, keys = (palette.CLUSTERS[0] if level.depth else "#dddddd",), []
    for shape, scale, some, words in (
        ("circle", 2.0, shown[~squares], "+1"),
        ("square", 1.77, shown[squares], "−1"),
    ):
        fills = [palette.css(fill) for fill in level.colours[some]]
        picture.mark(x[some], y[some], shape, scale * radius[some], fills, palette.OUTLINE, line_width)
        if spins is not None and len(some):
            keys.append(Key(shape, colour, words))
    if level.depth and len(shown):
        keys.append(Key("" if spins is not None else "circle", colour, "area: spins"))
    if level.depth and drawing.chosen is None and len(shown) < drawing.inside.sum():
        keys.append(
            Key(
                "", (), f"the {len(shown):,} largest" + ("; specks are smaller" if len(specks) else " blocks")
            )
        )
    elif len(specks):
        keys.append(Key("", (), "specks: smaller blocks" if level.depth else "specks: spins"))
    if len(dim):
        keys.append(Key("circle", (palette.GREY + "55",), "not a neighbour"))
    return keys


def graph_cause(moment: Moment) -> object:
    spins = _subject(moment)
    return moment.level, moment.layout, None if spins is None else spins.tobytes(), moment.phase == "clusters"


def graph_view(moment: Moment, viewport: Viewport) -> Picture:
    edges = moment.phase != "clusters"
    return graph_picture(moment.level, viewport, moment.layout, _subject(moment), edges, moment.look)


def _subject(moment: Moment) -> Spins | None:
    """A step that is about one configuration of the level on show has that one's spins on the nodes."""
    step = moment.step
    return step.configurations[0] if moment.level.depth == step.level and len(step.energies) == 1 else None
