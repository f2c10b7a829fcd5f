"""The workbench's page: it turns clicks into changes of a state, one after another, and draws the latest."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import param

from gra_viz.pages.workbench import parts
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.drawing import CANVASES, compose
from gra_viz.pages.workbench.loading import example_file, load
from gra_viz.pages.workbench.pictures import shown_parents
from gra_viz.pages.workbench.report import Report
from gra_viz.pages.workbench.state import TOOLS, WorkbenchState
from gra_viz.render.html import source, template
from gra_viz.runs.links import Link, parse_selection
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.picture import Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.ui import pools
from gra_viz.ui.controls import file_input, uploaded
from gra_viz.ui.easel import Easel
from gra_viz.ui.page import Page
from gra_viz.ui.sheet import Action, Sheet

STATIC = Path(__file__).with_name("static")
TEMPLATE = template(
    STATIC / "bench.html",
    configurations=file_input("Load configurations", "load_configurations"),
    labels=file_input("Load labels", "load_labels"),
    example=quote(example_file()),
)
CSS = source(STATIC / "bench.css")
PREFIX = "bench_"

Change = Callable[[WorkbenchState], WorkbenchState]


class WorkbenchPage(Page):
    """A bench of parents that can be edited, with the clusters and the block spins that follow from them."""

    NOTICE = "bench_notice"
    bench = param.ClassSelector(
        class_=Bench, doc="What is on show. Setting it is an edit that can be undone."
    )

    def __init__(self, open_link: Callable[[Link], object]) -> None:
        super().__init__(open_link)
        self.bench = Bench.example()
        self._state = WorkbenchState(self.bench, self.bench, tool="labels" if self.bench.labels else "bonds")
        self._shown = self._state
        self._typed = dict(parts.FIELDS)
        self._hover: tuple[str, Selection] | None = None
        self._report: Report | None = None
        self._turn = asyncio.Lock()
        self.easel = Easel(CANVASES, PREFIX)
        self.sheet = Sheet(
            TEMPLATE,
            actions=self._actions(),
            slots=self.easel.slots(),
            failed=self.tasks.failed,
            css=CSS,
            sizing_mode="stretch_both",
        )
        controls = parts.controls(self._state, self._typed) | parts.headers(self._state, {}, None)
        self.sheet.write(controls, _states(self._state))
        self.param.watch(self._given, "bench")
        self.param.watch(self.redraw.request, "dark")

    @property
    def state(self) -> WorkbenchState:
        return self._state

    def resume(self, state: WorkbenchState) -> None:
        """Go on from where an earlier page was."""
        self._state = self._shown = state
        self.bench = state.bench
        self.redraw.request()

    def show_report(self, report: Report) -> None:
        """Say how the user's function fared. A new case opens with its first fault chosen."""
        earlier, self._report = self._report, report
        if report is earlier:
            return
        if report.bench and not (earlier and earlier.bench is report.bench):
            self.resume(self._state.open(report.bench, "").choose_fault(0))
        self.redraw.request()

    def _actions(self) -> dict[str, Action]:
        typed = self._typed
        changes: dict[str, Callable[[WorkbenchState, Any], WorkbenchState]] = {
            "undo": lambda state, _: state.undo(),
            "redo": lambda state, _: state.redo(),
            "reset": lambda state, _: state.reset(),
            "example": lambda state, _: state.open(Bench.example(), "The 4×4 example."),
            "example_file": lambda state, _: _loaded(
                state, Bench.example(), "the example file", example_file().encode(), True
            ),
            "reach": lambda state, reach: state.reach(reach),
            "parent": lambda state, parent: state.choose_parent(int(parent)),
            "add_parent": lambda state, _: state.add_parent(),
            "remove_parent": lambda state, _: state.remove_parent(),
            "tool": lambda state, tool: replace(state, tool=tool if tool in TOOLS else state.tool),
            "enlarge": lambda state, card: replace(state, enlarged=card if card in parts.CARDS else ""),
            "layout": lambda state, layout: replace(
                state, layout=layout if layout in LAYOUTS else state.layout
            ),
            "select": lambda state, text: state.select(parse_selection(text) if text else None),
            "advance": lambda state, events: state.seek(state.event + int(events)),
            "seek": lambda state, event: state.seek(int(event)),
            "finish_cluster": lambda state, _: state.finish_cluster(),
            "apply_search": lambda state, _: state.apply_search(),
            "fault": lambda state, fault: state.choose_fault(int(fault)),
            "clear_labels": lambda state, _: state.edit(state.bench.with_labels(None), "Cleared the labels."),
            "flip": lambda state, _: state.flip(state.parent, state.bench.site(typed["site"])),
            "inspect": lambda state, _: state.select(Selection("site", (state.bench.site(typed["site"]),))),
            "pick": lambda state, _: state.pick(
                tuple(dict.fromkeys(state.bench.site(typed[end]) for end in ("one", "other")))
            ),
            "set_bond": lambda state, _: state.set_bond(typed["one"], typed["other"], typed["coupling"]),
            "remove_bond": lambda state, _: state.set_bond(typed["one"], typed["other"], None),
            "start_search": lambda state, _: state.start_search(state.bench.site(typed["seed"])),
            "new_lattice": lambda state, _: state.new_lattice(typed["sides"]),
        }

        def queue(change: Callable[[WorkbenchState, Any], WorkbenchState], value: Any) -> None:
            self.tasks.start(self._change(lambda state: change(state, value)))

        return {
            **{name: partial(queue, change) for name, change in changes.items()},
            **{f"type_{field}": partial(self._type, field) for field in parts.FIELDS},
            "load_configurations": lambda value: self.tasks.start(self._load(value, labels=False)),
            "load_labels": lambda value: self.tasks.start(self._load(value, labels=True)),
            "resize": self._resize,
            "tap": self._tap,
            "hover": self._point,
            "walk": lambda move: self.easel.walk(move, self._point, self._tap),
            "dismiss": lambda _: self.notify(""),
        }

    def _type(self, field: str, text: Any) -> None:
        async def in_turn() -> None:  # so that a button sees what was typed before it, and nothing later
            async with self._turn:
                self._typed[field] = str(text)[:200]

        self.tasks.start(in_turn())

    async def _change(self, change: Change, pool: pools.Pool = pools.quick) -> None:
        """A change that raises leaves the state as it was."""
        async with self._turn:
            before = self._state
            state = await pool.run(change, before)
            if self._state is not before:  # another bench was given meanwhile
                return
            if state.ends is not before.ends:
                names = [str(state.bench.instance.labels[site]) for site in state.ends]
                self._typed.update(zip(("one", "other"), [*names, "", ""], strict=False))
            self._state = state
            self.notify("")
            self.bench = state.bench
            self.redraw.request()

    async def _load(self, value: Any, labels: bool) -> None:
        name, content = uploaded(value)
        await self._change(
            lambda state: _loaded(state, state.bench, name, content, labels), pools.for_upload(content)
        )

    def _given(self, _: object) -> None:
        if self.bench is not self._state.bench:
            self._state = self._state.open(self.bench, "")
            self.redraw.request()

    def _hit(self, place: list[Any] | None) -> tuple[str, int, Selection] | None:
        """The canvas, which of its regions, and what lies there."""
        canvas, picture, x, y = self.easel.pointed_at(place)
        for index, region in enumerate(picture.regions):
            if hit := region.hit(x, y):
                return canvas, index, hit
        return None

    def _tap(self, place: list[Any]) -> None:
        shown, found = self._shown, self._hit(place)
        viewport = self.easel.pictures[found[0]].viewport if found else Viewport()

        def change(state: WorkbenchState) -> WorkbenchState:
            if found is None:
                return state.pick(())
            canvas, index, hit = found
            if state.bench.wiring.home is not shown.bench.wiring.home:  # a click on a picture that is gone
                return state
            if canvas == "parents":
                parent = shown_parents(shown.bench, viewport, shown.parent)[index]
                return state.flip(parent, hit.items[0]) if parent < len(state.bench.parents) else state
            if canvas == "tool" and shown.tool == "bonds":
                return state.pick(hit.items)
            if canvas == "tool" and shown.tool == "search":
                return state.start_search(hit.items[0])
            return state.select(None if hit == state.selection else hit)

        self.tasks.start(self._change(change))

    def _point(self, place: list[Any] | None) -> None:
        found = self._hit(place)
        if (hover := found and (found[0], found[2])) != self._hover:
            self._hover = hover
            self.redraw.request()

    def _resize(self, report: dict[str, Any]) -> None:
        self.easel.resize(report)
        self.redraw.request()

    async def draw(self) -> None:
        state, report = self._state, self._report
        if self._hover and max(self._hover[1].items) >= state.bench.instance.size:
            self._hover = None  # It rests on a picture of a larger bench.
        drawing, html = await pools.quick.run(compose, state, self.easel, self.theme, self._hover)
        html |= await pools.quick.run(parts.controls, state, self._typed)
        if report:
            html["bench_report"] = report.html()
        with self.sheet.batch():
            self.easel.show(drawing, self.sheet)
            self.sheet.write(html, _states(state))
        self._shown = state


def _loaded(state: WorkbenchState, onto: Bench, name: str, content: bytes, labels: bool) -> WorkbenchState:
    return state.open(*load(onto, name, content, labels=labels))


def _states(state: WorkbenchState) -> dict[str, object]:
    return {
        "tool": state.tool,
        "view": state.enlarged,
        "selected": state.selection is not None,
        "labelled": state.bench.labels is not None,
    }
