"""The renormalized instance as a graph: a node per block spin, an edge per coupling J_AB."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.layouts import LAYOUTS, MOST_NODES, positions, usable_layout
from gra_viz.scenes.level import Level
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Box, Key, Path, Picture, Viewport, chain, circles
from gra_viz.scenes.selection import Selection, Spot
from solver.arrays import Floats, Integers, Spins

MOST_EDGES = 1200
MOST_DRAWN_NODES = 1700
WIDTH_STEPS = 6


def graph_picture(
    level: Level, viewport: Viewport, layout: str = "centroid", spins: Spins | None = None, edges: bool = True
) -> Picture:
    """With `spins`, a configuration of this level, the nodes at −1 are squares."""
    nodes, (_, _, coupling) = len(level.sizes), level.instance.bonds
    picture = Picture(viewport, f"{nodes:,} blocks" if level.depth else "original")
    drawing = GraphDrawing(level, viewport, layout, edges)
    picture.regions.append(drawing)

    strength = abs(coupling[drawing.edges])
    strongest = float(strength.max(initial=0))
    grade = np.ceil(WIDTH_STEPS * strength / (strongest or 1)).astype(int).clip(max=WIDTH_STEPS)
    thickest = float(np.clip(0.22 * drawing.spacing, 1.5, 0.45 * viewport.font))
    # Long edges, as between slices, would blot out the picture: together they may ink a quarter of it.
    lengths = np.hypot(*(drawing.segments[2:] - drawing.segments[:2]))
    ink = thickest * (lengths * grade[drawing.edge_of]).sum() / WIDTH_STEPS
    thinning = min(1.0, 0.25 * viewport.width * viewport.height / (ink or 1))
    thickest = max(1.5, thickest * thinning)
    for step in np.unique(grade).tolist():
        for sign, colour in ((1, palette.BLUE), (-1, palette.ORANGE), (0, palette.GREY)):
            chosen = (grade == step) & (np.sign(coupling[drawing.edges]) == sign)
            if chosen.any():
                width = max(0.5, thickest * step / WIDTH_STEPS)
                picture.paths.append(
                    Path(
                        *drawing.lines(chosen),
                        colour,
                        width,
                        sign < 0,
                        1 - (0.45 + 0.3 * (thinning < 1)) * (1 - step / WIDTH_STEPS),
                    )
                )

    shown = drawing.nodes
    squares = np.zeros(nodes, bool) if spins is None else spins < 0
    fills = np.array([palette.css(colour) for colour in level.colours[shown]], dtype=object)
    for shape, scale, chosen in (("circle", 2.0, ~squares[shown]), ("square", 1.77, squares[shown])):
        some = shown[chosen]
        size, line_width = scale * drawing.radius[some], min(1.0, drawing.spacing / 16)
        picture.mark(
            drawing.x[some], drawing.y[some], shape, size, list(fills[chosen]), palette.OUTLINE, line_width
        )
    if level.depth:
        font = 0.76 * viewport.font
        named = [
            node
            for node in shown.tolist()
            if 2 * drawing.radius[node] >= 0.72 * font * len(level.names[node])
        ]
        names = [level.names[node] for node in named]
        picture.write(drawing.x[named], drawing.y[named], names, font, palette.OUTLINE, bold=True)

    name = "J_AB" if level.depth else "J"
    picture.legend = [
        Key("line", (palette.BLUE,), f"{name} > 0"),
        Key("dashed", (palette.ORANGE,), f"{name} < 0"),
        *([Key("line", (palette.GREY,), "0")] if (strength == 0).any() else []),
        Key("", (), f"widest: {strongest:.3g}" if edges else "couplings come next"),
    ]
    node_colour = (palette.CLUSTERS[0] if level.depth else "#dddddd",)
    if spins is not None:
        picture.legend += [Key("circle", node_colour, "+1"), Key("square", node_colour, "−1")]
    if level.depth:
        picture.legend.append(
            Key("" if spins is not None else "circle", node_colour, "area: spins in the block")
        )
    if len(drawing.edge_of) > len(strength):
        picture.legend.append(Key("", (), "loose ends meet round the torus"))
    if edges and len(strength) < len(coupling):
        picture.legend.append(Key("", (), f"the {len(strength):,} strongest bonds"))
    if layout != "centroid" and nodes > MOST_NODES[layout]:
        picture.legend.append(Key("", (), f"{LAYOUTS[layout]} needs at most {MOST_NODES[layout]:,} nodes"))
    if len(shown) < nodes:
        picture.legend.append(
            Key("", (), f"the {len(shown):,} largest nodes" if level.depth else "too many nodes to mark")
        )
    return picture


class GraphDrawing:
    """The nodes and edges in pixels. On a torus, an edge takes the short way round, as two stubs."""

    def __init__(self, level: Level, viewport: Viewport, layout: str, edges: bool) -> None:
        self.level = level
        geometry, count = level.geometry, len(level.sizes)
        on_lattice = usable_layout(level, layout) == "centroid"
        room = viewport.box.inset(*[0.8 * viewport.font] * 4)
        shape = float(np.clip(geometry.columns / geometry.rows, 0.5, 2)) if on_lattice else 1.0
        width = min(room.width, 1.6 * room.height * shape)
        height = min(room.height, 1.25 * width / shape)
        self.box = Box(room.middle - width / 2, room.y + (room.height - height) / 2, width, height)
        place = positions(level, layout)
        self.x, self.y = self.box.x + width * place[0], self.box.y + height * place[1]
        self.spacing = (width * height / max(count, 1)) ** 0.5
        area = width * height * level.sizes / max(len(level.owner), 1)
        self.radius = np.clip(0.24 * np.sqrt(area), 1.2, 2.0 * viewport.font)
        self.x = np.clip(self.x, self.radius + 1, viewport.width - self.radius - 1)
        self.y = np.clip(self.y, self.radius + 1, viewport.height - self.radius - 1)
        crowded = count > MOST_DRAWN_NODES and not level.depth
        self.nodes = np.argsort(-level.sizes, kind="stable")[: 0 if crowded else MOST_DRAWN_NODES]

        first, second, coupling = level.instance.bonds
        self.edges = np.argsort(-abs(coupling), kind="stable")[: MOST_EDGES if edges else 0]
        self.first, self.second = first[self.edges], second[self.edges]
        self.wrapped = on_lattice and geometry.is_torus and count > 12
        self.edge_of, self.segments = self._segments(self.first, self.second)

    def _segments(self, first: Integers, second: Integers) -> tuple[Integers, Floats]:
        """Rows x0, y0, x1, y1, and which of the given edges each column belongs to."""
        ends = np.array([self.x, self.y])
        size, corner = np.array([[self.box.width], [self.box.height]]), np.array([[self.box.x], [self.box.y]])
        along = ends[:, second] - ends[:, first]
        turns = np.round(along / size) * self.wrapped
        along = along - turns * size
        wraps = np.flatnonzero(turns.any(axis=0))
        start = np.concatenate([ends[:, first], ends[:, second[wraps]]], axis=1)
        along = np.concatenate([along, -along[:, wraps]], axis=1)
        limit = np.where(along > 0, corner + size + 6, corner - 6) - start
        reach = np.divide(limit, along, out=np.ones_like(along), where=along != 0).min(axis=0, initial=1.0)
        stubs = np.concatenate([turns.any(axis=0), np.ones(len(wraps), bool)])
        reach = np.where(stubs, np.minimum(reach, 0.65), 1.0)
        return np.concatenate([np.arange(len(first)), wraps]), np.concatenate([start, start + reach * along])

    def lines(self, chosen: np.ndarray) -> tuple[Floats, Floats]:
        x0, y0, x1, y1 = self.segments[:, chosen[self.edge_of]]
        return chain(x0, x1), chain(y0, y1)

    def hit(self, x: float, y: float) -> Selection | None:
        anchors = self.level.anchors
        distance = np.hypot(self.x - x, self.y - y)
        touched = np.flatnonzero(distance <= self.radius + 2)
        if len(touched):
            node = touched[(distance / self.radius)[touched].argmin()]
            return Selection("block" if self.level.depth else "site", (int(anchors[node]),))
        if len(self.edge_of) == 0:
            return None
        x0, y0, x1, y1 = self.segments
        run, rise = x1 - x0, y1 - y0
        share = np.clip(((x - x0) * run + (y - y0) * rise) / np.maximum(run**2 + rise**2, 1e-9), 0, 1)
        distance = np.hypot(x0 + share * run - x, y0 + share * rise - y)
        edge = self.edge_of[distance.argmin()]
        sites = int(anchors[self.first[edge]]), int(anchors[self.second[edge]])
        return Selection("edge", sites) if distance.min() <= 6 else None

    def targets(self) -> tuple[Floats, Floats]:
        return self.x[self.nodes], self.y[self.nodes]

    def trace(self, spot: Spot) -> list[tuple[Floats, Floats]]:
        nodes = self.level.owner[list(spot.selection.items)]
        lines = [circles(self.x[nodes], self.y[nodes], self.radius[nodes] + 3)]
        if spot.selection.kind == "edge":
            x0, y0, x1, y1 = self._segments(nodes[:1], nodes[1:])[1]
            lines.append((chain(x0, x1), chain(y0, y1)))
        return lines


def graph_view(moment: Moment, viewport: Viewport) -> Picture:
    """A step that is about one configuration of the level on show has that one's spins on the nodes."""
    step, level = moment.step, moment.level
    spins = step.configurations[0] if level.depth == step.level and len(step.energies) == 1 else None
    return graph_picture(level, viewport, moment.layout, spins, edges=moment.phase != "clusters")
