"""The app, of which each visitor gets one: a top bar around the explorer and the other pages."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from gra_viz import compat
from gra_viz.app.browser import Browser
from gra_viz.app.keepsakes import Keepsake, keepsakes
from gra_viz.app.pages import Pages
from gra_viz.app.room import invitation
from gra_viz.app.screen import Screen
from gra_viz.app.share import MENU, Share
from gra_viz.app.tour import Tour
from gra_viz.lesson.stops import BUILT_IN
from gra_viz.page_registry import HOME, LESSON, PAGES
from gra_viz.pages.explorer import page as explorer_page
from gra_viz.pages.workbench.report import Report
from gra_viz.render.html import source, tag, template
from gra_viz.runs import links
from gra_viz.runs.presets import DEFAULT
from gra_viz.runs.settings import File, Settings, files
from gra_viz.ui.controls import button, notice, tabs
from gra_viz.ui.sheet import Action, Parts, Sheet

STATIC = Path(__file__).with_name("static")
TEMPLATE = template(
    STATIC / "app.html",
    share=MENU,
    help=source(STATIC / "help.html"),
    explorer=explorer_page.TEMPLATE,
    pages=[name for name in PAGES if name != HOME],
)
CSS = source(STATIC / "app.css") + explorer_page.CSS


class Shell(pn.viewable.Viewer):
    """One visitor's app. `owns_page` gives it the whole window, the address bar and the keyboard.

    An address without a query opens with `population`, if that is given; a link that names none has that of
    `settings`. `room` is the address to hand out. With `latest_report`, it opens on the workbench, which follows
    the checks of `gra check --open`.
    """

    def __init__(
        self,
        file: File | None = None,
        settings: Settings = DEFAULT,
        lesson: Path = BUILT_IN,
        owns_page: bool = False,
        *,
        population: int | None = None,
        room: str = "",
        latest_report: Callable[[], Report] | None = None,
    ) -> None:
        super().__init__()
        if file:
            files.keep(settings.file, file)
        self._default, self._started, self._travelled = settings, False, 0
        self._bare = replace(settings, population=population or settings.population)
        self._latest_report = latest_report
        self._secret = secrets.token_urlsafe()
        self.screen = screen = Screen()
        self.explorer = explorer = explorer_page.ExplorerPage(screen.painted, screen.refresh)
        self.session = session = explorer.session
        self._pages = Pages(session, Tour(session, lesson, owns_page))
        keys = explorer.keys | {
            "p": lambda: self._toggle("projector"),
            "d": lambda: self._toggle("theme"),
            "l": lambda: self._pages.choose(HOME if session.view.page == LESSON else LESSON),
        }
        self.browser = Browser(keys=list(keys), owns_page=owns_page)
        sharing = Share(session, self.browser, self._pages)
        self.browser.actions = {
            "ready": self._ready,
            "key": lambda key: keys[key](),
            "travel": lambda travel: session.tasks.start(self._travel(travel)),
            "painted": screen.acknowledge,
            "copied": sharing.copied,
        }
        actions: dict[str, Action] = {
            "page": self._pages.choose,
            "lesson": lambda _: self._pages.choose(LESSON),
            "to_workbench": lambda _: session.tasks.start(self._pages.send_parents()),
            "toggle": self._toggle,
            "dismiss": lambda _: session.notify(""),
        }
        size = (
            {"sizing_mode": "stretch_both"} if owns_page else {"sizing_mode": "stretch_width", "height": 760}
        )
        self.sheet = Sheet(
            TEMPLATE,
            actions=actions | explorer.actions | sharing.actions,
            slots=explorer.slots | self._pages.slots | {"browser": self.browser},
            css=CSS,
            failed=session.tasks.failed,
            **size,
        )
        self.sheet.write(*self._controls())
        self.sheet.write({"room": room and invitation(room)})
        screen.connect(explorer, self.sheet, self.browser, self._controls)
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.on_session_destroyed(lambda _: self.close())

    def __panel__(self) -> Sheet:
        return self.sheet

    def close(self) -> None:
        """Cancel all of this visitor's work."""
        self.session.close()
        self._pages.close()

    def _ready(self, page: dict[str, Any]) -> None:
        if not self._started:
            self._started = True
            self.session.tasks.start(self._start(page))

    async def _start(self, page: dict[str, Any]) -> None:
        session, loaded = self.session, asyncio.Event()
        # With --num-threads, Panel calls this on another thread.
        pn.state.onload(partial(asyncio.get_running_loop().call_soon_threadsafe, loaded.set))
        await loaded.wait()
        if self.browser.owns_page and pn.state.curdoc.session_context:
            compat.send_without_delay(pn.state.curdoc)
            session.tasks.start(self._close_with_tab())
        session.theme = "dark" if page["dark"] else "light"
        if self.browser.owns_page:
            self._resume(page.get("memory") or {})
        query = str(page["query"])
        if self._latest_report:
            session.tasks.start(self._pages.follow_reports(self._latest_report))
            query = query or "page=workbench"
        await self._open(query)

    async def _open(self, query: str) -> None:
        session = self.session
        link, notices = links.from_query(query, self._default if query else self._bare)
        link, more = await self._pages.tour.admit(link)
        await asyncio.wait([session.open(link, notice="\n".join(notices + more))])
        if session.run is None:  # The link's problem could not be made.
            session.open(links.Link(self._default), notice=session.notice)

    async def _travel(self, travel: dict[str, Any]) -> None:
        """Follow the browser's Back or Forward. Travels that overtake one another end at the last."""
        session, query, count = self.session, str(travel["query"]), int(travel["count"])
        alone, self._travelled = self._travelled == self.screen.travels, count
        try:
            link, _ = await self._pages.tour.admit(links.from_query(query, self._default)[0])
            here = replace(link, view=replace(link.view, page=session.view.page, lesson=session.view.lesson))
            if alone and session.run and session.link == here:
                session.view = link.view  # Only the page or the stop differs, so the run stays as it is.
            else:
                await self._open(query)
        finally:
            if count == self._travelled:
                self.screen.travels = count
                self.screen.refresh()

    def _resume(self, memory: dict[str, Any]) -> None:
        """Take up what this tab had before a reload. It gets a new secret, as a duplicate of it may be open."""
        session, uploads = self.session, self.explorer.uploads
        session.projector = memory.get("projector") is True
        chosen = {"projector": session.projector, "secret": self._secret}
        if memory.get("theme") in ("light", "dark"):
            session.theme = chosen["theme"] = memory["theme"]
        self.browser.memory = chosen

        def keep(_: object) -> None:
            keepsakes.put(self._secret, Keepsake(uploads.upload, self._pages.workbench))

        uploads.param.watch(keep, "upload")
        self._pages.param.watch(keep, "workbench")
        uploads.upload, self._pages.workbench = keepsakes.get(str(memory.get("secret")))

    async def _close_with_tab(self) -> None:
        """The server itself takes half a minute to discard a session whose tab has gone."""
        context = pn.state.curdoc.session_context
        while context.session.connection_count:
            await asyncio.sleep(0.5)
        self.close()

    def _toggle(self, what: str) -> None:
        if what == "theme":
            self.session.theme = "light" if self.session.theme == "dark" else "dark"
            self.browser.memory = self.browser.memory | {"theme": self.session.theme}
        else:
            self.session.projector = not self.session.projector
            self.browser.memory = self.browser.memory | {"projector": self.session.projector}

    def _controls(self) -> tuple[Parts, dict[str, object]]:
        session, view = self.session, self.session.view
        description = session.run.description if session.run and view.page == HOME else ""
        parts, states = self.explorer.controls()
        parts |= {
            "pages": tabs("page", {name: page.title for name, page in PAGES.items()}, view.page, css=None),
            "problem": tag("span", description, title=description),
            "tools": (
                button(
                    "Projector",
                    "toggle",
                    "projector",
                    pressed=session.projector,
                    title="Large type, no side bar (P)",
                ),
                button("Dark", "toggle", "theme", pressed=session.theme == "dark", title="Dark theme (D)"),
            ),
            "notice": notice(session.notice),
        }
        return parts, states | {"page": view.page, "theme": session.theme, "projector": session.projector}
