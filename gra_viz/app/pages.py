"""The pages beside the explorer, each built when a visitor first opens it."""

from __future__ import annotations

import asyncio
import importlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn
import param

from gra_viz.app.tour import Tour
from gra_viz.page_registry import HOME, LESSON, PAGES
from gra_viz.pages.explorer.session import Session
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.report import Report
from gra_viz.ui import pools


class Pages(param.Parameterized):
    """The slots of the registry's pages, and those of them that have been built."""

    workbench = param.Parameter(doc="Its state at the latest edit, without the history. It opens on that.")

    def __init__(self, session: Session, tour: Tour | None = None) -> None:
        super().__init__()
        self._session, self.tour = session, tour or Tour(session)
        self._built: dict[str, Any] = {}
        self.slots = {
            name: pn.Column(sizing_mode="stretch_both", margin=0, stylesheets=[":host { font: inherit; }"])
            for name in PAGES
            if name != HOME
        }
        session.param.watch(self._follow, ["view", "theme"])

    @property
    def bench(self) -> Bench | None:
        holder = self._built.get("workbench", self.workbench)
        return None if holder is None else holder.bench

    async def set_bench(self, bench: Bench) -> None:
        (await self._page("workbench")).bench = bench

    async def follow_reports(self, latest: Callable[[], Report]) -> None:
        """Checks end on another thread. Asking for them here keeps every change on the visitor's own task."""
        page = await self._page("workbench")
        while True:
            page.show_report(latest())
            await asyncio.sleep(0.2)

    async def send_parents(self) -> None:
        level = self._session.moment.level
        if level.depth:
            await self.set_bench(
                await pools.quick.run(lambda: Bench.of(level.geometry.instance, level.parents))
            )
            self._session.set_view(page="workbench")

    def choose(self, name: str) -> None:
        if name == LESSON:
            self._session.tasks.start(self.tour.enter())
        elif name in PAGES:
            self._session.set_view(page=name, lesson=None)

    def close(self) -> None:
        for page in self._built.values():
            page.close()

    def _follow(self, *_: object) -> None:
        for page in self._built.values():
            page.dark = self._session.theme == "dark"
        if (name := self._session.view.page) != HOME:
            self._session.pause()
            if name not in self._built:
                self._session.tasks.start(self._page(name))

    async def _page(self, name: str) -> Any:
        entry = PAGES[name]
        module = await pools.quick.run(importlib.import_module, entry.module)  # HoloViews takes a second.
        if name == LESSON:
            await self.tour.book()
        if name not in self._built:
            page = getattr(module, entry.name)(self._session.open)
            page.dark = self._session.theme == "dark"
            if name == "workbench":
                self._keep_edits(page)
            if name == LESSON:
                self.tour.attach(page)
            self._built[name], self.slots[name].objects = page, [page]
        return self._built[name]

    def _keep_edits(self, page: Any) -> None:
        def keep(_: object) -> None:
            self.workbench = replace(page.state, past=(), future=(), status="")

        if self.workbench:
            page.resume(self.workbench)
        page.param.watch(keep, "bench")
