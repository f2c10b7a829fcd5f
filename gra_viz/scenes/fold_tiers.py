"""Where the fold draws each level's spins and bonds. A place is a complex number: column + i · row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes.gathering import gathered
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.level import Level
from gra_viz.scenes.model import packed_model
from gra_viz.scenes.placement import Places
from solver.arrays import Bonds, Floats, Integers

MOST_BONDS = 6000
GRADES = 5
FEWEST_WRAPPED = 13
"""With fewer nodes than this, bonds run straight across a torus, since loose ends would be most of the picture."""
NODE_RADIUS = 0.26
"""In cells, for a block of one site. A node's area is in proportion to its sites."""


class Walls(NamedTuple):
    """The sides of a lattice's cells that the first cut runs along, each listed for both its cells."""

    site: Integers
    side: Places  # from the cell's centre to the middle of the side
    parent: Integers  # the first parent that has a wall there, counted from 0


class Tier(NamedTuple):
    """One level, as the fold draws it."""

    level: Level
    places: Places
    radius: Floats
    wraps: bool
    bonds: Integers  # those that are drawn, the weakest first
    along: Places  # for each of those, from its first end to its second
    grade: Integers  # and its strength, from 1 to `GRADES`
    widest: float  # in cells
    opacity: float  # so that a tangle of long bonds does not blot out the picture

    @property
    def drawn(self) -> Bonds:
        first, second, coupling = self.level.instance.bonds
        return Bonds(first[self.bonds], second[self.bonds], coupling[self.bonds])

    def packed(self) -> dict[str, Any]:
        """For render/players/fold_paint.js."""
        return {
            "model": packed_model(self.level.instance),
            "constant": self.level.constant,
            "owner": self.level.owner,
            "anchors": self.level.anchors,
            "colours": self.level.colours,
            "places": pairs(self.places),
            "radius": self.radius.astype(np.float32),
            "along": pairs(self.along),
            "grade": self.grade.astype(np.uint8),
            **{name: getattr(self, name) for name in ("wraps", "bonds", "widest", "opacity")},
        }


def tiers(levels: Sequence[Level]) -> list[Tier]:
    """For the levels of a ladder, from the original sites down."""
    geometry = gathered(levels[1]).geometry
    if geometry is not levels[0].geometry:  # The sites of a tangled graph have moved for this family.
        return [_tier(Level(geometry, level.ladder)) for level in levels]
    return [_tier(level) for level in levels]


def pairs(places: Places) -> NDArray[np.float32]:
    return places.astype(np.complex64).view(np.float32)


def shortest(way: Places, geometry: Geometry) -> Places:
    """The same displacements, taking the short way round a torus."""
    turns = np.round(way.real / geometry.columns), np.round(way.imag / geometry.rows)
    return way - turns[0] * geometry.columns - 1j * turns[1] * geometry.rows


def walls(level: Level) -> Walls:
    """Of a first renormalization. A graph that is no lattice has none."""
    geometry, parents = level.geometry, level.parents
    if geometry.lattice is None:
        return Walls(np.empty(0, int), np.empty(0, complex), np.empty(0, int))
    site, beyond, column, row, _ = geometry.sides
    cut = (beyond >= 0) & (level.owner[site] != level.owner[beyond])
    site, beyond = site[cut], beyond[cut]
    side = column[cut] - geometry.centres[0][site] + 1j * (row[cut] - geometry.centres[1][site])
    aligned = parents[:, site] * parents[:, beyond]
    parent = (aligned != aligned[0]).argmax(axis=0)
    return Walls(np.append(site, beyond), np.append(side, -side), np.tile(parent, 2))


def _tier(level: Level) -> Tier:
    geometry, size = level.geometry, len(level.sizes)
    column, row = level.centroids if level.depth else geometry.centres
    places, radius = column + 1j * row, np.full(size, 0.5 if geometry.lattice else 0.4)
    if level.depth:
        radius = NODE_RADIUS * np.sqrt(level.sizes)
        places = _spread(places, radius, geometry)
    wraps = geometry.is_torus and (size >= FEWEST_WRAPPED or not level.depth)
    first, second, coupling = level.instance.bonds
    bonds = np.argsort(abs(coupling), kind="stable")[-MOST_BONDS:]
    bonds = bonds[coupling[bonds] != 0]
    along, strength = places[second[bonds]] - places[first[bonds]], abs(coupling[bonds])
    along = shortest(along, geometry) if wraps else along
    grade = np.ceil(GRADES * strength / np.quantile(strength, 0.95)) if len(bonds) else strength
    spacing = np.sqrt(len(level.owner) / size)
    opacity = np.clip(2.5 * len(level.owner) / spacing / max(abs(along).sum(), 1e-9), 0.1, 1)
    widest = float(0.15 * np.sqrt(spacing))
    return Tier(
        level, places, radius, wraps, bonds, along, grade.clip(1, GRADES).astype(int), widest, float(opacity)
    )


def _spread(places: Places, radius: Floats, geometry: Geometry) -> Places:
    """Push overlapping nodes apart, and keep all of them inside the frame."""
    from scipy.spatial import KDTree  # It is slow to import.

    reach = 2 * radius.max() + 0.5
    one, other = KDTree(np.c_[places.real, places.imag]).query_pairs(reach, output_type="ndarray").T
    wanted = 1.1 * (radius[one] + radius[other]) + 0.25
    near = abs(places[other] - places[one]) < 2 * wanted
    one, other, wanted = one[near], other[near], wanted[near]
    yields = radius[other] ** 2 / (radius[one] ** 2 + radius[other] ** 2)
    across, down = (np.minimum(radius + 0.1, side / 2) for side in (geometry.columns, geometry.rows))
    for _ in range(12):
        apart = places[other] - places[one] + 1e-6
        push = apart / abs(apart) * np.maximum(wanted - abs(apart), 0) / 2
        np.add.at(places, one, -push * yields)
        np.add.at(places, other, push * (1 - yields))
        places = places.real.clip(across, geometry.columns - across) + 1j * places.imag.clip(
            down, geometry.rows - down
        )
    return places
