"""One instant of the fold as plain primitives, for figures and GIFs. render/players/fold_paint.js is its twin."""

from __future__ import annotations

import math
import textwrap
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.board import spin_colours
from gra_viz.scenes.boards import board_for
from gra_viz.scenes.fold_film import Beat, Film, flipped
from gra_viz.scenes.fold_tiers import GRADES, Tier, shortest, walls
from gra_viz.scenes.graph_board import clip_polygons
from gra_viz.scenes.model import energy_text
from gra_viz.scenes.narration import count
from gra_viz.scenes.picture import Area, Box, Path, Picture, chain, rectangles
from gra_viz.scenes.placement import Places
from gra_viz.scenes.zoom import clip_lines
from solver.arrays import Floats, Integers, Spins

NIGHT, DARKNESS = "#1f2d5c", 0.8
"""A flipped block's colour goes this far towards that of the night."""
SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
ROUND = np.exp(2j * np.pi * np.arange(28) / 28)


class Instant(NamedTuple):
    """The state of the film at one time."""

    beat: Beat
    cut: float
    fold: float
    spins: Spins  # on the original sites
    ringed: Integers  # the spins of the beat's level that are flipping


def instant(film: Film, tiers: Sequence[Tier], time: float) -> Instant:
    place = min(bisect_left(film.ends, time - 1e-9), len(film.beats) - 1)
    beat, spins = film.beats[place], film.start
    share = min(max(1 - (film.ends[place] - time) / beat.seconds, 0), 1)
    for earlier in film.beats[:place]:
        spins = flipped(spins, tiers[earlier.depth].level.owner, earlier.flips)
    turn = share * len(beat.flips)
    spins = flipped(spins, tiers[beat.depth].level.owner, beat.flips[: math.floor(turn + 0.5)])
    ringed = beat.flips[int(turn)] if 0.1 < turn % 1 < 0.9 else np.empty(0, int)
    cut = beat.cut[0] + (beat.cut[1] - beat.cut[0]) * share
    return Instant(beat, cut, beat.fold[0] + (beat.fold[1] - beat.fold[0]) * ease(share), spins, ringed)


def ease(value: float, start: float = 0, end: float = 1) -> float:
    share = min(max((value - start) / (end - start), 0), 1)
    return share * share * (3 - 2 * share)


def level_spins(film: Film, tier: Tier, spins: Spins) -> Spins:
    """A configuration of the original sites as this level's spins."""
    level = tier.level
    return (spins * film.references[level.depth - 1])[level.anchors] if level.depth else spins


def draw_fold(picture: Picture, film: Film, tiers: Sequence[Tier], time: float) -> None:
    box, font, now = picture.viewport.box, picture.viewport.font, instant(film, tiers, time)
    if box.width > 1.2 * box.height:
        side = min(19 * font, 0.42 * box.width)
        stage, notes = box.inset(right=side + font), box.inset(left=box.width - side, top=0.1 * box.height)
    else:
        stage, notes = box.inset(bottom=11 * font), box.inset(top=box.height - 10.5 * font)
    _Stage(picture, stage.inset(2, 2, 2, 2), film, tiers, now).paint()
    _notes(picture, notes, film, tiers, now)


def _notes(picture: Picture, box: Box, film: Film, tiers: Sequence[Tier], now: Instant) -> None:
    font, top = picture.viewport.font, tiers[0].level.instance
    tier = tiers[now.beat.depth + (not now.beat.name.endswith("tidy") and max(now.beat.cut) > 0)]
    level = tier.level
    whole, between = top.energy(now.spins), level.instance.energy(level_spins(film, tier, now.spins))
    blocks = f"on {count(len(level.sizes), 'block spin')}" if level.depth else "with no blocks"
    rows = (
        (f"H, on {count(top.size, 'spin')}", whole, [(0.0, whole, palette.GREEN)]),
        (
            f"H′ + Hc, {blocks}",
            between + level.constant,
            [(0.0, level.constant, palette.GREY), (level.constant, level.constant + between, palette.PURPLE)],
        ),
    )
    ends = [end for *_, bars in rows for bar in bars for end in bar[:2]]
    low, reach = max(ends), np.ptp(ends) or 1
    y = box.top - font
    for label, energy, bars in rows:
        picture.write(box.x, y, label, 0.9 * font, align="left")
        picture.write(box.x + box.width, y, energy_text(top, energy), align="right", bold=True)
        for start, end, colour in bars:
            left, right = (box.x + box.width * (low - each) / reach for each in (start, end))
            picture.areas.append(Area(*rectangles(left, y - 1.3 * font, right, y - 0.8 * font), colour))
        y -= 2.5 * font
    words = now.beat.words.replace("H_c", "Hc").replace("J_AB", "J(A, B)")
    for line in textwrap.wrap(words, max(12, int(box.width / (0.56 * font)))):
        picture.write(box.x, y - 0.3 * font, line, align="left")
        y -= 1.35 * font
    room = box.inset(top=12 * font, right=max(0.0, box.width - 13 * font))
    if room.height > 5 * font and (now.beat.depth or now.fold > 0.5):
        colours = _shaded(level.colours, level_spins(film, tier, now.spins) < 0).round().astype(np.uint8)
        board_for(picture, level.geometry, room, small=True).fill(colours[level.owner])


