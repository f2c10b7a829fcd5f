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

from gra_viz.explorer import jobs
from gra_viz.explorer.links import parse_selection
from gra_viz.explorer.screen import viewports
from gra_viz.explorer.widgets import CARDS_CSS, Action, Sheet, Tasks, batch, file_input, notice, uploaded
from gra_viz.render.canvas import Canvas
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.workbench import parts
from gra_viz.workbench.bench import Bench
from gra_viz.workbench.desk import TOOLS, Desk
from gra_viz.workbench.drawing import CANVASES, Painter
from gra_viz.workbench.loading import example_file, load
from gra_viz.workbench.pictures import shown_parents

STATIC = Path(__file__).with_name("static")
TEMPLATE = (STATIC / "bench.html").read_text(encoding="utf-8")
CSS = CARDS_CSS + (STATIC / "bench.css").read_text(encoding="utf-8")
PREFIX = "bench_"
SMALL_FILE = 200_000

Change = Callable[[Desk], Desk]


class WorkbenchPage(pn.viewable.Viewer):
    bench = param.ClassSelector(
        class_=Bench, doc="What is on show. Setting it is an edit that can be undone."
    )
    dark = param.Boolean()

    def __init__(self, bench: Bench | None = None, **options: Any) -> None:
        super().__init__(bench=bench or Bench.example(), **options)
        self._desk = Desk(self.bench, self.bench, tool="labels" if self.bench.labels else "bonds")
        self._typed = dict(parts.FIELDS)
        self._hover: tuple[str, Selection] | None = None
        self._notice = ""
        self._tasks, self._turn = Tasks(self._tell), asyncio.Lock()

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
        changes: dict[str, Callable[[Desk, Any], Desk]] = {
            "undo": lambda desk, _: desk.undo(),
            "redo": lambda desk, _: desk.redo(),
            "reset": lambda desk, _: desk.reset(),
            "example": lambda desk, _: desk.open(Bench.example(), "The 4×4 example."),
            "example_file": lambda desk, _: _loaded(
                desk, Bench.example(), "the example file", example_file().encode(), True
            ),
            "reach": lambda desk, reach: desk.reach(reach),
            "parent": lambda desk, parent: desk.choose_parent(int(parent)),
            "add_parent": lambda desk, _: desk.add_parent(),
            "remove_parent": lambda desk, _: desk.remove_parent(),
            "tool": lambda desk, tool: replace(desk, tool=tool if tool in TOOLS else desk.tool),
            "enlarge": lambda desk, card: replace(desk, enlarged=card if card in parts.CARDS else ""),
            "layout": lambda desk, layout: replace(desk, layout=layout if layout in LAYOUTS else desk.layout),
            "select": lambda desk, text: desk.select(parse_selection(text) if text else None),
            "advance": lambda desk, events: desk.seek(desk.event + int(events)),
            "seek": lambda desk, event: desk.seek(int(event)),
            "finish_cluster": lambda desk, _: desk.finish_cluster(),
            "apply_search": lambda desk, _: desk.apply_search(),
            "fault": lambda desk, fault: desk.choose_fault(int(fault)),
            "clear_labels": lambda desk, _: desk.edit(desk.bench.with_labels(None), "Cleared the labels."),
            "flip": lambda desk, _: desk.flip(desk.parent, desk.bench.site(typed["site"])),
            "inspect": lambda desk, _: desk.select(Selection("site", (desk.bench.site(typed["site"]),))),
            "pick": lambda desk, _: desk.pick(
                tuple(dict.fromkeys(desk.bench.site(typed[end]) for end in ("one", "other")))
            ),
            "set_bond": lambda desk, _: desk.set_bond(typed["one"], typed["other"], typed["coupling"]),
            "remove_bond": lambda desk, _: desk.set_bond(typed["one"], typed["other"], None),
            "start_search": lambda desk, _: desk.start_search(desk.bench.site(typed["seed"])),
            "new_lattice": lambda desk, _: desk.new_lattice(typed["sides"]),
        }

        def queue(change: Callable[[Desk, Any], Desk], value: Any) -> None:
            self._tasks.start(self._change(lambda desk: change(desk, value)))

        return {
            **{name: partial(queue, change) for name, change in changes.items()},
            **{f"type_{field}": partial(self._type, field) for field in parts.FIELDS},
            "load_configurations": lambda value: self._tasks.start(self._load(value, labels=False)),
            "load_labels": lambda value: self._tasks.start(self._load(value, labels=True)),
            "resize": self._resize,
            "tap": self._tap,
            "hover": self._point,
            "dismiss": lambda _: self._tell(""),
        }

    def _type(self, field: str, text: Any) -> None:
        async def in_turn() -> None:  # so that a button sees what was typed before it, and nothing later
            async with self._turn:
                self._typed[field] = str(text)[:200]

        self._tasks.start(in_turn())

    async def _change(self, change: Change, pool: jobs.Pool = jobs.quick) -> None:
        """A change that raises leaves the desk as it was."""
        async with self._turn:
            before = self._desk
            desk = await pool.run(change, before)
            if self._desk is not before:  # another bench was given meanwhile
                return
            if desk.ends is not before.ends:
                names = [str(desk.bench.instance.labels[site]) for site in desk.ends]
                self._typed.update(zip(("one", "other"), [*names, "", ""], strict=False))
            self._desk, self._notice = desk, ""
            self.bench = desk.bench
            self._refresh()

    async def _load(self, value: Any, labels: bool) -> None:
        name, content = uploaded(value)
        small = len(content) < SMALL_FILE and not content.startswith(b"\x1f\x8b")
        await self._change(
            lambda desk: _loaded(desk, desk.bench, name, content, labels), jobs.quick if small else jobs.heavy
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

        def change(desk: Desk) -> Desk:
            if found is None:
                return desk.pick(())
            canvas, index, hit = found
            if desk.bench.wiring.home is not shown.bench.wiring.home:  # a click on a picture that is gone
                return desk
            if canvas == "parents":
                parent = shown_parents(shown.bench, viewport, shown.parent)[index]
                return desk.flip(parent, hit.items[0]) if parent < len(desk.bench.parents) else desk
            if canvas == "tool" and shown.tool == "bonds":
                return desk.pick(hit.items)
            if canvas == "tool" and shown.tool == "search":
                return desk.start_search(hit.items[0])
            return desk.select(None if hit == desk.selection else hit)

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

    def _tell(self, text: str) -> None:
        self._notice = text
        self.sheet.write(bench_notice=notice(text))

    def _refresh(self, *_: object) -> None:
        self._stale = True
        if self._viewports and (self._drawing is None or self._drawing.done()):
            self._drawing = self._tasks.start(self._draw())

    async def _draw(self) -> None:
        while self._stale:
            self._stale = False
            desk, theme = self._desk, "dark" if self.dark else "light"
            if self._hover and max(self._hover[1].items) >= desk.bench.instance.size:
                self._hover = None  # it rests on a picture of a larger bench
            # The painter remembers its pictures as drawn, so it is kept only if they reach the canvases.
            painter, self._painter = self._painter, Painter()
            drawing = await jobs.quick.run(painter.compose, desk, self._viewports, theme, self._hover)
            html = drawing.parts | await jobs.quick.run(parts.controls, desk, self._typed)
            with batch(self.sheet):
                for name, data in drawing.data.items():
                    self._canvases[name].show(drawing.pictures[name], data, theme)
                html["bench_notice"] = notice(self._notice)
                self.sheet.param.update(parts={**self.sheet.parts, **html}, states=_states(desk))
            self._painter, self._shown, self._pictures = painter, desk, drawing.pictures


def _loaded(desk: Desk, onto: Bench, name: str, content: bytes, labels: bool) -> Desk:
    return desk.open(*load(onto, name, content, labels=labels))


def _states(desk: Desk) -> dict[str, str]:
    return {
        "tool": desk.tool,
        "view": desk.enlarged,
        "selected": str(desk.selection is not None).lower(),
        "labelled": str(desk.bench.labels is not None).lower(),
    }
