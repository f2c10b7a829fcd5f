"""Where the nodes of a renormalized graph go."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from gra_viz.scenes.gathering import gathered
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from solver.arrays import Floats

LAYOUTS = {
    "centroid": "centroid",
    "spring": "spring",
    "kamada-kawai": "Kamada-Kawai",
    "spectral": "spectral",
    "circular": "circular",
}
MOST_NODES = {"spring": 400, "kamada-kawai": 250, "spectral": 499, "circular": 2000}
"""Beyond these a layout takes more than about a second, and the centroids stand in."""

_CORNERS = np.array(list(np.ndindex(2, 2, 2)), float).T
CUBE_EDGES = [
    _CORNERS[:, ends] for ends in np.nonzero(np.triu(abs(_CORNERS.T[:, None] - _CORNERS.T).sum(axis=2) == 1))
]
"""The two ends of each of the unit cube's edges, of shape (3, 12)."""
_SEEN_FROM = np.array([[0.43, 0.0, 0.9], [0.31, -0.94, -0.13]])
"""How far a step along each axis of a cube moves a point to the right and upwards."""

_computed: WeakKeyDictionary[Level, dict[str, Floats]] = WeakKeyDictionary()


def usable_layout(level: Level, layout: str) -> str:
    return layout if 3 <= len(level.sizes) <= MOST_NODES.get(layout, 0) else "centroid"


def is_cube(geometry: Geometry) -> bool:
    return geometry.lattice is not None and len(geometry.lattice.shape) == 3


def project(geometry: Geometry, shares: Floats) -> Floats:
    """Points of a 3D lattice, given from 0 to 1 along its axes, as they are seen from a corner above it."""
    assert geometry.lattice is not None
    view = _SEEN_FROM * geometry.lattice.shape
    corners = view @ _CORNERS
    return (view @ shares - corners.min(axis=1, keepdims=True)) / np.ptp(corners, axis=1, keepdims=True)


def positions(level: Level, layout: str) -> Floats:
    """Shape (2, nodes), from 0 to 1, y upwards. The same level always gives the same positions."""
    geometry = level.geometry
    if geometry.lattice and is_cube(geometry):
        centroids = project(
            geometry, ((geometry.coordinates[level.anchors] + 0.5) / geometry.lattice.shape).T
        )
    else:
        column, row = gathered(level).centroids
        centroids = np.array([column / geometry.columns, 1 - row / geometry.rows])
    if usable_layout(level, layout) == "centroid":
        return centroids
    known = _computed.setdefault(level, {})
    if layout not in known:
        known[layout] = _fit(_networkx_layout(level, layout, centroids), centroids)
    return known[layout]


def _networkx_layout(level: Level, layout: str, centroids: Floats) -> Floats:
    import networkx  # slow to import, and the default layout does without it

    graph = networkx.empty_graph(len(level.sizes))
    graph.add_edges_from(zip(*(ends.tolist() for ends in level.instance.bonds[:2]), strict=True))
    start = dict(enumerate(centroids.T))
    if layout == "spring":
        places = networkx.spring_layout(graph, pos=start, seed=0)
    elif layout == "kamada-kawai":
        places = networkx.kamada_kawai_layout(graph, pos=start)
    elif layout == "spectral":
        places = networkx.spectral_layout(graph)
    else:
        places = networkx.circular_layout(np.argsort(np.arctan2(*(centroids[::-1] - 0.5))).tolist())
    return np.array([places[node] for node in graph], float).T


def _fit(places: Floats, centroids: Floats) -> Floats:
    """Turn and mirror a layout to lie as the clusters do, so that it changes little from one graph to the next."""
    places = places - places.mean(axis=1, keepdims=True)
    left, _, right = np.linalg.svd((centroids - centroids.mean(axis=1, keepdims=True)) @ places.T)
    places = left @ right @ places
    places -= (places.max(axis=1, keepdims=True) + places.min(axis=1, keepdims=True)) / 2
    return 0.5 + 0.47 * places / max(abs(places).max(), 1e-12)
