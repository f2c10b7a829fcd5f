"""What the stage and the notes beside it show for a session's state. Pure functions, run in a pool."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import NamedTuple

import solver
from gra_viz.render import markup
from gra_viz.runs.links import CARDS, ViewOptions, selection_text
from gra_viz.scenes import inspection, narration
from gra_viz.scenes.clusters import configurations_picture
from gra_viz.scenes.inspection import Report
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.moment import TITLES, Moment
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.ui.sheet import button, select

CANVASES = {
    "clusters": "",
    "graph": "",
    "search": "",
    "gain": "left",
    "generations": "both",
    "choice": "left",
}
"""Each canvas, and its axes."""


class Showing(NamedTuple):
    moment: Moment
    view: ViewOptions
    solved: solver.Result | None

    def name(self, canvas: str) -> str:
        """The picture that a canvas shows, given the open tabs."""
        if canvas == "clusters" and self.view.ladder:
            return "ladder"
        return "population" if canvas == "search" and self.view.population else canvas

    def picture(self, canvas: str, viewport: Viewport) -> Picture:
        if self.name(canvas) == "clusters" and self.solved:
            caption = f"the tuned method’s best, {narration.number(self.solved.energy)}"
            return configurations_picture(
                self.moment.scenes.geometry, self.solved.spins[None], viewport, caption
            )
        return self.moment.picture(self.name(canvas), viewport)


def headers(showing: Showing, pictures: Mapping[str, Picture], hover: Selection | None) -> dict[str, str]:
    view, level = showing.view, showing.moment.level
    tabs = {
        "clusters": ("ladder", "ladder", view.ladder),
        "search": ("population", "members", view.population),
    }
    parts = {}
    for card in CARDS:
        caption = pictures[card].caption if card in pictures else ""
        if showing.name(card) == "ladder":
            caption += ": click a level"
        if hover and level.resolve(hover) and card == ("clusters" if view.enlarged == "" else view.enlarged):
            caption = inspection.summary(level, hover)
        title = f"<h2>{TITLES[card]}</h2>"
        if card in tabs:
            other, action, open_ = tabs[card]
            title = button(TITLES[card], action, "0", css="tab", pressed=not open_)
            title += button(TITLES[other], action, "1", css="tab", pressed=open_)
        extra = select("Graph layout", "layout", LAYOUTS, view.layout) if card == "graph" else ""
        enlarged = view.enlarged == card
        name = "Show all views" if enlarged else f"Enlarge {TITLES[card].lower()}"
        size = button("✕" if enlarged else "⤢", "view", "" if enlarged else card, name=name, title=name)
        parts[f"{card}_header"] = (
            f'{title}<span class="caption" title="{escape(caption)}">{escape(caption)}</span>{extra}{size}'
        )
    return parts


def legends(pictures: Mapping[str, Picture]) -> dict[str, str]:
    keys = {name: list(picture.legend) for name, picture in pictures.items()}
    if "gain" in keys and "search" in keys:
        keys["search"] += keys["gain"]
    return {f"{name}_legend": markup.legend(legend) for name, legend in keys.items() if name != "gain"}


def notes(showing: Showing) -> dict[str, str]:
    moment, selection = showing.moment, showing.view.selection
    step, level = moment.step, moment.level
    if selection and level.resolve(selection):
        program = report(inspection.inspect(level, selection, moment.levels[level.depth + 1 :]))
    else:
        flag = "" if step.line.startswith("M") else f"flag {'true' if step.flag else 'false'}"
        program = (
            f'<header><h2>The algorithm</h2><span class="caption">{flag}</span></header>'
            f'<div class="scroll" tabindex="0" role="group" aria-label="Pseudo-code">{markup.pseudo_code(step)}</div>'
        )
    ledger = '<p class="muted">While parents are renormalized, each one’s energy is worked out here on both sides.</p>'
    if level.depth:
        constant = markup.notation(f"H_c = {narration.number(level.constant)}; by parent:")
        ledger = f"<p>{constant}</p>{markup.table(inspection.ledger(level))}"
    return {"sentence": escape(_sentence(showing)), "program": program, "ledger": ledger}


def report(content: Report) -> str:
    related = "".join(
        button(label, "select", selection_text(selection)) for label, selection in content.related
    )
    return (
        f'<header><h2 class="caption title">{escape(content.title)}</h2>'
        f"{button('✕', 'select', name='Clear the selection')}</header>"
        f'<div class="scroll" tabindex="0" role="group" aria-label="Details">'
        f'{"".join(map(markup.table, content.tables))}<div class="related">{related}</div></div>'
    )


def _sentence(showing: Showing) -> str:
    if solved := showing.solved:
        return f"The tuned method reached {narration.outcome(solved.instance, solved.spins)}."
    return narration.sentence(showing.moment.step)
