"""The solid of a 3D lattice as a HoloViews plot."""

import math
from numbers import Real

import holoviews as hv
import numpy as np

from gra_viz.render.overlay import overlay, styled
from gra_viz.scenes.look import Turn
from gra_viz.scenes.picture import Picture
from solver.errors import Refusal


def solid_overlay(picture: Picture, title: str) -> hv.Overlay:
    """Its hundreds of areas go in as one element, because each element is slow to render."""
    areas, picture.areas = picture.areas, []
    plot = overlay(picture, title)
    across, up = plot.values()[0].kdims
    shapes = [
        {across.name: area.x[:-1], up.name: area.y[:-1], "fill": area.colour, "opacity": area.alpha}
        for area in areas
    ]
    faces = hv.Polygons(shapes, [across, up], ["fill", "opacity"])
    faces = styled(faces, fill_color=hv.dim("fill"), fill_alpha=hv.dim("opacity"), line_alpha=0)
    return plot.clone([faces, *plot.values()])


def chosen_turn(solid: object) -> Turn:
    if solid is True:
        return Turn()
    angles = np.array(solid, object)
    if angles.shape != (2,) or not all(isinstance(angle, Real) and math.isfinite(angle) for angle in angles):
        raise Refusal(f"solid must be True, False or two angles (yaw, pitch), not {solid!r}")
    return Turn(*map(float, angles))
