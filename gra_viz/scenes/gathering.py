"""Moves the sites of a tangled graph so that each of a level's clusters is one region."""

from __future__ import annotations

import heapq
from weakref import WeakKeyDictionary

import numpy as np

from gra_viz.scenes.level import Level
from gra_viz.scenes.placement import Places, take_seats
from solver.arrays import Integers

MOST_SCATTER = 0.25
"""The share of the clustered sites that may touch no other site of their cluster before all are moved."""

_gathered: WeakKeyDictionary[Level, Level | None] = WeakKeyDictionary()


def gathered(level: Level) -> Level:
    """The same level with its sites in other cells of the mosaic, if its clusters are scattered.

    No layout keeps the clusters of a graph with hubs or long bonds together, since they differ from one family
    to the next. A graph with a shape of its own stays as it is.
    """
    geometry = level.geometry
    if geometry.lattice or geometry.is_shaped or not level.depth:
        return level
    if level not in _gathered:
        scattered = _is_scattered(level)
        _gathered[level] = Level(geometry.reseated(_seats(level)), level.ladder) if scattered else None
    return _gathered[level] or level


def _is_scattered(level: Level) -> bool:
    site, beyond = level.geometry.sides[:2]
    joined = (beyond >= 0) & (level.owner[site] == level.owner[beyond])
    clustered = int((level.sizes[level.owner] > 1).sum())
    return len(np.union1d(site[joined], beyond[joined])) < (1 - MOST_SCATTER) * clustered


def _seats(level: Level) -> Integers:
    """For each site, the one whose cell it takes. The largest clusters choose first, near their centroids."""
    (column, row), (site, beyond) = level.geometry.centres, level.geometry.sides[:2]
    places = column + 1j * row
    beside: list[list[int]] = [[] for _ in places]
    for one, other in zip(site[beyond >= 0].tolist(), beyond[beyond >= 0].tolist(), strict=True):
        beside[one].append(other)
        beside[other].append(one)
    members = np.split(np.argsort(level.owner, kind="stable"), np.cumsum(level.sizes)[:-1])
    seat, barred = np.full(len(places), -1), np.zeros(len(places))
    for sites in sorted((sites for sites in members if len(sites) > 1), key=len, reverse=True):
        seat[sites] = _grow(places, beside, barred, places[sites].mean(), len(sites))
    alone, free = np.flatnonzero(seat < 0), np.flatnonzero(barred == 0)
    seat[alone] = free[take_seats(places[alone], places[free], 1)]
    return seat


def _grow(places: Places, beside: list[list[int]], barred: np.ndarray, aim: complex, count: int) -> list[int]:
    """Takes a round patch of free cells near `aim`, and bars them. Pockets that are too small are passed over."""
    distance = abs(places - aim) + barred
    pockets: list[int] = []
    while len(pockets) < count + 24 and np.isfinite(distance[start := int(distance.argmin())]):
        patch, waiting, seen = list[int](), [(0.0, start)], {start}
        while waiting and len(patch) < count:
            patch.append(heapq.heappop(waiting)[1])
            for cell in beside[patch[-1]]:
                if cell not in seen and not barred[cell]:
                    seen.add(cell)
                    heapq.heappush(waiting, (abs(places[cell] - places[start]), cell))
        if len(patch) == count:
            pockets = patch
            break
        pockets += patch
        distance[patch] = np.inf
    barred[pockets[:count]] = np.inf
    return pockets[:count]
