"""Legends, tables and pseudo-code as HTML."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from weakref import WeakKeyDictionary

from markupsafe import Markup, escape

from gra_viz.render.html import join, source, tag
from gra_viz.scenes import inspection, narration, palette
from gra_viz.scenes.inspection import Table
from gra_viz.scenes.level import Level
from gra_viz.scenes.picture import Key
from solver import Step

CARDS_CSS = source(Path(__file__).with_name("cards.css"))
"""The themes, and the look of all that this module writes."""

_ledgers: WeakKeyDictionary[Level, Markup] = WeakKeyDictionary()
_SHAPES = {
    "circle": "M1.5 7a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
    "square": "M2 2h10v10H2z",
    "diamond": "M7 0l5 7-5 7-5-7z",
    "triangle": "M7 1l6 11H1z",
    "inverted_triangle": "M7 13l6-11H1z",
    "star": "M7 0l1.8 5H14l-4.2 3.3 1.6 5.2L7 10.3l-4.4 3.2 1.6-5.2L0 5h5.2z",
}


def notation(text: str) -> Markup:
    """Our own text, with the paper's J_AB and H_c set as subscripts. Users' text must stay as it is."""
    return Markup(re.sub(r"\b([JHhS])_(AB|A|c|ij|i|j)\b", r"\1<sub>\2</sub>", str(escape(text))))


def legend(keys: Iterable[Key]) -> Markup:
    return join(map(_entry, keys))


@lru_cache(maxsize=512)
def _entry(key: Key) -> Markup:
    return tag("span", _symbol(key), tag("span", notation(key.text)), css="key")


def _symbol(key: Key) -> Markup:
    colours = ["currentColor" if colour == palette.INK else colour for colour in key.colours]
    if key.symbol == "cell":
        return join(tag("i", css="swatch", style=f"background:{colour}") for colour in colours)
    if key.symbol == "ramp":
        return tag("i", css="swatch ramp", style=f"background:linear-gradient(90deg,{','.join(colours)})")
    if key.symbol in ("line", "dashed"):
        dashes = "5 3" if key.symbol == "dashed" else None
        shape = tag("path", d="M0 7h14", stroke=colours[0], stroke_width=2.5, stroke_dasharray=dashes)
        # These two colours are drawn on cells, and would vanish on one page or the other.
        if colours[0] in (palette.WHITE, palette.OUTLINE):
            shape = tag("path", d="M0 1h14v12H0z", fill=palette.CLUSTERS[0]) + shape
    elif key.symbol == "hollow":
        shape = tag("circle", cx=7, cy=7, r=4.5, fill="none", stroke=colours[0], stroke_width=1.6)
    elif key.symbol:
        shape = tag("path", d=_SHAPES[key.symbol], fill=colours[0], stroke=palette.GREY, stroke_width=0.6)
    else:
        return Markup()
    return tag("svg", shape, viewBox="0 0 14 14", aria_hidden=True)


def table(content: Table) -> Markup:
    def row(cells: tuple[str, ...]) -> Markup:
        first = cells[0] if content.heading else notation(cells[0])
        return tag("tr", tag("th", first, scope="row"), (tag("td", cell) for cell in cells[1:]))

    heading = [tag("th", notation(cell), scope="col") if cell else tag("td") for cell in content.heading]
    return tag(
        "table",
        tag("thead", tag("tr", heading)) if heading else None,
        tag("tbody", map(row, content.rows)),
        tag("tfoot", row(content.total)) if content.total else None,
        css="columns" if heading else "facts",
    )


def ledger(level: Level) -> Markup:
    """Each parent's energy on both sides of H = H′ + H_c."""
    if not level.depth:
        waiting = "While parents are renormalized, each one’s energy is worked out here on both sides."
        return tag("p", waiting, css="muted")
    if level not in _ledgers:
        constant = notation(f"H_c = {inspection.constant(level)} inside the clusters. By parent:")
        _ledgers[level] = tag("p", constant) + table(inspection.ledger(level))
    return _ledgers[level]


def pseudo_code(step: Step) -> Markup:
    return _pseudo_code(narration.current_line(step), narration.calling_line(step))


@cache
def _pseudo_code(current: str, calling: str | None) -> Markup:
    styles = {calling: "calling", current: "lit"}
    lines = (
        tag(
            "li",
            tag("b", line.number) if line.indent else None,
            line.text,
            css=styles.get(line.key),
            aria_current="step" if line.key == current else None,
        )
        for line in narration.PSEUDO_CODE
    )
    return tag("ol", lines, css="code")
