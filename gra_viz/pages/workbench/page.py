"""The workbench's page: it turns clicks into changes of a desk, one after another, and draws the latest."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import panel as pn
import param

from gra_viz.pages.explorer.screen import viewports
from gra_viz.pages.workbench import parts
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.drawing import CANVASES, Painter
from gra_viz.pages.workbench.loading import example_file, load
from gra_viz.pages.workbench.pictures import shown_parents
from gra_viz.pages.workbench.state import TOOLS, WorkbenchState
from gra_viz.render.canvas import Canvas
from gra_viz.runs.links import parse_selection
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.ui import pools
from gra_viz.ui.sheet import CARDS_CSS, Action, Sheet, Tasks, batch, file_input, notice, uploaded

STATIC = Path(__file__).with_name("static")
TEMPLATE = (STATIC / "bench.html").read_text(encoding="utf-8")
CSS = CARDS_CSS + (STATIC / "bench.css").read_text(encoding="utf-8")
PREFIX = "bench_"
SMALL_FILE = 200_000

Change = Callable[[WorkbenchState], WorkbenchState]


class WorkbenchPage(pn.viewable.Viewer):
    bench = param.ClassSelector(
        class_=Bench, doc="What is on show. Setting it is an edit that can be undone."
    )
    dark = param.Boolean()

    def __init__(self, bench: Bench | None = None, **options: Any) -> None:
        super().__init__(bench=bench or Bench.example(), **options)
        self._desk = WorkbenchState(self.bench, self.bench, tool="labels" if self.bench.labels else "bonds")
        self._typed = dict(parts.FIELDS)
        self._hover: tuple[str, Selection] | None = None
        self._notice = ""
        self._tasks, self._turn = Tasks(self._notify), asyncio.Lock()

        self._canvases = {name: Canvas(PREFIX + name, axes) for name, axes in CANVASES.items()}
        self._painter, self._shown = Painter(), self._desk
        self._pictures: dict[str, Picture] = {}
        self._viewports: dict[str, Viewport] = {}
        self._drawing: asyncio.Task[None] | None = None
        self._stale = False
        self.sheet = Sheet(
            TEMPLATE.format(
                configurations=file_input("Load configurations", "load_configurations"),
                labels=file_input("Load labels", "load_labels"),
                example=quote(example_file()),
            ),
            actions=self._actions(),
            slots={
                PREFIX + name: pn.pane.Bokeh(canvas.figure, margin=0)
                for name, canvas in self._canvases.items()
            },
            failed=self._tasks.failed,
            css=CSS,
            parts=parts.controls(self._desk, self._typed) | parts.headers(self._desk, {}, None),
            states=_states(self._desk),
            sizing_mode="stretch_both",
        )
        self.param.watch(self._given, "bench")
        self.param.watch(self._refresh, "dark")

    def __panel__(self) -> Sheet:
        return self.sheet

    def close(self) -> None:
        self._tasks.close()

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
            self._tasks.start(self._change(lambda state: change(state, value)))

        return {
            **{name: partial(queue, change) for name, change in changes.items()},
            **{f"type_{field}": partial(self._type, field) for field in parts.FIELDS},
            "load_configurations": lambda value: self._tasks.start(self._load(value, labels=False)),
            "load_labels": lambda value: self._tasks.start(self._load(value, labels=True)),
            "resize": self._resize,
            "tap": self._tap,
            "hover": self._point,
            "dismiss": lambda _: self._notify(""),
        }

    def _type(self, field: str, text: Any) -> None:
        async def in_turn() -> None:  # so that a button sees what was typed before it, and nothing later
            async with self._turn:
                self._typed[field] = str(text)[:200]

        self._tasks.start(in_turn())

    async def _change(self, change: Change, pool: pools.Pool = pools.quick) -> None:
        """A change that raises leaves the desk as it was."""
        async with self._turn:
            before = self._desk
            state = await pool.run(change, before)
            if self._desk is not before:  # another bench was given meanwhile
                return
            if state.ends is not before.ends:
                names = [str(state.bench.instance.labels[site]) for site in state.ends]
                self._typed.update(zip(("one", "other"), [*names, "", ""], strict=False))
            self._desk, self._notice = state, ""
            self.bench = state.bench
            self._refresh()

    async def _load(self, value: Any, labels: bool) -> None:
        name, content = uploaded(value)
        small = len(content) < SMALL_FILE and not content.startswith(b"\x1f\x8b")
        await self._change(
            lambda state: _loaded(state, state.bench, name, content, labels),
            pools.quick if small else pools.heavy,
        )

    def _given(self, _: object) -> None:
        if self.bench is not self._desk.bench:
            self._desk = self._desk.open(self.bench, "")
            self._refresh()

    def _hit(self, place: list[Any] | None) -> tuple[str, int, Selection] | None:
        """The canvas, which of its regions, and what lies there."""
        if not place:
            return None
        canvas = str(place[0]).removeprefix(PREFIX)
        for index, region in enumerate(self._pictures.get(canvas, Picture.empty()).regions):
            if hit := region.hit(float(place[1]), float(place[2])):
                return canvas, index, hit
        return None

    def _tap(self, place: list[Any]) -> None:
        shown, found = self._shown, self._hit(place)
        viewport = self._pictures[found[0]].viewport if found else Viewport()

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

        self._tasks.start(self._change(change))

    def _point(self, place: list[Any] | None) -> None:
        found = self._hit(place)
        if (hover := found and (found[0], found[2])) != self._hover:
            self._hover = hover
            self._refresh()

    def _resize(self, report: dict[str, Any]) -> None:
        sizes = {name.removeprefix(PREFIX): size for name, size in viewports(report).items()}
        self._viewports = {name: size for name, size in sizes.items() if name in CANVASES}
        self._refresh()

    def _notify(self, text: str) -> None:
        self._notice = text
        self.sheet.write(bench_notice=notice(text))

    def _refresh(self, *_: object) -> None:
        self._stale = True
        if self._viewports and (self._drawing is None or self._drawing.done()):
            self._drawing = self._tasks.start(self._draw())

    async def _draw(self) -> None:
        while self._stale:
            self._stale = False
            state, theme = self._desk, "dark" if self.dark else "light"
            if self._hover and max(self._hover[1].items) >= state.bench.instance.size:
                self._hover = None  # it rests on a picture of a larger bench
            # The painter remembers its pictures as drawn, so it is kept only if they reach the canvases.
            painter, self._painter = self._painter, Painter()
            drawing = await pools.quick.run(painter.compose, state, self._viewports, theme, self._hover)
            html = drawing.parts | await pools.quick.run(parts.controls, state, self._typed)
            with batch(self.sheet):
                for name, data in drawing.data.items():
                    self._canvases[name].show(drawing.pictures[name], data, theme)
                html["bench_notice"] = notice(self._notice)
                self.sheet.param.update(parts={**self.sheet.parts, **html}, states=_states(state))
            self._painter, self._shown, self._pictures = painter, state, drawing.pictures


def _loaded(state: WorkbenchState, onto: Bench, name: str, content: bytes, labels: bool) -> WorkbenchState:
    return state.open(*load(onto, name, content, labels=labels))


def _states(state: WorkbenchState) -> dict[str, str]:
    return {
        "tool": state.tool,
        "view": state.enlarged,
        "selected": str(state.selection is not None).lower(),
        "labelled": str(state.bench.labels is not None).lower(),
    }
