"""Looking at a part of a picture: the window that says which part, and cutting lines and images to it."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gra_viz.scenes.picture import Box, Image, chain
from solver.arrays import Floats

MOST_SCALE = 200.0


class Window(NamedTuple):
    """A magnification, and the point that lies in the middle, from 0 to 1 and from the top left corner."""

    scale: float = 1.0
    x: float = 0.5
    y: float = 0.5

    def within(self, most: float) -> Window:
        """The nearest window that magnifies no more than `most` and shows nothing beyond the edges."""
        scale = max(1.0, min(self.scale, most))
        half = 0.5 / scale
        return Window(scale, min(max(self.x, half), 1 - half), min(max(self.y, half), 1 - half))

    def whole(self, frame: Box) -> Box:
        """Where the whole drawing lies when this part of it fills `frame`."""
        width, height = self.scale * frame.width, self.scale * frame.height
        middle = frame.y + frame.height / 2
        return Box(frame.middle - self.x * width, middle - (1 - self.y) * height, width, height)


def clip_lines(x: Floats, y: Floats, box: Box) -> tuple[Floats, Floats]:
    """What lies inside `box` of lines with NaN between them."""
    start, along = np.array([x[:-1], y[:-1]]), np.diff([x, y])
    low, high = np.array([[box.x], [box.y]]) - 0.01, np.array([[box.x + box.width], [box.top]]) + 0.01
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = (np.array([low, high]) - start) / along
        enter, leave = (
            crossings.min(axis=0).max(axis=0).clip(min=0),
            crossings.max(axis=0).min(axis=0).clip(max=1),
        )
    inside = enter < leave
    one, other = (start[:, inside] + share[inside] * along[:, inside] for share in (enter, leave))
    return chain(one[0], other[0]), chain(one[1], other[1])


def clip_image(image: Image, box: Box) -> list[Image]:
    """What lies inside `box`. Cells that its edges cut are narrower than the rest, and so are images apart."""
    (rows, columns, _), whole = image.pixels.shape, image.box
    width, height = whole.width / columns, whole.height / rows
    across = _spans((box.x - whole.x) / width, (box.x + box.width - whole.x) / width, columns)
    down = _spans((whole.top - box.top) / height, (whole.top - box.y) / height, rows)
    return [
        Image(
            image.pixels[int(top) : int(np.ceil(bottom)), int(left) : int(np.ceil(right))],
            Box(
                whole.x + left * width,
                whole.top - bottom * height,
                (right - left) * width,
                (bottom - top) * height,
            ),
        )
        for top, bottom in down
        for left, right in across
    ]


def _spans(start: float, end: float, count: int) -> list[tuple[float, float]]:
    """A range of cells as the cut one at its start, the whole ones, and the cut one at its end."""
    start, end = round(max(start, 0), 6), round(min(end, count), 6)
    cuts = sorted(
        {start, end, *(cut for cut in (float(np.ceil(start)), float(np.floor(end))) if start < cut < end)}
    )
    return list(pairwise(cuts)) if start < end else []
