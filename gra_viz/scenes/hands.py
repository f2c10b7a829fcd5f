"""Spins and blocks for the learner to flip. render/players/hands.js plays them, and keeps the score."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gra_viz.scenes import narration, palette
from gra_viz.scenes.hands_layout import node_places, stubs
from gra_viz.scenes.hands_still import draw_still
from gra_viz.scenes.level import Level
from gra_viz.scenes.model import packed_model
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Motion, Picture, Viewport
from solver import Instance
from solver.arrays import Spins
from solver.errors import Refusal
from solver.kernels.streams import randomize, stream
from solver.paper.evolution import Evolution
from solver.runtime.control import SearchControl

Scores = Sequence[tuple[str, float]]
"""The energies to beat, each with a label such as "Local search"."""

COLOURS = {
    "satisfied": palette.BLUE,
    "unsatisfied": palette.RED,
    "up": palette.UP,
    "down": palette.WALL,
    "outline": palette.OUTLINE,
    "grey": palette.GREY,
    "good": palette.GREEN,
    "lit": palette.BEST_PREFIX,
}


def spins_picture(
    level: Level,
    spins: ArrayLike,
    viewport: Viewport,
    *,
    scores: Scores = (),
    lit: ArrayLike | None = None,
    lit_bonds: ArrayLike | None = None,
    target: ArrayLike | None = None,
) -> Picture:
    """The original spins, to be flipped one at a time from the configuration `spins`.

    `lit` and `lit_bonds` say for each site and each bond whether it glows. The board moves to the configuration
    `target` as one move, which the learner can undo.
    """
    return _picture(level, viewport, scores, [_spins_game(level, spins, lit, lit_bonds, target)])


def blocks_picture(
    level: Level,
    viewport: Viewport,
    *,
    scores: Scores = (),
    lit: ArrayLike | None = None,
    target: ArrayLike | None = None,
) -> Picture:
    """The blocks of `level` beside their graph, to be flipped from parent 1.

    `lit` and `target` are as in `spins_picture`, with a value for each block, or else for each original site.
    """
    return _picture(level, viewport, scores, [_blocks_game(level, lit, target)])


def hands_view(moment: Moment, viewport: Viewport) -> Picture:
    """The run's first random start, scored against what simpler methods make of that same start."""
    level, seed = moment.recalled.level, moment.run[1] if moment.run else 0
    start, known = moment.scenes.starts(1, seed), moment.best_known
    scores = [("Single flips", float(start.single_flips[0])), ("Local search", float(start.local_search[0]))]
    name = "Ground state" if known.exact else "Best found" if moment.reference else "Best so far"
    scores.append((name, min(known.energy, *(energy for _, energy in scores))))
    games = [_spins_game(level, first_start(level.geometry.instance, seed))]
    if level.depth:
        games.append(_blocks_game(level))
    picture = _picture(level, viewport, scores, games)
    picture.caption = "can you beat the algorithm?"
    return picture


def first_start(instance: Instance, seed: int) -> Spins:
    """The configuration that a run with this seed draws first, before any search."""
    spins = np.empty(instance.size, np.int8)
    randomize(spins, stream(Evolution(SearchControl(instance), seed).key, 0, 0))
    return spins


def _spins_game(
    level: Level,
    spins: ArrayLike,
    lit: ArrayLike | None = None,
    lit_bonds: ArrayLike | None = None,
    target: ArrayLike | None = None,
) -> dict[str, Any]:
    instance = level.geometry.instance
    start = _each("spins", spins, instance.size, np.int8)
    return {
        "key": _digest(instance, start),
        "start": start,
        "lit": _each("lit", lit, instance.size, bool),
        "litBonds": _each("lit_bonds", lit_bonds, len(instance.bonds.first), bool),
        "target": _each("target", target, instance.size, np.int8),
    }


def _blocks_game(
    level: Level, lit: ArrayLike | None = None, target: ArrayLike | None = None
) -> dict[str, Any]:
    if not level.depth:
        raise Refusal("level must have blocks to flip, and this one is the original problem")
    start, count, sites = level.parents[0], len(level.sizes), len(level.owner)
    if lit is not None and np.size(lit) == sites != count:
        lit = np.bincount(level.owner, np.asarray(lit, float)) > 0
    if target is not None and np.size(target) == sites != count:
        turned = np.asarray(target) * start
        target = turned[level.anchors]
        if (target[level.owner] != turned).any():
            raise Refusal("target cannot be reached from parent 1 by flipping whole blocks")
    x, y, radius = node_places(level)
    return {
        "key": _digest(level.geometry.instance, start, level.owner),
        "start": start,
        "lit": _each("lit", lit, count, bool),
        "target": _each("target", target, count, np.int8),
        "blocks": {
            "model": packed_model(level.instance),
            "constant": level.constant,
            "owner": level.owner,
            "sizes": level.sizes,
            "names": level.names,
            "colours": level.colours,
            "x": x,
            "y": y,
            "radius": radius,
        },
    }


def _picture(level: Level, viewport: Viewport, scores: Scores, games: list[dict[str, Any]]) -> Picture:
    """The learner can switch between the `games`, and the first one is on show."""
    geometry = level.geometry
    data = {
        "model": packed_model(geometry.instance),
        "noise": narration.energy_noise(geometry.instance),
        "sites": {
            "x": geometry.centres[0].astype(np.float32),
            "y": geometry.centres[1].astype(np.float32),
            "stubs": stubs(geometry),
            "lattice": geometry.lattice is not None,
            "shaped": geometry.is_shaped,
            "note": geometry.note if geometry.lattice else "",
        },
        "scores": [(label, float(energy)) for label, energy in sorted(scores, key=lambda score: -score[1])],
        "games": games,
        "colours": COLOURS,
    }
    return Picture(viewport, motion=Motion("hands", viewport.box, data, partial(draw_still, level, data)))


def _each(name: str, values: ArrayLike | None, count: int, kind: type) -> Any:
    if values is None:
        return None
    array = np.asarray(values)
    if array.shape != (count,):
        raise Refusal(f"{name} must have shape ({count},), not {array.shape}")
    if kind is not bool and (abs(array) != 1).any():
        raise Refusal(f"{name} must hold only +1 and −1")
    return array.astype(kind)


def _digest(instance: Instance, *arrays: NDArray[Any]) -> str:
    """Names a game, so that the browser keeps the learner's flips for as long as it is sent the same one."""
    parts = (*instance.bonds, instance.fields, np.array(instance.offset), *arrays)
    return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()[:16]
