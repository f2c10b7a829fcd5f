"""Finds where a graph's author put its nodes in the plane."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from solver.arrays import Floats

_ATTRIBUTES = (
    ("pos",),
    ("position",),
    ("x", "y"),
    ("X", "Y"),
    ("graphics",),
    ("lon", "lat"),
    ("longitude", "latitude"),
    ("Longitude", "Latitude"),
)


def find_positions(
    nodes: Sequence[Mapping[Any, Any]], names: Sequence[Hashable]
) -> tuple[Floats | None, tuple[str, ...]]:
    """Positions of shape (N, 2), and the attributes that held them. Every node must have one."""
    for keys in _ATTRIBUTES:
        if all(key in data for data in nodes for key in keys):
            points = [data[keys[0]] if len(keys) == 1 else [data[key] for key in keys] for data in nodes]
            if (positions := _table(points, (2, 3))) is not None:
                return positions, keys
    return named_positions(names), ()


def named_positions(names: Sequence[Hashable]) -> Floats | None:
    """The positions of nodes that are named by two coordinates, such as (3, 4) or "(3, 4)"."""
    if all(isinstance(name, tuple) or (isinstance(name, str) and name.startswith("(")) for name in names):
        return _table(names, (2,))
    return None


def _table(points: Sequence[Any], widths: tuple[int, ...]) -> Floats | None:
    try:
        table = np.array([_coordinates(point) for point in points], float)
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    if table.ndim != 2 or table.shape[1] not in widths or not np.isfinite(table).all():
        return None
    table = table[:, :2]
    return table if (table != table[0]).any() else None  # Editors put nodes without a place at the origin.


def _coordinates(point: Any) -> Any:
    if isinstance(point, str):  # Graphviz ends a pinned position with an exclamation mark.
        return [float(part) for part in point.strip("()[]! ").replace(",", " ").split()]
    return [point["x"], point["y"]] if isinstance(point, Mapping) else point
