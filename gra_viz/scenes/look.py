"""The choices of whoever looks at a moment, as far as they change its pictures."""

from typing import NamedTuple

from gra_viz.scenes.selection import Selection
from gra_viz.scenes.zoom import Window


class Turn(NamedTuple):
    """How a solid is turned, in degrees: about its upright axis, and then towards the viewer."""

    yaw: float = 32.0
    pitch: float = 24.0


class Look(NamedTuple):
    """A view is given only the choices that its entry in the registry says it reads."""

    zoom: Window = Window()  # of all lattices
    graph_zoom: Window = Window()
    raw: bool = False  # Configurations are drawn as they are, and not against another.
    solid: bool = False  # A 3D lattice is drawn as a solid, and not in slices.
    turn: Turn = Turn()
    selection: Selection | None = None
