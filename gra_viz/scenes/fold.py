"""The fold: a renormalization as one continuous motion, from the lattice down to block spins and back."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.clusters import configurations_picture
from gra_viz.scenes.fold_film import Film
from gra_viz.scenes.fold_still import DARKNESS, NIGHT, draw_fold
from gra_viz.scenes.fold_tiers import GRADES, MOST_BONDS, Tier, pairs, walls
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Key, Motion, Picture, Viewport
from solver import StepKind as Kind

LONGEST_STEP = 2.4
"""The most seconds that the fold takes to follow one step."""
FLIPPED = palette.css(palette.ramp((palette.CLUSTERS[0], NIGHT), np.array(DARKNESS)))


def fold_of(moment: Moment) -> tuple[Film, list[Tier]]:
    """The film of the moment's family, and its levels. There are none if nothing folds."""
    film = Film(moment.family, moment.step)
    levels = [moment.scenes.level(tuple(film.ladder[:depth])) for depth in range(len(film.ladder) + 1)]
    return film, moment.scenes.fold_tiers(tuple(levels)) if film.beats else []


def is_folding(moment: Moment) -> bool:
    """Whether the fold is the best picture of this step: it is, from a family's first block spins to its child."""
    step = moment.step
    ending_a_search = step.search is not None and step.event is None and step.line == "5"
    inside = step.level > 0 or step.kind in (Kind.RENORMALIZED, Kind.RAISING) or ending_a_search
    return inside and step.event is None and not moment.ended


def fold_picture(moment: Moment, viewport: Viewport, start: str = "", until: str = "") -> Picture:
    """It plays from the beginning of the beat `start` to the end of the beat `until`; by default, the step."""
    film, drawn = fold_of(moment)
    if not drawn:
        why = (
            "these parents leave nothing to fold"
            if moment.family
            else "nothing folds until there are parents"
        )
        return configurations_picture(moment.scenes.geometry, moment.step.configurations[:1], viewport, why)
    since, rest = (film.span(until)[1],) * 2 if until else film.span_of_step()
    since = film.span(start)[0] if start else since
    geometry, cut = drawn[0].level.geometry, walls(drawn[1].level)
    picture = Picture(
        viewport, " › ".join(f"{len(tier.places):,}" for tier in drawn) + " spins", legend=fold_keys(drawn)
    )
    data = {
        "beats": [
            beat._asdict() | {"flips": [group.tolist() for group in beat.flips]} for beat in film.beats
        ],
        "tiers": [tier.packed() for tier in drawn],
        "start": film.start,
        "references": film.references,
        "walls": {"site": cut.site, "side": pairs(cut.side), "parent": cut.parent},
        "parents": len(film.ladder[0].parents),
        "size": (geometry.columns, geometry.rows),
        "cells": geometry.lattice is not None,
        "grades": GRADES,
        "night": NIGHT,
        "darkness": DARKNESS,
        "colours": {name.lower(): getattr(palette, name) for name in _COLOURS},
        "since": since,
        "until": rest,
        "seconds": rest - since if start else min(rest - since, LONGEST_STEP),
    }
    picture.motion = Motion("fold", viewport.box, data, lambda still: draw_fold(still, film, drawn, rest))
    return picture


_COLOURS = ("UP", "DOWN", "BLUE", "RED", "GREY", "GREEN", "PURPLE", "WALL", "SELECTED")


def fold_keys(drawn: list[Tier]) -> list[Key]:
    keys = [
        Key("line", (palette.BLUE,), "satisfied bond"),
        Key("line", (palette.RED,), "unsatisfied"),
        Key("circle", (FLIPPED,), "dark: flipped"),
        Key("cell", (palette.GREY,), "H_c, inside blocks"),
        Key("cell", (palette.PURPLE,), "H′, between them"),
    ]
    if len(drawn[0].level.instance.bonds.first) > MOST_BONDS:
        keys.append(Key("", (), f"the {MOST_BONDS:,} strongest bonds"))
    return keys
