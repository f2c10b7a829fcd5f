"""Writes on a graph as much as fits without overlap: the nodes' names first, and then the couplings."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.graph_drawing import GraphDrawing
from gra_viz.scenes.narration import number
from gra_viz.scenes.picture import Picture

LETTER_WIDTH = 0.7
"""Of the font size, in the widest common bold sans-serif."""
ALWAYS_NAMED = 8
MOST_LABELS = 90
LONGEST_NAME = 12


class Room:
    """The rectangles of a drawing that are taken, as centres and half sides."""

    def __init__(self, drawing: GraphDrawing) -> None:
        nodes, self.frame = drawing.nodes[drawing.lit[drawing.nodes]], drawing.frame
        half = 0.9 * drawing.radius[nodes]
        self.nodes = np.stack([drawing.x[nodes], drawing.y[nodes], half, half], axis=1)
        self.labels = np.empty((0, 4))

    def claim(
        self, text: str, size: float, spots: Iterable[complex], on_node: bool = False
    ) -> complex | None:
        """The first of `spots` at which the text covers nothing. It is then taken."""
        across, up = half_width(text, size), 0.6 * size
        taken = self.labels if on_node else np.vstack([self.labels, self.nodes])
        for spot in spots:
            x, y = spot.real, spot.imag
            if not (self.frame.holds(x - across, y - up) and self.frame.holds(x + across, y + up)):
                continue
            if not (
                (abs(taken[:, 0] - x) < taken[:, 2] + across) & (abs(taken[:, 1] - y) < taken[:, 3] + up)
            ).any():
                self.labels = np.vstack([self.labels, [x, y, across, up]])
                return spot
        return None


def half_width(text: str, size: float) -> float:
    return LETTER_WIDTH * size * len(text) / 2 + 1


def write_labels(picture: Picture, drawing: GraphDrawing) -> None:
    """The whole graph stays calm: more is written once it is zoomed or a block is selected."""
    room, font = Room(drawing), picture.viewport.font
    nodes = drawing.nodes[drawing.lit[drawing.nodes]]
    spacing = (drawing.frame.width * drawing.frame.height / max(len(nodes), 1)) ** 0.5 / font
    asked = drawing.zoomed or drawing.chosen is not None
    if drawing.level.depth or (asked and spacing >= 3.4):
        beside = MOST_LABELS if asked and spacing >= 3.4 else ALWAYS_NAMED
        _write_names(picture, drawing, room, nodes.tolist(), beside)
    if (asked and spacing >= 4.6) or len(drawing.edges) <= 12:
        _write_couplings(picture, drawing, room)


def _write_names(picture: Picture, drawing: GraphDrawing, room: Room, nodes: list[int], beside: int) -> None:
    """Within a node where the name fits, and otherwise, for the first `beside` nodes, next to it."""
    size, names = 0.8 * picture.viewport.font, drawing.level.names
    within, outside, waiting = {}, {}, []
    for place, node in enumerate(nodes):
        name = names[node] if len(names[node]) <= LONGEST_NAME else names[node][: LONGEST_NAME - 1] + "…"
        at, radius = complex(drawing.x[node], drawing.y[node]), float(drawing.radius[node])
        if radius + 1 >= max(half_width(name, size), 0.65 * size) and room.claim(
            name, size, [at], on_node=True
        ):
            within[at] = name
        elif place < beside:
            waiting.append((name, at, radius))
    for name, at, radius in waiting:
        across, up = radius + half_width(name, size) + 1, 1j * (radius + 0.6 * size + 1)
        if spot := room.claim(name, size, [at + up, at + across, at - across, at - up]):
            outside[spot] = name
    _write(picture, within, size, palette.OUTLINE, bold=True)
    _write(picture, outside, size, palette.INK, bold=True)


def _write_couplings(picture: Picture, drawing: GraphDrawing, room: Room) -> None:
    """Beside the middle of each edge that is long enough, the strongest first."""
    size, coupling = 0.78 * picture.viewport.font, drawing.level.instance.bonds.coupling[drawing.edges]
    start, end = (drawing.segments[row] + 1j * drawing.segments[row + 1] for row in (0, 2))
    fit = (abs(end - start) >= 5 * size) & (drawing.own[drawing.edge_of] | (drawing.chosen is None))
    fit &= drawing.inside[drawing.first[drawing.edge_of]] & drawing.inside[drawing.second[drawing.edge_of]]
    # Among crossing edges, a number cannot be matched to its own unless there are few.
    most = MOST_LABELS if drawing.orderly else 12
    written: dict[str, dict[complex, str]] = {palette.BLUE: {}, palette.ORANGE: {}, palette.GREY: {}}
    for segment in np.flatnonzero(fit)[:most].tolist():
        value, along = float(coupling[drawing.edge_of[segment]]), complex(end[segment] - start[segment])
        text, normal = number(value, 2), 1j * along / abs(along)
        aside = normal * (abs(normal.real) * half_width(text, size) + abs(normal.imag) * 0.6 * size + 2)
        spots = [
            start[segment] + share * along + side * aside for share in (0.5, 0.62, 0.38) for side in (1, -1)
        ]
        if spot := room.claim(text, size, spots):
            written[palette.BLUE if value > 0 else palette.ORANGE if value < 0 else palette.GREY][spot] = text
    for colour, texts in written.items():
        _write(picture, texts, size, colour, bold=False)


def _write(picture: Picture, texts: dict[complex, str], size: float, colour: str, bold: bool) -> None:
    spots = np.array(list(texts), complex)
    picture.write(spots.real, spots.imag, list(texts.values()), size, colour, bold=bold)
