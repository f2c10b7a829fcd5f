"""The parts of a picture that the browser moves by itself: panes that zoom, and motions that it plays."""

from __future__ import annotations

import base64
import json
from pathlib import Path

import numpy as np

from gra_viz.render.html import source
from gra_viz.scenes import palette
from gra_viz.scenes.picture import Picture

_FOLDER = Path(__file__).with_name("players")
PLAYERS = source(*sorted(_FOLDER.glob("*.js"), key=lambda path: (path.stem != "base", path.stem)))
"""The script that defines every player. base.js, which says what a player is, comes first."""
PLAYERS_CSS = source(*sorted(_FOLDER.glob("*.css")))


def lively_json(picture: Picture, theme: str) -> str:
    """Empty for a picture in which nothing moves."""
    if not (picture.panes or picture.motion):
        return ""
    look = {"font": picture.viewport.font, "ink": palette.INK_ON[theme], "page": palette.PAGE[theme]}
    motion = picture.motion
    return to_json(
        {
            "panes": [pane._asdict() for pane in picture.panes],
            "motion": motion and {"player": motion.player, "box": motion.box, **look, **motion.data},
        }
    )


def to_json(value: object) -> str:
    """JSON in which NumPy's arrays are packed flat, for `unpackArrays` in base.js."""
    return json.dumps(value, separators=(",", ":"), default=_packed)


def _packed(array: np.ndarray | np.generic) -> object:
    if isinstance(array, np.generic):
        return array.item()
    kind = {"bool": "uint8", "int64": "int32"}.get(array.dtype.name, array.dtype.name)
    return {"typed": kind, "bytes": base64.b64encode(array.astype(kind).tobytes()).decode()}
