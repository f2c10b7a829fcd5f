"""A stop's pictures as data for the browser, which static/lesson.js hands to the players."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gra_viz.render import markup
from gra_viz.render.lively import to_json
from gra_viz.scenes.picture import Box, Picture, Viewport

WIDE, TALL = Viewport(820, 540, 18), Viewport(370, 420, 13)
"""The frames that a still picture is made for. The browser scales the one that suits its screen."""
STILL_PLAYERS = ("solid",)
"""Their data hold for one size only, so a lesson shows their stills."""

Draw = Callable[[Viewport], Picture]


class Plates:
    """Packs one stop's pictures. What several of them have in common goes into `shared` once."""

    def __init__(self) -> None:
        self.shared: list[object] = []
        self._places: dict[str, int] = {}

    @property
    def weight(self) -> int:
        """In bytes, before compression."""
        return sum(map(len, self._places))

    def pack(self, label: str, draws: Sequence[Draw]) -> dict[str, Any]:
        """Several pictures stand side by side in a wide frame, and one above another in a tall one."""
        wide = _drawn(draws, WIDE)
        first = wide[0][0]
        if len(draws) == 1 and first.motion and first.motion.player not in STILL_PLAYERS:
            data = {key: self._share(value) for key, value in first.motion.data.items()}
            return {"label": label, "wide": {"player": first.motion.player, "data": data, **_words([first])}}
        return {
            "label": label,
            "wide": self._still(wide, WIDE),
            "tall": self._still(_drawn(draws, TALL), TALL),
        }

    def _share(self, value: object) -> int:
        place = self._places.setdefault(to_json(value), len(self.shared))
        if place == len(self.shared):
            self.shared.append(value)
        return place

    def _still(self, drawn: list[tuple[Picture, Box]], frame: Viewport) -> dict[str, Any]:
        panels = [_panel(picture.frozen(), box, frame) for picture, box in drawn]
        data = {"panels": self._share(panels), "size": self._share(frame[:2])}
        return {"player": "picture", "data": data, **_words([picture for picture, _ in drawn])}


def _drawn(draws: Sequence[Draw], frame: Viewport) -> list[tuple[Picture, Box]]:
    boxes = frame.box.grid(len(draws), 1) if frame is WIDE else frame.box.grid(1, len(draws))
    return [
        (draw(Viewport(box.width, box.height, frame.font)), box)
        for draw, box in zip(draws, boxes, strict=True)
    ]


def _words(pictures: list[Picture]) -> dict[str, str]:
    keys = dict.fromkeys(key for picture in pictures for key in picture.legend)
    return {"caption": markup.notation(pictures[0].caption), "legend": markup.legend(keys)}


def _panel(picture: Picture, box: Box, frame: Viewport) -> dict[str, Any]:
    def exact(values: Any) -> np.ndarray:
        """Pixels are kept to a sixteenth, which compresses well. A chart's data are kept as they are."""
        values = np.asarray(values, float)
        return values if picture.axes else (np.round(16 * values) / 16).astype(np.float32)

    def placed(items: Sequence[Any]) -> list[list[Any]]:
        return [[exact(item.x), exact(item.y), *map(_plain, item[2:])] for item in items]

    return {
        "box": [box.x, frame.height - box.top, box.width, box.height],
        "font": frame.font,
        "axes": picture.axes,
        "images": [[pixels, pixels.shape[1], place] for pixels, place in picture.images if pixels.size],
        **{kind: placed(getattr(picture, kind)) for kind in ("areas", "paths", "markers", "texts")},
    }


def _plain(value: object) -> object:
    if not isinstance(value, np.ndarray):
        return value
    return value.astype(np.float32) if value.dtype.kind in "fiu" else value.tolist()
