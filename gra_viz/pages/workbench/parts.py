"""The page's HTML for a desk. Everything that comes from a user is escaped."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

from gra_viz.pages.explorer.cards import report
from gra_viz.pages.workbench import words
from gra_viz.pages.workbench.bench import MOST_PARENTS
from gra_viz.pages.workbench.state import TOOLS, WorkbenchState
from gra_viz.pages.workbench.wiring import REACHES
from gra_viz.render import markup
from gra_viz.scenes import inspection
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.narration import count, number
from gra_viz.scenes.picture import Picture
from gra_viz.scenes.selection import Selection
from gra_viz.ui.sheet import button, select

CARDS = {
    "parents": "Parents",
    "clusters": "Signature clusters",
    "tool": "the tools",
    "graph": "Renormalized graph",
}
FIELDS = {"site": "", "one": "", "other": "", "coupling": "", "seed": "", "sides": "6×6"}
"""The text inputs, and what they hold at first."""
FAULTS_AT_A_TIME = 50
FAULT_NAMES = {
    "mixed_signatures": "Mixed signatures",
    "disconnected": "Disconnected",
    "should_merge": "Wrongly split",
}


def controls(state: WorkbenchState, typed: Mapping[str, str]) -> dict[str, str]:
    bench, k = state.bench, len(state.bench.parents)

    def field(label: str, name: str) -> str:
        return (
            f'<label>{label} <input type="text" data-action="type_{name}" value="{escape(typed[name])}" '
            'autocomplete="off" spellcheck="false"></label>'
        )

    reaches = (
        button(REACHES[reach], "reach", reach, pressed=reach == bench.wiring.reach)
        for reach in bench.wiring.reaches
    )
    parents = {parent: f"parent {parent + 1}" for parent in range(k)}
    tools = {
        "bonds": f'<p role="status">{escape(words.bond_sentence(state))}</p>'
        + _form(field("From site", "one"), field("to site", "other"), _submit("Pick", "pick"))
        + _form(
            field("New J", "coupling"), _submit("Set J", "set_bond"), button("Remove bond", "remove_bond")
        ),
        "search": _form(field("Seed site", "seed"), _submit("Start search", "start_search")) + _search(state),
        "labels": _faults(state),
    }
    return {
        "bench_reach": "".join(reaches),
        "bench_history": button("Undo", "undo", disabled=not state.past)
        + button("Redo", "redo", disabled=not state.future)
        + button("Reset", "reset", disabled=bench is state.origin, title="To how this bench began"),
        "bench_status": f'<span title="{escape(state.status)}">{escape(state.status)}</span>',
        "bench_lattice": _form(field("Sides", "sides"), _submit("New lattice", "new_lattice")),
        "bench_parent_controls": select("Current parent", "parent", parents, state.parent)
        + button(
            "Add",
            "add_parent",
            name="Add a parent",
            title="A copy of this parent",
            disabled=k == MOST_PARENTS,
        )
        + button("Remove", "remove_parent", name="Remove this parent", disabled=k == 1)
        + _form(field("Site", "site"), _submit("Flip", "flip"), button("Inspect", "inspect")),
        "bench_tool_controls": tools[state.tool],
    }


def _form(*items: str) -> str:
    """Enter presses its submit button. As a "dialog", it sends no request."""
    return f'<form method="dialog" class="line">{"".join(items)}</form>'


def _submit(label: str, action: str) -> str:
    return button(label, action).replace('type="button"', 'type="submit"')


def _search(state: WorkbenchState) -> str:
    search, event = state.search, state.event
    last = len(search.events) - 1 if search else 0
    flipped = search is not None and bool((search.flips <= event).any())
    moves = (
        button(
            "‹", "advance", -1, name="Previous spin", title="Previous spin", disabled=event == 0 or not search
        ),
        button("Next", "advance", 1, name="Next spin", css="primary", disabled=event >= last),
        button(
            "Cluster",
            "finish_cluster",
            name="Finish this cluster",
            title="Finish this cluster",
            disabled=event >= last,
        ),
        button(
            "End", "seek", last, name="End of the search", title="End of the search", disabled=event >= last
        ),
        button(
            "Apply",
            "apply_search",
            name=f"Apply to parent {state.parent + 1}",
            title="Keep the flips so far",
            disabled=not flipped,
        ),
    )
    return (
        f'<div class="line">{"".join(moves)}</div><p role="status">{escape(words.search_sentence(state))}</p>'
    )


def _faults(state: WorkbenchState) -> str:
    if state.bench.labels is None:
        return (
            "<p>Load the labels that your own program gives these parents, one for each site, "
            "from CSV or .npz. They are drawn here, and each fault is listed and marked.</p>"
            f'<div class="line">{button("Try the example file", "example_file")}</div>'
        )
    faults = state.bench.faults
    verdict = (
        f"{count(len(faults), 'fault')}. Choose one to see its sites."
        if faults
        else "✓ No faults: these are the clusters."
    )
    start = (state.fault or 0) // FAULTS_AT_A_TIME * FAULTS_AT_A_TIME
    shown = range(len(faults))[start : start + FAULTS_AT_A_TIME]
    items = [
        f'<li><button type="button" data-action="fault" data-value="{place}" '
        f'aria-pressed="{str(place == state.fault).lower()}">'
        f"<b>{FAULT_NAMES[faults[place].kind]}:</b> {escape(faults[place].message)}</button></li>"
        for place in shown
    ]
    turns = button("Earlier faults", "fault", start - 1) if start else ""
    if len(faults) > shown.stop:
        turns += button(f"{len(faults) - shown.stop:,} more", "fault", shown.stop)
    return (
        f'<div class="line"><p role="status">{verdict}</p>'
        f"{button('Clear', 'clear_labels', name='Clear the labels')}</div>"
        f'<div class="scroll"><ol class="faults" aria-label="Faults">{"".join(items)}</ol>'
        f'<div class="line">{turns}</div></div>'
    )


def headers(
    state: WorkbenchState, pictures: Mapping[str, Picture], hover: tuple[str, Selection] | None
) -> dict[str, str]:
    """With the legends. `hover` names the card under the pointer, and what is there."""
    parts = {}
    for card, title in CARDS.items():
        picture = pictures.get(card, Picture.empty())
        caption = _pointed_at(state, *hover) if hover and hover[0] == card else picture.caption
        heading = f"<h2>{title}</h2>"
        if card == "tool":
            heading = "".join(
                button(name, "tool", tool, css="tab", pressed=tool == state.tool)
                for tool, name in TOOLS.items()
            )
        enlarged = state.enlarged == card
        name = "Show the whole bench" if enlarged else f"Enlarge {title.lower()}"
        size = button("✕" if enlarged else "⤢", "enlarge", "" if enlarged else card, name=name, title=name)
        if card == "graph":
            size = select("Arrangement of the blocks", "layout", LAYOUTS, state.layout) + size
        parts[f"bench_{card}_header"] = (
            f'{heading}<span class="caption" title="{escape(caption)}">{escape(caption)}</span>{size}'
        )
        chart = pictures["gain"].legend if card == "tool" and "gain" in pictures else []
        parts[f"bench_{card}_legend"] = markup.legend(picture.legend + chart)
    return parts


def _pointed_at(state: WorkbenchState, card: str, hover: Selection) -> str:
    bench, site = state.bench, hover.items[0]
    if card == "tool" and hover.kind == "edge":
        coupling = bench.wiring.coupling(*hover.items)
        return "–".join(map(state.name, hover.items)) + (
            ": no bond" if coupling is None else f": J = {number(coupling)}"
        )
    if card == "tool" and state.tool == "labels" and bench.labels:
        return f"site {state.name(site)}, your label {bench.labels[site]}"
    return inspection.summary(bench.level, hover)


def notes(state: WorkbenchState) -> dict[str, str]:
    level, selection = state.bench.level, state.inspected
    details = (
        '<header><h2>Inspector</h2></header><p class="muted">Click a site of the clusters, '
        "or a block or an edge of the graph, to see why it is as it is.</p>"
    )
    if selection:
        details = report(inspection.inspect(level, selection))
    constant = markup.notation(f"H_c = {number(level.constant)} inside the clusters. By parent:")
    return {
        "bench_sentence": escape(words.clusters_sentence(state)),
        "bench_details": details,
        "bench_ledger": f"<p>{constant}</p>{markup.table(inspection.ledger(level))}",
    }