class _Stage:
    """Paints an instant into a box."""

    def __init__(self, picture: Picture, box: Box, film: Film, tiers: Sequence[Tier], now: Instant) -> None:
        self._picture, self._film, self._tiers, self._now = picture, film, tiers, now
        self._geometry = geometry = tiers[0].level.geometry
        self._cell = cell = min(box.width / geometry.columns, box.height / geometry.rows)
        width, height = cell * geometry.columns, cell * geometry.rows
        self._box = Box(box.middle - width / 2, box.y + (box.height - height) / 2, width, height)

    def paint(self) -> None:
        (beat, cut, fold, spins, ringed), film = self._now, self._film
        tier, geometry = self._tiers[beat.depth], self._geometry
        own, colours = level_spins(film, tier, spins), self._colours(tier)
        cells = geometry.lattice is not None and not beat.depth
        drift: Places = np.zeros(len(own), complex)
        block: Integers = np.arange(len(own))
        if cut:
            coarse = self._tiers[beat.depth + 1]
            block = coarse.level.blocks.clusters
            drift = coarse.places[block] - tier.places
            drift = fold * (shortest(drift, geometry) if tier.wraps else drift)
            dark = (spins != film.references[beat.depth])[tier.level.anchors]
            colours += ease(cut, 0.5) * (_shaded(coarse.level.colours[block], dark) - colours)
        places, merged = tier.places + drift, ease(fold, 0.8)
        if tier.wraps:
            places = places.real % geometry.columns + 1j * (places.imag % geometry.rows)

        first, second, _ = tier.drawn
        along, inside = tier.along + drift[second] - drift[first], block[first] == block[second]
        self._bonds(tier, places, along, own, ~inside, (ease(fold, 0, 0.12) if cells else 1) * (1 - merged))
        if not cells:
            self._bonds(tier, places, along, own, inside, 1 - ease(cut, 0.5))
            ties = self._lines(tier, places, along, inside)
            width = self._cell * (1 - fold) * float(np.median(tier.radius))
            self._ribbons(*ties, palette.GREY, width, 0.6 * tier.opacity * ease(cut, 0.5))
        if merged:
            coarse_spins = level_spins(film, coarse, spins)
            self._bonds(coarse, coarse.places, coarse.along, coarse_spins, coarse.grade > 0, merged)

        radius, grown = tier.radius * (1 - fold), ease(fold, 0.45, 0.9)
        if cells:
            self._shapes(places, radius + 0.4 / self._cell, SQUARE, colours, tier.wraps)
            self._walls(places, cut, 1 - fold, 1 - ease(fold, 0.35, 0.6))
        else:
            self._nodes(places, radius, colours, tier.wraps)
        if not grown:
            self._arrows(places, radius * (0.75 if cells else 1), own, colours)
        else:
            nodes = self._colours(coarse)
            self._nodes(coarse.places, grown * coarse.radius, nodes, False)
            self._arrows(coarse.places, grown * coarse.radius, level_spins(film, coarse, spins), nodes)
        x, y = self._place(places[ringed])
        self._picture.mark(x, y, "circle", 2 * self._cell * radius[ringed] + 7, None, palette.SELECTED, 2.5)

    def _place(self, places: Places) -> tuple[Floats, Floats]:
        return self._box.x + self._cell * places.real, self._box.top - self._cell * places.imag

    def _colours(self, tier: Tier) -> Floats:
        spins = level_spins(self._film, tier, self._now.spins)
        return (
            _shaded(tier.level.colours, spins < 0) if tier.level.depth else spin_colours(spins).astype(float)
        )

    def _lines(self, tier: Tier, places: Places, along: Places, chosen: np.ndarray) -> tuple[Places, Places]:
        """The ends of the chosen bonds. One that leaves the frame is drawn from both its spins."""
        first, second = (places[ends[chosen]] for ends in tier.drawn[:2])
        along = along[chosen]
        leaves = abs(first + along - second) > 1e-3
        return np.append(first, second[leaves]), np.append(first + along, (second - along)[leaves])

    def _bonds(
        self, tier: Tier, places: Places, along: Places, spins: Spins, shown: np.ndarray, alpha: float
    ) -> None:
        first, second, coupling = tier.drawn
        satisfied = coupling * spins[first] * spins[second] > 0
        widest = min(max(tier.widest * self._cell, 1.5), 0.6 * self._picture.viewport.font)
        for grade in range(1, GRADES + 1):
            for state, colour in ((True, palette.BLUE), (False, palette.RED)):
                ends = self._lines(tier, places, along, shown & (tier.grade == grade) & (satisfied == state))
                self._ribbons(*ends, colour, max(0.6, widest * grade / GRADES), alpha * tier.opacity)

    def _ribbons(self, start: Places, end: Places, colour: str, width: float, alpha: float) -> None:
        """Lines as areas, since paths would be painted over the cells."""
        if alpha <= 0 or len(start) == 0:
            return
        x, y = clip_lines(
            *self._place(chain(start.real, end.real) + 1j * chain(start.imag, end.imag)), self._box
        )
        one, other = (x[end::3] + 1j * y[end::3] for end in (0, 1))
        aside = 0.5j * width * np.exp(1j * np.angle(other - one))
        corners = one + aside, other + aside, other - aside, one - aside
        outline = chain(*(corner.real for corner in corners)), chain(*(corner.imag for corner in corners))
        self._picture.areas.append(Area(*outline, colour, alpha))

    def _shapes(self, places: Places, radius: Floats, shape: Places, colours: Floats, wraps: bool) -> None:
        geometry, which = self._geometry, np.arange(len(places))
        if wraps:  # A shape that straddles an edge shows at the opposite edge too.
            shifts = np.add.outer(np.arange(-1, 2) * geometry.columns, np.arange(-1, 2) * geometry.rows * 1j)
            places, which = np.add.outer(shifts.ravel(), places).ravel(), np.tile(which, 9)
        reach = radius[which] - 0.5 / self._cell
        seen = abs(places.real - geometry.columns / 2) < geometry.columns / 2 + reach
        seen &= abs(places.imag - geometry.rows / 2) < geometry.rows / 2 + reach
        places, which = places[seen], which[seen]
        codes = colours[which].round().astype(np.uint8)
        for code in np.unique(codes, axis=0):
            alike = (codes == code).all(axis=1)
            corners = places[alike, None] + radius[which[alike], None] * shape
            polygon = np.repeat(np.arange(len(corners)), len(shape))
            polygon, x, y = clip_polygons(polygon, *self._place(corners.ravel()), self._box)
            gaps = np.flatnonzero(np.diff(polygon)) + 1
            self._picture.areas.append(
                Area(np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan), palette.css(code))
            )

    def _nodes(self, places: Places, radius: Floats, colours: Floats, wraps: bool) -> None:
        rims = palette.rgba([palette.WALL, palette.GREY])[_is_dark(colours).astype(int)].astype(float)
        self._shapes(places, radius + np.minimum(0.15 * radius, 1 / self._cell), ROUND, rims, wraps)
        self._shapes(places, radius, ROUND, colours, wraps)

    def _walls(self, places: Places, cut: float, scale: float, alpha: float) -> None:
        level = self._tiers[1].level
        site, side, parent = walls(level)
        newest, width = math.ceil(cut * (len(level.parents) - 1)), min(max(self._cell / 14, 0.6), 2.5)
        fresh = (parent == newest) & (cut < 1)
        for chosen, colour, weight in (
            ((parent <= newest) & ~fresh, palette.WALL, 1),
            (fresh, palette.RED, 1.6),
        ):
            start, end = (places[site[chosen]] + scale * side[chosen] * (1 + way) for way in (1j, -1j))
            x, y = self._place(chain(start.real, end.real) + 1j * chain(start.imag, end.imag))
            if alpha and chosen.any():
                self._picture.paths.append(
                    Path(*clip_lines(x, y, self._box), colour, weight * width, alpha=alpha)
                )

    def _arrows(self, places: Places, radius: Floats, spins: Spins, colours: Floats) -> None:
        size, (x, y) = np.minimum(self._cell * radius, 1.3 * self._picture.viewport.font), self._place(places)
        inks = np.where(_is_dark(colours), palette.WHITE, palette.WALL)
        for shape, sign in (("triangle", 1), ("inverted_triangle", -1)):
            chosen = (spins == sign) & (size >= 5)
            self._picture.mark(x[chosen], y[chosen], shape, size[chosen], inks[chosen].tolist())


def _is_dark(colours: Floats) -> np.ndarray:
    return colours[:, :3].mean(axis=1) < 130


def _shaded(colours: palette.Colours, dark: np.ndarray) -> Floats:
    return colours + DARKNESS * dark[:, None] * (palette.rgba(NIGHT) - colours.astype(float))
