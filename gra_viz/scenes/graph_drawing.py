"""Chooses the nodes and edges of a level that fit into a window, and places them in pixels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes.layouts import CUBE_EDGES, is_cube, positions, project, usable_layout
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Box, Viewport, chain, circles
from gra_viz.scenes.placement import GOLDEN_ANGLE, Places, sunflower, take_seats
from gra_viz.scenes.selection import Selection, Spot
from gra_viz.scenes.zoom import Window, clip_lines
from solver.arrays import Floats, Integers

MOST_EDGES = 1500
MOST_NODES = 200
MOST_SETTLED = 120
MOST_SPINS = 1200
MOST_SPECKS = 2100
FEWEST_EDGES = 24


class GraphDrawing:
    """The largest blocks in the window are `nodes`, their strongest bonds `edges`, and other ends `specks`.

    A drawing is orderly if its bonds are short and seldom cross, and then it has room for more of them.
    """

    def __init__(
        self, level: Level, viewport: Viewport, layout: str, edges: bool, window: Window, chosen: int | None
    ) -> None:
        self.level, self.font, self.chosen = level, viewport.font, chosen
        geometry, count = level.geometry, len(level.sizes)
        in_place = usable_layout(level, layout) == "centroid"
        self.cube = in_place and is_cube(geometry)
        self.orderly = in_place and geometry.is_shaped
        self.tangled = in_place and not geometry.is_shaped and not geometry.lattice
        self.wrapped = in_place and geometry.is_torus and count > 12
        self.frame = _frame(
            viewport,
            geometry.columns / geometry.rows if in_place and not self.cube else 1,
            1.35 if self.cube else 1.6,
        )
        self.most = max(2.0, count**0.5 / (2 if self.orderly else 1))
        self.window = window.within(self.most)
        self.zoomed = self.window.scale > 1
        self._place(positions(level, layout))

        first, second, _ = level.instance.bonds
        self.lit = np.full(count, chosen is None)
        if chosen is not None:
            self.lit[[chosen, *second[first == chosen], *first[second == chosen]]] = True
        self._choose_nodes()
        self._choose_edges(edges)
        self._choose_specks()

    def _place(self, place: Floats) -> None:
        level, frame, font, scale = self.level, self.frame, self.font, self.window.scale
        inner, area = frame.inset(*[0.8 * font] * 4), frame.width * frame.height
        self.room = int(np.clip(area / ((2.6 if self.orderly else 7) * font) ** 2, 20, MOST_NODES))
        if len(level.sizes) <= min(1.3 * self.room, MOST_SETTLED):  # Leaving out so few would gain little.
            self.room = max(self.room, len(level.sizes))
        first, second, coupling = level.instance.bonds
        strength = np.bincount(np.append(first, second), np.tile(abs(coupling), 2), len(level.sizes))
        self.ranking = np.lexsort((-strength, -level.sizes))

        # Where only the largest blocks are drawn, they may take some of the room of the others.
        crowding = 1.0
        if level.depth and self.orderly:
            crowding = float(np.clip(len(level.sizes) / self.room / scale**2, 1, 8)) ** 0.25
        radius = 0.24 * crowding * np.sqrt(area * level.sizes / max(len(level.owner), 1))
        if not level.depth and self.orderly:
            radius = np.minimum(radius, 0.3 * inner.height / level.geometry.rows)
        largest = (2.0 if self.orderly else 1.7) * font
        if not self.orderly and level.depth:  # One giant block must not shrink the rest to nothing.
            radius = np.maximum(radius, 0.78 * font)
        self.radius = np.clip(radius * scale**0.75, 1.2, largest if level.depth else font)

        self.gap = (0.15 if self.orderly else 2.2) * font
        at = inner.x + inner.width * place[0] + 1j * (inner.y + inner.height * place[1])
        if level.depth:
            top = self.ranking[: min(self.room, MOST_SETTLED)]
            if self.tangled and len(top) > 8:  # The largest blocks of such a graph all lie near its middle.
                seats = sunflower(np.arange(len(top))) / np.sqrt(len(top) / np.pi) / 2
                seats = inner.width * seats.real + 1j * inner.height * seats.imag
                at[top] = (
                    complex(inner.middle, inner.y + inner.height / 2) + seats[take_seats(at[top], seats, 1)]
                )
            at[top] = _apart(at[top], np.minimum(radius[top], largest), self.gap, frame)
        self.whole = self.window.whole(frame)
        self.x, self.y = self._magnified(at.real, at.imag)
        self.box = Box(*self._magnified(inner.x, inner.y), scale * inner.width, scale * inner.height)

    def _magnified(self, x: Any, y: Any) -> tuple[Any, Any]:
        scale = self.window.scale
        return self.whole.x + scale * (x - self.frame.x), self.whole.y + scale * (y - self.frame.y)

    def _choose_nodes(self) -> None:
        margin = self.radius * (self.zoomed and not self.level.depth)
        self.inside = self.frame.holds_each(self.x - margin, self.y - margin)
        self.inside &= self.frame.holds_each(self.x + margin, self.y + margin)
        waiting = self.ranking[self.inside[self.ranking]]
        near = waiting[self.lit[waiting] & (self.chosen is not None)]
        near = near[np.argsort(near != self.chosen, kind="stable")][: self.room]
        if not self.level.depth:  # Spins are all alike, so none stands for the others.
            self.nodes = waiting if len(waiting) <= MOST_SPINS and self.radius.max(initial=0) >= 2.5 else near
            return
        nodes = np.append(near, waiting[~np.isin(waiting, near)][: self.room - len(near) // 2])
        if self.zoomed or len(nodes) > MOST_SETTLED or self.chosen is not None:
            at = _apart(self.x[nodes] + 1j * self.y[nodes], self.radius[nodes], self.gap / 2, self.frame)
            self.x[nodes], self.y[nodes] = at.real, at.imag
        self.nodes = nodes

    def _choose_specks(self) -> None:
        marked = self.inside.copy()
        if self.level.depth:
            marked &= np.bincount(np.append(self.first, self.second), minlength=len(marked)) > 0
        else:
            marked &= marked.sum() <= MOST_SPECKS
        marked[self.nodes] = False
        self.specks = np.flatnonzero(marked)

    def _choose_edges(self, wanted: bool) -> None:
        first, second, coupling = self.level.instance.bonds
        drawn = self.inside & (not self.level.depth)
        drawn[self.nodes] = True
        own = (first == self.chosen) | (second == self.chosen)
        # Where bonds are short, one may lead to a speck or out of the window.
        fit = np.where(own | self.orderly, drawn[first] | drawn[second], drawn[first] & drawn[second])
        most = MOST_EDGES
        if self.level.depth and len(self.nodes) < self.inside.sum():
            most = 3 * len(self.nodes)
        found = np.flatnonzero(fit & wanted)
        span = np.hypot(
            self.x[first[found]] - self.x[second[found]], self.y[first[found]] - self.y[second[found]]
        )
        found = found[np.lexsort((span, -abs(coupling[found]), ~own[found]))]
        if self.level.depth:  # Each node's strongest bond goes first, so that no node seems to have none.
            ends = np.stack([first[found], second[found]], axis=1).ravel()
            node, earliest = np.unique(ends, return_index=True)
            urgent = own[found]
            urgent[earliest[drawn[node]] // 2] = True
            found = found[np.lexsort((~urgent, ~own[found]))]
        found = found[:most]

        edge_of, segments = self._segments(first[found], second[found])
        lengths = np.bincount(edge_of, np.hypot(*(segments[2:] - segments[:2])), len(found))
        ink = self.frame.width * self.frame.height / self.font * (2.8 if self.orderly else 0.45)
        count = max(int(np.searchsorted(lengths.cumsum(), ink)), FEWEST_EDGES, int(own[found].sum()))
        self.edges = found[:count]
        self.own = own[self.edges]
        self.first, self.second = first[self.edges], second[self.edges]
        self.edge_of, self.segments = edge_of[edge_of < count], segments[:, edge_of < count]

    def _segments(self, first: Integers, second: Integers) -> tuple[Integers, Floats]:
        """Rows x0, y0, x1, y1, and which edge each column belongs to. Round a torus, an edge is two stubs."""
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
        reach = np.where(stubs, np.clip(reach, 0, 0.65), 1.0)
        edge_of, segments = np.append(np.arange(len(first)), wraps), np.vstack([start, start + reach * along])
        return self._cut(edge_of, segments) if self.zoomed else (edge_of, segments)

    def _cut(self, edge_of: Integers, segments: Floats) -> tuple[Integers, Floats]:
        start, along, frame = segments[:2], segments[2:] - segments[:2], self.frame
        bounds = np.array([[[frame.x], [frame.y]], [[frame.x + frame.width], [frame.top]]])
        with np.errstate(divide="ignore", invalid="ignore"):
            crossings = (bounds - start) / along
        enter, leave = (
            crossings.min(axis=0).max(axis=0).clip(0, 1),
            crossings.max(axis=0).min(axis=0).clip(0, 1),
        )
        kept = enter < leave
        return edge_of[kept], np.vstack([start + enter * along, start + leave * along])[:, kept]

    def lines(self, chosen: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        x0, y0, x1, y1 = self.segments[:, chosen[self.edge_of]]
        return chain(x0, x1), chain(y0, y1)

    def wire_box(self) -> tuple[Floats, Floats]:
        """The twelve edges of a cube's box."""
        one, other = (project(self.level.geometry, ends) for ends in CUBE_EDGES)
        x, y = chain(one[0], other[0]), chain(one[1], other[1])
        return clip_lines(self.box.x + self.box.width * x, self.box.y + self.box.height * y, self.frame)

    def hit(self, x: float, y: float) -> Selection | None:
        distance = np.hypot(self.x - x, self.y - y)
        touched = self.nodes[(distance <= self.radius + 2)[self.nodes]]
        if len(touched):
            return self._selection(touched[(distance / self.radius)[touched].argmin()])
        if len(self.specks) and distance[self.specks].min() <= 3:
            return self._selection(self.specks[distance[self.specks].argmin()])
        if len(self.edge_of) == 0:
            return None
        x0, y0, x1, y1 = self.segments
        run, rise = x1 - x0, y1 - y0
        share = np.clip(((x - x0) * run + (y - y0) * rise) / np.maximum(run**2 + rise**2, 1e-9), 0, 1)
        distance = np.hypot(x0 + share * run - x, y0 + share * rise - y)
        edge, anchors = self.edge_of[distance.argmin()], self.level.anchors
        sites = int(anchors[self.first[edge]]), int(anchors[self.second[edge]])
        return Selection("edge", sites) if distance.min() <= 6 else None

    def _selection(self, node: int) -> Selection:
        return Selection("block" if self.level.depth else "site", (int(self.level.anchors[node]),))

    def targets(self) -> tuple[Floats, Floats]:
        return self.x[self.nodes], self.y[self.nodes]

    def trace(self, spot: Spot) -> list[tuple[Floats, Floats]]:
        nodes = self.level.owner[list(spot.selection.items)]
        shown = nodes[self.inside[nodes]]
        lines = [circles(self.x[shown], self.y[shown], self.radius[shown] + 3)]
        if spot.selection.kind == "edge":
            x0, y0, x1, y1 = self._segments(nodes[:1], nodes[1:])[1]
            lines.append((chain(x0, x1), chain(y0, y1)))
        return lines


