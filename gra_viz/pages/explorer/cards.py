"""What the stage and the notes beside it show for a session's state. These functions run in a pool."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gra_viz.render import markup
from gra_viz.render.html import Content, tag
from gra_viz.runs.links import ViewOptions
from gra_viz.scenes import inspection, narration, palette
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Path, Picture, Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.views import BESIDE, CARDS, ENDINGS, VIEWS, View, standing_in, together
from gra_viz.ui.controls import button, caption, inspector, scrolling, select, tabs
from gra_viz.ui.easel import Drawing, Easel
from gra_viz.ui.sheet import Parts

CANVASES = {
    name: next((VIEWS[tab].axes for tab in CARDS.get(name, [name]) if VIEWS[tab].axes), "")
    for name, view in VIEWS.items()
    if view.card in ("", name) and name not in ENDINGS
}
"""Each canvas, and its axes. A card's tabs share one canvas, and a view outside the cards has its own."""


class Showing(NamedTuple):
    """All that the pictures depend on."""

    moment: Moment
    view: ViewOptions
    hover: Selection | None = None

    def name(self, canvas: str) -> str:
        """The view that a canvas shows, given the open tabs."""
        return standing_in(self.view.shown(canvas), self.moment) if canvas in CARDS else canvas

    def picture(self, canvas: str, viewport: Viewport) -> Picture:
        return VIEWS[self.name(canvas)].live(self.moment, viewport)


def compose(showing: Showing, easel: Easel, theme: str) -> tuple[Drawing, Parts]:
    level = showing.moment.recalled.level
    hovered, selected = level.resolve(showing.hover), level.resolve(showing.view.selection)

    def marks(_: str, picture: Picture) -> list[Path]:
        return picture.highlight(hovered, palette.HOVERED) + picture.highlight(selected)

    drawing = easel.compose(
        lambda canvas: (VIEWS[showing.name(canvas)].cause(showing.moment), showing.name(canvas)),
        showing.picture,
        marks,
        theme,
    )
    return drawing, headers(showing, drawing.pictures) | legends(drawing.pictures) | notes(showing)


def headers(showing: Showing, pictures: Mapping[str, Picture]) -> Parts:
    view, level, hover = showing.view, showing.moment.recalled.level, showing.hover
    parts: Parts = {}
    for card, names in CARDS.items():
        shown, enlarged = view.shown(card), view.enlarged_card == card
        words = pictures[card].caption if card in pictures else ""
        if shown == "ladder" and not (showing.moment.tuned and showing.moment.ended):
            words += ": click a level"
        if hover and level.resolve(hover) and card == (view.enlarged_card or "clusters"):
            words = inspection.summary(level, hover)
        titles = {name: VIEWS[standing_in(name, showing.moment)].title for name in names}
        label = "Show all views" if enlarged else f"Enlarge {titles[card].lower()}"
        parts[f"{card}_header"] = (
            tabs("tab", titles, shown) if len(names) > 1 else tag("h2", titles[card]),
            caption(words),
            _switches(VIEWS[showing.name(card)], showing.moment),
            select("Graph layout", "layout", LAYOUTS, view.layout) if shown == "graph" else None,
            button("✕" if enlarged else "⤢", "view", "" if enlarged else shown, name=label, title=label),
        )
    return parts


def _switches(view: View, moment: Moment) -> Iterator[Content]:
    """The buttons for those choices of `Look` that the view reads."""
    look = moment.look
    if view.has_solid(moment):
        yield button(
            "Solid", "solid", int(not look.solid), pressed=look.solid, title="A solid that turns under a drag"
        )
    if "raw" in view.reads and not (look.solid and view.has_solid(moment)):
        title = "Draw the spins as they are, and not against another configuration"
        yield button("Raw spins", "raw", int(not look.raw), pressed=look.raw, title=title)


def legends(pictures: Mapping[str, Picture]) -> Parts:
    return {
        f"{canvas}_legend": [
            markup.legend(pictures[name].legend) for name in together(canvas) if name in pictures
        ]
        for canvas in pictures
        if canvas not in BESIDE
    }


def notes(showing: Showing) -> Parts:
    moment, selection = showing.moment.recalled, showing.view.selection
    step, level = showing.moment.step, moment.level
    if selection and level.resolve(selection):
        program = inspector(inspection.inspect(level, selection, moment.levels[level.depth + 1 :]))
    else:
        program = tag("header", tag("h2", "The algorithm"))
        program += scrolling("Pseudo-code", markup.pseudo_code(step))
    return {
        "sentence": _sentence(showing),
        "program": program,
        "ledger": markup.ledger(level),
        "address": (
            tag("p", "This step’s address is ", tag("b", step.address), "."),
            tag("p", narration.flag(step)),
        ),
    }


def _sentence(showing: Showing) -> str:
    if showing.moment.shows_tuned and showing.moment.tuned:
        solved = showing.moment.tuned.result
        return f"The tuned method reached {narration.outcome(solved.instance, solved.spins)}."
    return narration.sentence(showing.moment.step)
