"""A solid at one turn: the data for its player, its still, and what lies under the pointer.

render/players/solid.js projects and shades it in the same way.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.level import Level
from gra_viz.scenes.look import Turn
from gra_viz.scenes.picture import Area, Box, Motion, Picture, chain
from gra_viz.scenes.selection import Selection, Spot
from gra_viz.scenes.solid_shape import CORNERS, NORMALS, Faces, contour, recentring, surface
from solver.arrays import Floats, Integers

LIGHT = (0.14, 0.24, 0.18)
"""What a face gains in brightness by facing right, up and towards the viewer."""
AMBIENT = 0.74
FAINT = 0.13
SEAM = "#46505e"
SMALLEST_SEAMED = 7
"""In pixels. Smaller cells have no lines between them."""


def axes_on_screen(turn: Turn) -> Floats:
    """For a step along each lattice axis: how far it goes right, up and towards the viewer.

    Unturned, the first slice is in front, and lies as it does among the slices.
    """
    yaw, pitch = np.radians(turn)
    right, near = np.array([-np.sin(yaw), 0, np.cos(yaw)]), np.array([-np.cos(yaw), 0, -np.sin(yaw)])
    up = np.array([0, -1, 0])
    cosine, sine = np.cos(pitch), np.sin(pitch)
    return np.stack([right, cosine * up - sine * near, sine * up + cosine * near], axis=1)


class Solid:
    """The sites whose `bodies` are not −1 as cubes, in a box on whose far walls the other sites show faintly.

    `bodies` and `colours` are by site. A click selects a block of `level`.
    """

    def __init__(
        self,
        level: Level,
        bodies: Integers,
        colours: palette.Colours,
        box: Box,
        turn: Turn,
        anchor: int | None = None,
    ) -> None:
        lattice = level.geometry.lattice
        assert lattice is not None
        self.level, self.box, self.turn, self.colours = level, box, turn, colours
        self.shape, self.shown = np.array(lattice.shape), bodies >= 0
        self.shift = recentring(bodies.reshape(lattice.shape), anchor) if lattice.periodic else (0, 0, 0)
        self.sites = np.roll(np.arange(len(bodies)).reshape(lattice.shape), self.shift, (0, 1, 2))
        self.filled = self.shown[self.sites]
        self.faces = surface(self.filled)
        walls = surface(np.ones(lattice.shape, bool))
        self.walls = walls.only(~walls.read(self.filled))
        self.axes = axes_on_screen(turn)
        self.facing = NORMALS @ self.axes[:, 2]
        # The scale suits every turn, so that the solid does not swell and shrink under a drag.
        self.scale = float(
            min(box.width / np.hypot(*self.shape[::2]), box.height / np.linalg.norm(self.shape))
        )

    def add_to(self, picture: Picture) -> None:
        data = {
            "shape": self.shape.tolist(),
            "turn": list(self.turn),
            "scale": self.scale,
            "style": {"light": LIGHT, "ambient": AMBIENT, "faint": FAINT, "wire": palette.GREY},
            "seamed": self.scale >= SMALLEST_SEAMED,
            "faces": self._packed(self.faces),
            "walls": self._packed(self.walls),
        }
        picture.motion = Motion("solid", self.box, data, self._still)
        picture.regions.append(self)

    def _tints(self, faces: Faces) -> tuple[palette.Colours, Integers]:
        """The different colours of these faces, and which of them each has."""
        codes = np.ascontiguousarray(self.colours[faces.read(self.sites)]).view(np.uint32).ravel()
        table, tints = np.unique(codes, return_inverse=True)
        return table.view(np.uint8).reshape(-1, 4), tints

    def _packed(self, faces: Faces) -> dict[str, object]:
        table, tints = self._tints(faces)
        cells = np.ravel_multi_index(tuple(faces.cells.T), self.sites.shape)
        return {
            "cells": cells.astype(np.min_scalar_type(self.sites.size)),
            "sides": faces.sides.astype(np.uint8),
            "tints": tints.astype(np.min_scalar_type(len(table))),
            "colours": table[:, :3],
        }

    def project(self, points: np.ndarray) -> Floats:
        """Points of the box, in cells from its corner, as (…, 2) pixels."""
        middle = np.array([self.box.middle, self.box.y + self.box.height / 2])
        return middle + self.scale * (points - self.shape / 2) @ self.axes[:, :2]

    def _corners(self, faces: Faces) -> Floats:
        return self.project(faces.cells[:, None] + CORNERS[faces.sides])

    def _front(self, faces: Faces) -> Faces:
        return faces.only(self.facing[faces.sides] > 1e-6)

    @cached_property
    def _far_walls(self) -> Faces:
        return self.walls.only(self.facing[self.walls.sides] < -1e-6)

    def _layers(self, faces: Faces) -> Integers:
        """A cell can hide only those in lower layers."""
        return faces.cells @ np.where(self.axes[:, 2] > 0, 1, -1)

    def _still(self, picture: Picture) -> None:
        """All of it is areas, because a picture's paths would be painted over faces that should hide them."""

        def fill(corners: Floats, colour: str, alpha: float = 1.0) -> None:
            x, y = (chain(*corners[:, [0, 1, 2, 3, 0], axis].T) for axis in (0, 1))
            picture.areas.append(Area(x, y, colour, alpha))

        table, tints = self._tints(self._far_walls)
        corners = self._corners(self._far_walls)
        for tint, colour in enumerate(table):
            fill(corners[tints == tint], palette.css(colour), FAINT)
        fill(self._wires(near=False), palette.GREY)

        faces = self._front(self.faces)
        (table, tints), layers, corners = self._tints(faces), self._layers(faces), self._corners(faces)
        middles, seamed = corners.mean(axis=1, keepdims=True), self.scale >= SMALLEST_SEAMED
        inner = middles + (corners - middles) * (1 + (-0.7 if seamed else 0.5) / max(self.scale, 1))
        brightness = np.minimum(AMBIENT + NORMALS @ self.axes @ LIGHT, 1)
        kinds = 6 * tints + faces.sides
        for layer in np.unique(layers):
            here = layers == layer
            if seamed:
                fill(corners[here], SEAM)
            for kind in np.unique(kinds[here]):
                shade = (table[kind // 6] * brightness[kind % 6]).round().astype(np.uint8)
                fill(inner[here & (kinds == kind)], palette.css(shade))
        fill(self._wires(near=True), palette.GREY, 0.55)

    def _wires(self, near: bool) -> Floats:
        """As thin rectangles: the box's three edges at its nearest corner, or the other nine."""
        nearest = self.axes[:, 2] > 0
        edges = np.array(
            [
                [corner, corner + np.eye(3, dtype=int)[axis]]
                for corner in np.array(list(np.ndindex(2, 2, 2)))
                for axis in np.flatnonzero(corner == 0)
            ]
        )
        chosen = edges[(edges == nearest).all(axis=2).any(axis=1) == near]
        start, end = self.project(chosen * self.shape).transpose(1, 0, 2)
        across = (end - start)[:, ::-1] * [1, -1]
        across *= 0.55 / np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-9)
        return np.stack([start - across, end - across, end + across, start + across], axis=1)

    def site_under(self, x: float, y: float) -> int | None:
        for faces in (self._front(self.faces), self._far_walls):
            corners = self._corners(faces)
            edge, offset = np.roll(corners, -1, axis=1) - corners, np.array([x, y]) - corners
            turning = edge[..., 0] * offset[..., 1] - edge[..., 1] * offset[..., 0]
            under = faces.only((turning >= 0).all(axis=1) | (turning <= 0).all(axis=1))
            if len(under.sides):
                return int(under.read(self.sites)[self._layers(under).argmax()])
        return None

    def hit(self, x: float, y: float) -> Selection | None:
        if (site := self.site_under(x, y)) is None:
            return None
        if self.level.depth:
            return Selection("block", (int(self.level.anchors[self.level.owner[site]]),))
        return Selection("site", (site,))

    def _in_sight(self, faces: Faces, filled: np.ndarray) -> Faces:
        """The faces from whose middle a ray to the viewer meets no filled cell."""
        faces, padded = self._front(faces), np.pad(filled, 1)
        points = faces.cells + 1.5 + 0.501 * NORMALS[faces.sides]
        clear = np.ones(len(points), bool)
        travelling = np.arange(len(points))
        while len(travelling):
            cells = points[travelling].astype(int)
            clear[travelling] = ~padded[tuple(cells.T)]
            travelling = travelling[clear[travelling] & ((cells > 0) & (cells <= self.shape)).all(axis=1)]
            points[travelling] += 0.2 * self.axes[:, 2]
        return faces.only(clear)

    def targets(self) -> tuple[Floats, Floats]:
        """The nearest face of each block that is in sight."""
        faces = self._in_sight(self.faces, self.filled)
        faces = faces.only(np.argsort(-self._layers(faces), kind="stable"))
        first = np.unique(self.level.owner[faces.read(self.sites)], return_index=True)[1]
        x, y = self._corners(faces.only(first)).mean(axis=1).T
        return x, y

    def trace(self, spot: Spot) -> list[tuple[Floats, Floats]]:
        """A block's outline, which shows through the others. What is drawn alone needs no mark."""
        if np.array_equal(np.any(spot.regions, axis=0), self.shown):
            return []
        lines = []
        for region in spot.regions:
            filled = region[self.sites]
            ends = self.project(contour(self._in_sight(surface(filled), filled)))
            lines.append((chain(*ends[..., 0].T), chain(*ends[..., 1].T)))
        return lines