def _frame(viewport: Viewport, shape: float, stretch: float) -> Box:
    """The drawing's box. In a wide viewport it is widened, by `stretch` at most."""
    room, shape = viewport.box.inset(1, 1, 1, 1), float(np.clip(shape, 0.5, 2))
    width = min(room.width, stretch * room.height * shape)
    height = min(room.height, 1.25 * width / shape)
    return Box(room.middle - width / 2, room.y + (room.height - height) / 2, width, height)


def _apart(at: Places, radius: Floats, gap: float, frame: Box) -> Places:
    """Nudges discs until they are `gap` apart and within the frame."""
    wanted = radius + radius[:, None] + gap
    np.fill_diagonal(wanted, 0)
    at = at + 0.01 * np.exp(1j * GOLDEN_ANGLE * np.arange(len(at)))  # Discs on one spot need a way to part.
    low, right, top = radius + 1, frame.x + frame.width, frame.top
    for _ in range(16):
        at = np.clip(at.real, frame.x + low, right - low) + 1j * np.clip(at.imag, frame.y + low, top - low)
        offset = at[:, None] - at
        distance = abs(offset)
        overlap = (wanted - distance).clip(min=0)
        if overlap.max(initial=0) < max(1, gap / 2):
            break
        at = at + 0.55 * (offset * (overlap / np.maximum(distance, 1e-6))).sum(axis=1)
    return np.clip(at.real, frame.x + low, right - low) + 1j * np.clip(at.imag, frame.y + low, top - low)
