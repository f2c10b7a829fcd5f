"""A legend made of a picture's own primitives, for wherever there is no HTML to hold one."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.picture import Area, Box, Image, Key, Path, Picture, Viewport, chain, rectangles

LINE = 1.5
"""The distance between rows, in units of the font size."""
_SUBSCRIPT = re.compile(r"([JHhS])_(AB|A|c)\b(.*)")


def text_width(text: str, font: float) -> float:
    """An estimate for the widest common sans-serif, since the viewer chooses the font."""
    widths = (
        0.33 if letter in " ,.:;’|_iljtfrIJ" else 0.62 if letter.islower() or letter.isdigit() else 0.76
        for letter in text
    )
    return font * sum(widths)


def draw_legend(
    picture: Picture, keys: Iterable[Key], left: float, top: float, width: float, column: bool = False
) -> float:
    """Add `keys` to `picture`, in rows or in one column, and return the height that they take."""
    font = picture.viewport.font
    x, y = left, top + LINE * font / 2
    for index, key in enumerate(keys):
        text, indent = key.text, _symbol_width(key) * font
        fits = int(len(text) * (width - indent) / max(text_width(text, font), 1))
        lines = textwrap.wrap(text, max(fits, 8)) or [""]
        needed = indent + text_width(text, font)
        if column or index == 0 or x + needed > left + width:
            x, y = left, y - (LINE + 0.35 * (column and index > 0)) * font
        _symbol(picture, key, x, y)
        for number, line in enumerate(lines):
            y -= 1.2 * font * (number > 0)
            _words(picture, line, x + indent, y)
        x += needed + font
    return top - y + LINE * font / 2


def legend_height(keys: Iterable[Key], width: float, font: float, column: bool = False) -> float:
    return draw_legend(Picture(Viewport(font=font)), keys, 0, 0, width, column)


def _symbol_width(key: Key) -> float:
    return {"": 0, "cell": len(key.colours) + 0.4, "ramp": 2.6, "line": 1.8, "dashed": 1.8}.get(
        key.symbol, 1.3
    )


def _words(picture: Picture, text: str, x: float, y: float) -> None:
    font = picture.viewport.font
    if match := _SUBSCRIPT.fullmatch(text):
        letter, subscript, text = match.groups()
        x += 0.6 * font
        picture.write(x, y, letter, align="right")
        picture.write(x, y - 0.3 * font, subscript, 0.7 * font, align="left")
        x += text_width(subscript, 0.7 * font) + 0.25 * font
    picture.write(x, y, text.strip(), align="left")


def _symbol(picture: Picture, key: Key, x: float, y: float) -> None:
    font, colours = picture.viewport.font, key.colours
    bottom, top = y - font / 2, y + font / 2
    if key.symbol == "cell":
        for number, colour in enumerate(colours):
            corners = rectangles(x + number * font, bottom, x + (number + 1) * font, top)
            picture.areas.append(Area(*corners, colour[:7], int(colour[7:] or "ff", 16) / 255))
            picture.paths.append(Path(*corners, palette.GREY, 0.7))
    elif key.symbol == "ramp":
        pixels = palette.ramp(colours, np.linspace(0, 1, 9))[None]
        picture.images.append(Image(pixels, Box(x, bottom, 2.2 * font, font)))
    elif key.symbol in ("line", "dashed"):
        if colours[0] in (palette.WHITE, palette.OUTLINE):  # these need a cell under them to show
            picture.areas.append(Area(*rectangles(x, bottom, x + 1.4 * font, top), palette.CLUSTERS[0]))
        line = chain(x, x + 1.4 * font), chain(y, y)
        picture.paths.append(Path(*line, colours[0], font / 7, key.symbol == "dashed"))
    elif key.symbol == "hollow":
        picture.mark(x + font / 2, y, "circle", 0.7 * font, None, colours[0], font / 9)
    elif key.symbol:
        size = (0.7 if key.symbol in ("circle", "square") else 0.95) * font
        picture.mark(x + font / 2, y, key.symbol, size, colours[0], palette.GREY, 0.6)
