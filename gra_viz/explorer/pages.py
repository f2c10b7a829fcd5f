"""The workbench and the experiments, each built when a visitor first opens it."""

from __future__ import annotations

import importlib
from typing import Any

import panel as pn

from gra_viz.explorer import jobs
from gra_viz.explorer.links import Link
from gra_viz.explorer.session import Session
from gra_viz.explorer.settings import Settings
from gra_viz.workbench.bench import Bench

MODULES = {"workbench": "gra_viz.workbench.page", "experiments": "gra_viz.experiments"}


class Pages:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._built: dict[str, Any] = {}
        self.slots = {
            name: pn.Column(sizing_mode="stretch_both", margin=0, stylesheets=[":host { font: inherit; }"])
            for name in MODULES
        }
        session.param.watch(self._follow, ["view", "theme"])

    @property
    def bench(self) -> Bench | None:
        return self._built["workbench"].bench if "workbench" in self._built else None

    async def set_bench(self, bench: Bench) -> None:
        (await self._page("workbench")).bench = bench

    async def send_parents(self) -> None:
        level = self._session.moment.level
        if level.depth:
            await self.set_bench(
                await jobs.quick.run(lambda: Bench.of(level.geometry.instance, level.parents))
            )
            self._session.look(page="workbench")

    def close(self) -> None:
        for page in self._built.values():
            page.close()

    def _follow(self, *_: object) -> None:
        for page in self._built.values():
            page.dark = self._session.theme == "dark"
        if (name := self._session.view.page) in MODULES:
            self._session.pause()
            if name not in self._built:
                self._session.tasks.start(self._page(name))

    async def _page(self, name: str) -> Any:
        module = await jobs.quick.run(importlib.import_module, MODULES[name])  # HoloViews takes a second
        if name not in self._built:
            if name == "workbench":
                page = module.WorkbenchPage()
            else:
                page = module.ExperimentsPage(open_run=self._open_sample, jobs=jobs.heavy)
            page.dark = self._session.theme == "dark"
            self._built[name], self.slots[name].objects = page, [page]
        return self._built[name]

    def _open_sample(self, settings: Settings) -> None:
        self._session.open(Link(settings))
