"""The explorer: one for each visitor. It puts the parts together, and holds the little state that is its own."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from gra_viz.app import share
from gra_viz.app.browser import Browser
from gra_viz.app.pages import Pages
from gra_viz.lesson.stops import BUILT_IN
from gra_viz.pages.explorer.debug_form import DebugForm
from gra_viz.pages.explorer.lesson_panel import LessonPanel
from gra_viz.pages.explorer.problem_form import ProblemForm
from gra_viz.pages.explorer.screen import Screen
from gra_viz.pages.explorer.session import Session
from gra_viz.pages.explorer.transport import Transport
from gra_viz.pages.explorer.upload_form import UploadForm
from gra_viz.runs import links
from gra_viz.runs.links import PAGES
from gra_viz.runs.presets import DEFAULT
from gra_viz.runs.settings import File, Settings, files
from gra_viz.ui.sheet import CARDS_CSS, Action, Sheet, button, notice, send_without_delay

STATIC = Path(__file__).with_name("static")
TEMPLATE = (
    (STATIC / "app.html")
    .read_text(encoding="utf-8")
    .format(share=share.MENU, help=(STATIC / "help.html").read_text(encoding="utf-8"))
)
CSS = CARDS_CSS + (STATIC / "app.css").read_text(encoding="utf-8")
WAITING = (
    '<span>Starting the solver…</span><small class="muted">'
    "On first use its kernels compile, which takes about ten seconds.</small>"
)


class Explorer(pn.viewable.Viewer):
    """`owns_page` gives it the whole window, the address bar and the keyboard."""

    def __init__(
        self,
        file: File | None = None,
        settings: Settings = DEFAULT,
        lesson: Path = BUILT_IN,
        owns_page: bool = False,
    ) -> None:
        super().__init__()
        if file:
            files.keep(settings.file, file)
        self._default = settings
        self._side, self._account, self._started = "problem", ("", ""), False

        self.screen = screen = Screen()
        self.session = session = Session(screen.painted)
        self._pages, self._lesson = Pages(session), LessonPanel(session, lesson, screen.refresh)
        transport, problem, debug = (
            Transport(session),
            ProblemForm(session),
            DebugForm(session),
        )
        self._panels: list[Any] = [transport, problem, UploadForm(session), debug, self._lesson]
        keys: dict[str, Callable[[], object]] = transport.keys | {
            "c": debug.continue_,
            "l": self._lesson.toggle,
            "a": self._lesson.toggle_answer,
            "PageUp": lambda: self._lesson.turn(-1),
            "PageDown": lambda: self._lesson.turn(1),
            "p": lambda: self._toggle("projector"),
            "d": lambda: self._toggle("theme"),
            "Escape": lambda: session.set_view(
                **{"selection": None} if session.view.selection else {"enlarged": ""}
            ),
        }
        self.browser = Browser(keys=list(keys), owns_page=owns_page)
        sharing = share.Share(session, self.browser, self._pages)
        self.browser.actions = {
            "ready": self._ready,
            "key": lambda key: keys[key](),
            "painted": screen.acknowledge,
            "copied": sharing.copied,
        }
        actions = self._actions()
        for panel in (*self._panels, sharing):
            actions |= panel.actions
        forms = {"form": problem.__panel__(), "debug_form": debug.__panel__(), "browser": self.browser}
        size = (
            {"sizing_mode": "stretch_both"} if owns_page else {"sizing_mode": "stretch_width", "height": 760}
        )
        parts, states = self._controls()
        self.sheet = Sheet(
            TEMPLATE,
            actions=actions,
            slots=screen.panes() | self._pages.slots | forms,
            css=CSS,
            failed=session.tasks.failed,
            parts=parts,
            states=states,
            **size,
        )
        screen.connect(session, self.sheet, self.browser, self._controls)
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.on_session_destroyed(lambda _: self.close())

    def __panel__(self) -> Sheet:
        return self.sheet

    def close(self) -> None:
        """Cancel all of this visitor's work."""
        self.session.close()
        self._pages.close()

    def _ready(self, page: dict[str, Any]) -> None:
        async def start() -> None:
            loaded = asyncio.Event()
            pn.state.onload(self.session.tasks.on_loop(loaded.set))
            await loaded.wait()
            if self.browser.owns_page and pn.state.curdoc.session_context:
                send_without_delay(pn.state.curdoc)
                self.session.tasks.start(self._close_with_tab())
            self.session.theme = "dark" if page["dark"] else "light"
            link, notices = links.from_query(str(page["query"]), self._default)
            link, more = self._lesson.admit(link)
            if link.view.lesson and not link.step:  # a link that names only a stop
                self._lesson.go(link.view.lesson)
            else:
                await asyncio.wait([self.session.open(link, notice="\n".join(notices + more))])
                if self.session.run is None:  # the link's problem could not be made
                    self.session.open(links.Link(self._default), notice=self.session.notice)

        if not self._started:
            self._started = True
            self.session.tasks.start(start())

    async def _close_with_tab(self) -> None:
        """The server itself takes half a minute to discard a session whose tab has gone."""
        context = pn.state.curdoc.session_context
        while context.session.connection_count:
            await asyncio.sleep(0.5)
        self.close()

    def _actions(self) -> dict[str, Action]:
        session = self.session
        return {
            "resize": self.screen.resize,
            "tap": self._tap,
            "hover": self._hover,
            **{
                field: partial(session.choose, field)
                for field in ("select", "view", "ladder", "members", "layout", "page")
            },
            "to_workbench": lambda _: session.tasks.start(self._pages.send_parents()),
            "side": self._choose_side,
            "account": self._choose_account,
            "toggle": self._toggle,
            "dismiss": lambda _: session.notify(""),
        }

    def _tap(self, place: list[Any]) -> None:
        hit = self.screen.hit(place)
        if hit and hit.kind == "level":
            self.session.set_view(focus=hit.items[0], ladder=False)
        else:
            self.session.set_view(selection=None if hit == self.session.view.selection else hit)

    def _hover(self, place: list[Any] | None) -> None:
        if (hit := self.screen.hit(place)) != self.session.hover:
            self.session.hover = hit

    def _toggle(self, what: str) -> None:
        if what == "theme":
            self.session.theme = "light" if self.session.theme == "dark" else "dark"
        else:
            self.session.projector = not self.session.projector

    def _choose_side(self, side: str) -> None:
        self._side = "debug" if side == "debug" else "problem"
        self.screen.refresh()

    def _choose_account(self, account: str) -> None:
        self._account = (self._usual_account(), "choice" if account == "choice" else "ledger")
        self.screen.refresh()

    def _usual_account(self) -> str:
        choosing = self.session.run and self.session.position.moment.step.kind in ("parents", "signatures")
        return "choice" if choosing else "ledger"

    def _controls(self) -> tuple[dict[str, str], dict[str, str]]:
        session, view = self.session, self.session.view
        # The visitor's choice of tab holds until the steps call for the other one.
        usual = self._usual_account()
        self._account = self._account if self._account[0] == usual else (usual, usual)
        account = self._account[1]

        def tabs(action: str, labels: dict[str, str], chosen: str, **style: str) -> str:
            return "".join(
                button(label, action, key, pressed=key == chosen, **style) for key, label in labels.items()
            )

        description = escape(session.run.description) if session.run else ""
        parts = {
            "pages": tabs("page", PAGES, view.page),
            "problem": f'<span title="{description}">{description}</span>' if view.page == "explorer" else "",
            "tools": button("Lesson", "lesson", pressed=view.lesson is not None, title="A guided tour (L)")
            + button(
                "Projector",
                "toggle",
                "projector",
                pressed=session.projector,
                title="Large type, no side bar (P)",
            )
            + button("Dark", "toggle", "theme", pressed=session.theme == "dark", title="Dark theme (D)"),
            "side_tabs": tabs("side", {"problem": "Problem", "debug": "Debug"}, self._side, css="tab"),
            "account_tabs": tabs(
                "account", {"ledger": "Ledger", "choice": "Choice of k"}, account, css="tab"
            ),
            "waiting": "" if session.run else WAITING,
            "notice": notice(session.notice),
        }
        for panel in self._panels:
            parts |= panel.parts()
        states = {
            "page": view.page,
            "theme": session.theme,
            "projector": session.projector,
            "lesson": view.lesson is not None,
            "side": self._side,
            "view": view.enlarged,
            "population": view.population,
            "selected": view.selection is not None,
            "account": account,
            "concern": ("clusters" if session.solved else session.moment.concern) if session.run else "",
        }
        return parts, {name: str(value).lower() for name, value in states.items()}
