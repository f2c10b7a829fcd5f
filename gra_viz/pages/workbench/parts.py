"""The page's HTML for a state of the workbench."""

from __future__ import annotations

from collections.abc import Mapping

from markupsafe import Markup

from gra_viz.pages.workbench import words
from gra_viz.pages.workbench.bench import MOST_PARENTS
from gra_viz.pages.workbench.state import TOOLS, WorkbenchState
from gra_viz.pages.workbench.wiring import REACHES
from gra_viz.render import markup
from gra_viz.render.html import Content, tag
from gra_viz.scenes import inspection
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.narration import count, number
from gra_viz.scenes.picture import Picture
from gra_viz.scenes.selection import Selection
from gra_viz.ui.controls import button, caption, inspector, select, tabs
from gra_viz.ui.sheet import Parts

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


def controls(state: WorkbenchState, typed: Mapping[str, str]) -> Parts:
    bench, k = state.bench, len(state.bench.parents)

    def field(label: str, name: str) -> Markup:
        plain = {"autocomplete": "off", "spellcheck": "false"}
        return tag(
            "label",
            f"{label} ",
            tag("input", type="text", data_action=f"type_{name}", value=typed[name], **plain),
        )

    reaches = (
        button(REACHES[reach], "reach", reach, pressed=reach == bench.wiring.reach)
        for reach in bench.wiring.reaches
    )
    parents = {parent: f"parent {parent + 1}" for parent in range(k)}
    tools = {
        "bonds": tag("p", words.bond_sentence(state), role="status")
        + _form(field("From site", "one"), field("to site", "other"), _submit("Pick", "pick"))
        + _form(
            field("New J", "coupling"), _submit("Set J", "set_bond"), button("Remove bond", "remove_bond")
        ),
        "search": _form(field("Seed site", "seed"), _submit("Start search", "start_search")) + _search(state),
        "labels": _faults(state),
    }
    return {
        "bench_reach": list(reaches),
        "bench_history": button("Undo", "undo", disabled=not state.past)
        + button("Redo", "redo", disabled=not state.future)
        + button("Reset", "reset", disabled=bench is state.origin, title="To how this bench began"),
        "bench_status": tag("span", state.status, title=state.status),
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


def _form(*items: Content) -> Markup:
    """Enter presses its submit button. As a "dialog", it sends no request."""
    return tag("form", items, method="dialog", css="line")


def _submit(label: str, action: str) -> Markup:
    return button(label, action, type="submit")


def _search(state: WorkbenchState) -> Markup:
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
    return tag("div", moves, css="line") + tag("p", words.search_sentence(state), role="status")


def _faults(state: WorkbenchState) -> Markup:
    if state.bench.labels is None:
        advice = (
            "Load the labels that your own program gives these parents, one for each site, "
            "from CSV or .npz. They are drawn here, and each fault is listed and marked."
        )
        return tag("p", advice) + tag("div", button("Try the example file", "example_file"), css="line")
    faults = state.bench.faults
    verdict = (
        f"{count(len(faults), 'fault')}. Choose one to see its sites."
        if faults
        else "✓ No faults: these are the clusters."
    )
    start = (state.fault or 0) // FAULTS_AT_A_TIME * FAULTS_AT_A_TIME
    shown = range(len(faults))[start : start + FAULTS_AT_A_TIME]
    labels = {
        place: (tag("b", f"{FAULT_NAMES[faults[place].kind]}:"), f" {faults[place].message}")
        for place in shown
    }
    items = (
        tag("li", button(labels[place], "fault", place, pressed=place == state.fault)) for place in shown
    )
    turns = (
        button("Earlier faults", "fault", start - 1) if start else None,
        button(f"{len(faults) - shown.stop:,} more", "fault", shown.stop)
        if len(faults) > shown.stop
        else None,
    )
    clear = button("Clear", "clear_labels", name="Clear the labels")
    return tag("div", tag("p", verdict, role="status"), clear, css="line") + tag(
        "div",
        tag("ol", items, css="faults", aria_label="Faults"),
        tag("div", turns, css="line"),
        css="scroll",
    )


def headers(
    state: WorkbenchState, pictures: Mapping[str, Picture], hover: tuple[str, Selection] | None
) -> Parts:
    """The cards' headers and legends. `hover` names the card under the pointer, and what is there."""
    parts: Parts = {}
    for card, title in CARDS.items():
        picture, enlarged = pictures.get(card, Picture.empty()), state.enlarged == card
        name = "Show the whole bench" if enlarged else f"Enlarge {title.lower()}"
        parts[f"bench_{card}_header"] = (
            tabs("tool", TOOLS, state.tool) if card == "tool" else tag("h2", title),
            caption(_pointed_at(state, *hover) if hover and hover[0] == card else picture.caption),
            select("Arrangement of the blocks", "layout", LAYOUTS, state.layout) if card == "graph" else None,
            button("✕" if enlarged else "⤢", "enlarge", "" if enlarged else card, name=name, title=name),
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


def notes(state: WorkbenchState) -> Parts:
    level, selection = state.bench.level, state.inspected
    hint = "Click a site of the clusters, or a block or an edge of the graph, to see why it is as it is."
    return {
        "bench_sentence": words.clusters_sentence(state),
        "bench_details": inspector(inspection.inspect(level, selection))
        if selection
        else tag("header", tag("h2", "Inspector")) + tag("p", hint, css="muted"),
        "bench_ledger": markup.ledger(level),
    }
