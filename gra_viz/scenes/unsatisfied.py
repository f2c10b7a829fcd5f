"""The bonds that a configuration leaves unsatisfied: one by one, or as a density where they are too many."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.board import Board
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Key, Path
from solver.arrays import Floats, Spins

MOST_LINKED = 120
STEEPNESS = 6
"""Where the shares are not averaged, this power of them leaves only the most strained sites tinted."""


def mark_unsatisfied(board: Board, level: Level, spins: Spins) -> list[Key]:
    """Mark the bonds that the configuration leaves unsatisfied where their spins meet, the weak ones faintly."""
    first, second, coupling = level.instance.bonds
    strong, words = np.median(abs(coupling)) if len(coupling) else 0, "unsatisfied bond"
    if level.geometry.lattice:
        site, beyond = level.geometry.sides[:2]
        one, other = level.owner[site], level.owner[beyond]
        cost = -level.couplings(one, other) * spins[one] * spins[other] * (beyond >= 0)
        lines = [
            board.strokes(part, 0.4, along=False)
            for part in ((cost > 0) & (cost < strong), (cost > 0) & (cost >= strong))
        ]
        width = np.clip(board.cell / 10, 1, 3.5)
    else:
        first, second, cost = (
            level.anchors[first],
            level.anchors[second],
            -coupling * spins[first] * spins[second],
        )
        bonds = np.flatnonzero((cost > 0) & (board.visible[first] | board.visible[second]))
        if len(bonds) > MOST_LINKED:
            bonds, words = bonds[np.argsort(-cost[bonds])[:MOST_LINKED]], "worst unsatisfied bonds"
        lines = [
            board.links(first[part], second[part])
            for part in (bonds[cost[bonds] < strong], bonds[cost[bonds] >= strong])
        ]
        width = 1.2
    board.picture.paths += [
        Path(*lines[0], palette.RED, 0.6 * width, alpha=0.55),
        Path(*lines[1], palette.RED, width),
    ]
    return [Key("line", (palette.RED,), words)] * any(len(x) for x, _ in lines)


def unsatisfied_share(level: Level, spins: Spins) -> Floats:
    """Round each site, the share of |J| that is unsatisfied: from 0 for none to 1 for half, as at random."""
    first, second, coupling = level.geometry.instance.bonds
    for blocks in reversed(level.ladder):
        spins = blocks.raise_spins(spins)
    size, weight = len(spins), abs(coupling)

    def at_sites(one: Floats, other: Floats) -> Floats:
        return np.bincount(first, one, size) + np.bincount(second, other, size).astype(float)

    broken = weight * (coupling * spins[first] * spins[second] < 0)
    total = at_sites(weight, weight)
    share = np.divide(at_sites(broken, broken), total, out=np.zeros(size), where=total > 0)
    lattice = level.geometry.lattice
    if lattice is None or len(lattice.shape) > 2:
        # Here a few rounds of averaging reach most of the graph, and would leave one even tint.
        return np.minimum(2 * share, 1) ** STEEPNESS
    degree = np.diff(level.geometry.instance.graph.start) + 1.0
    for _ in range(min(5, 200_000 // max(len(first), 1))):
        share = (share + at_sites(share[second], share[first])) / degree
    return np.minimum(2 * share, 1)
