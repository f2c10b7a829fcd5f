"""A board to be flipped by hand, as it stands before the learner's first flip, for a figure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.level import Level
from gra_viz.scenes.model import energy_text
from gra_viz.scenes.picture import Box, Image, Key, Path, Picture, chain
from solver.arrays import Floats, Spins

MOST_LINES = 600
"""A tangled graph with more bonds than this would be hidden by them."""
LEAST_CELL = 9


def draw_still(level: Level, data: Mapping[str, Any], picture: Picture) -> None:
    game, instance, font = data["games"][0], level.geometry.instance, picture.viewport.font
    blocks, target, spins = game.get("blocks"), game["target"], game["start"]
    turned = np.ones(len(level.sizes), np.int8) if target is None else target
    if target is not None:
        spins = spins * target[level.owner] if blocks else target
    words = [f"H = {energy_text(instance, instance.energy(spins))}"]
    if blocks:
        terms = (energy_text(instance, term) for term in (level.instance.energy(turned), level.constant))
        words[0] += " = H′ + Hc = " + " + ".join(terms).replace("+ −", "− ")
    words += [f"{label} {energy_text(instance, energy)}" for label, energy in data["scores"]]
    box = picture.viewport.box
    scores = " · ".join(words[1:])
    picture.write(box.middle, box.top - font, words[0], 1.15 * font, bold=True)
    if scores:
        picture.write(box.middle, box.top - 2.4 * font, scores, min(font, 1.7 * box.width / len(scores)))
    box = box.inset(top=(3.4 if scores else 2) * font)
    rooms = [box] if not blocks else box.grid(2, 1) if box.width > box.height else box.grid(1, 2)
    _sites(picture, rooms[0], level, data["sites"]["stubs"], game, spins)
    if blocks:
        _graph(picture, rooms[1], level, blocks, turned)


def _sites(
    picture: Picture, box: Box, level: Level, ways: Floats, game: Mapping[str, Any], spins: Spins
) -> None:
    geometry, blocks = level.geometry, "blocks" in game
    first, second, coupling = geometry.instance.bonds
    cell = min(box.width / (geometry.columns + 0.2), box.height / (geometry.rows + 0.2))
    width, height = cell * geometry.columns, cell * geometry.rows
    frame = Box(box.middle - width / 2, box.y + (box.height - height) / 2, width, height)
    places = frame.x + cell * geometry.centres[0] + 1j * (frame.top - cell * geometry.centres[1])
    shades = palette.rgba([palette.WALL, palette.UP])[(spins > 0).astype(int)]
    if blocks or cell < LEAST_CELL:
        colours = level.colours[level.owner] if blocks else shades
        picture.images.append(
            Image(np.vstack([colours, np.zeros((1, 4), np.uint8)])[geometry.site_at], frame)
        )
    if not blocks:
        picture.legend.append(Key("cell", (palette.UP, palette.WALL), "spins +1, −1"))
    if cell < LEAST_CELL or (not geometry.lattice and not geometry.is_shaped and len(first) > MOST_LINES):
        picture.legend.append(Key("", (), "too many bonds to draw"))
    else:
        reach = 0.5 * cell * (ways[:, 0] - 1j * ways[:, 1]) / np.maximum(np.hypot(*ways.T), 1)
        whole = reach == 0
        bonds = np.concatenate([np.arange(len(first)), np.flatnonzero(~whole)])
        start = np.concatenate([places[first], places[second][~whole]])
        end = np.concatenate(
            [np.where(whole, places[second], places[first] + reach), (places[second] - reach)[~whole]]
        )
        if game.get("litBonds") is not None:
            lit = game["litBonds"][bonds]
            picture.paths.append(
                Path(*_lines(start[lit], end[lit]), palette.BEST_PREFIX, cell / 4, alpha=0.6)
            )
        kept = (level.owner[first] != level.owner[second])[bonds] | (not blocks)
        strength = (coupling * spins[first] * spins[second])[bonds]
        _bonds(picture, start[kept], end[kept], strength[kept], min(cell / 10, 8))
    if cell < LEAST_CELL:
        return
    if game["lit"] is not None:
        lit = game["lit"][level.owner] if blocks else game["lit"]
        picture.mark(places.real[lit], places.imag[lit], "circle", 0.7 * cell, None, palette.BEST_PREFIX, 3)
    fills = [palette.css(shade) for shade in shades]
    picture.mark(places.real, places.imag, "circle", 0.5 * cell, fills, palette.GREY)
    if cell >= 20:
        _arrows(picture, places, spins, np.full(len(spins), 0.24 * cell), palette.UP)


def _graph(picture: Picture, box: Box, level: Level, blocks: Mapping[str, Any], spins: Spins) -> None:
    side = min(box.width, box.height)
    places = complex(box.middle, box.y + box.height / 2) + side * (
        blocks["x"] - 0.5 + 1j * (0.5 - blocks["y"])
    )
    first, second, coupling = level.instance.bonds
    strength = coupling * spins[first] * spins[second]
    _bonds(picture, places[first], places[second], strength, min(5, 25 / np.sqrt(len(spins))))
    sizes = 2 * side * blocks["radius"]
    picture.mark(
        places.real, places.imag, "circle", sizes, list(map(palette.css, level.colours)), palette.WALL
    )
    _arrows(picture, places, spins, 0.45 * sizes, palette.OUTLINE)


def _arrows(picture: Picture, places: Any, spins: Spins, sizes: Floats, down: str) -> None:
    for part, shape, colour in (
        (spins > 0, "triangle", palette.OUTLINE),
        (spins < 0, "inverted_triangle", down),
    ):
        picture.mark(places.real[part], places.imag[part], shape, sizes[part], colour)


def _bonds(picture: Picture, start: Any, end: Any, strength: Floats, widest: float) -> None:
    """`strength` is J s s, which is positive for a satisfied bond."""
    grade = np.ceil(3 * abs(strength) / (abs(strength).max(initial=0) or 1))
    for chosen, key in (
        (strength > 0, Key("line", (palette.BLUE,), "satisfied bond")),
        (strength < 0, Key("dashed", (palette.RED,), "unsatisfied bond")),
    ):
        for step in np.unique(grade[chosen]).tolist():
            part, width = chosen & (grade == step), max(0.8, widest * step / 3)
            picture.paths.append(
                Path(*_lines(start[part], end[part]), key.colours[0], width, key.symbol != "line")
            )
        if chosen.any() and key not in picture.legend:
            picture.legend.append(key)


def _lines(start: Any, end: Any) -> tuple[Floats, Floats]:
    return chain(start.real, end.real), chain(start.imag, end.imag)
