"""The explorer's page: it puts the stage, the transport and the side bar together, for the shell's sheet."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gra_viz.page_registry import HOME
from gra_viz.pages.explorer import cards
from gra_viz.pages.explorer.debug_form import FORM, DebugForm
from gra_viz.pages.explorer.ending import Ending
from gra_viz.pages.explorer.problem_form import ProblemForm
from gra_viz.pages.explorer.session import Session
from gra_viz.pages.explorer.transport import Transport
from gra_viz.pages.explorer.upload_form import UploadForm
from gra_viz.render.html import source, tag, template
from gra_viz.runs import links
from gra_viz.scenes.fold import is_folding
from gra_viz.scenes.goal import goal
from gra_viz.scenes.inspection import summary
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.views import CARDS, VIEWS, together
from gra_viz.ui import pools
from gra_viz.ui.controls import button, tabs
from gra_viz.ui.easel import Easel
from gra_viz.ui.sheet import Action, Parts, Sheet
from gra_viz.ui.tasks import log

STATIC = Path(__file__).with_name("static")
TEMPLATE = template(STATIC / "explorer.html", debug_form=FORM, cards=CARDS, views=VIEWS)
CSS = source(*sorted(STATIC.glob("*.css")))
WAITING = (
    tag("span", "Starting the solver…"),
    tag("small", "On first use its kernels compile, which takes about ten seconds.", css="muted"),
)


class ExplorerPage:
    """`refresh` asks for a redraw, and `painted` returns once the browser shows the current state."""

    def __init__(self, painted: Callable[[], Awaitable[None]], refresh: Callable[..., None]) -> None:
        self.session = session = Session(painted)
        self.easel = Easel(cards.CANVASES)
        self._refresh = refresh
        self._side, self._account = "problem", ("", "")
        self._narrow = False
        transport, problem, debug = Transport(session), ProblemForm(session, refresh), DebugForm(session)
        self.uploads = UploadForm(session)
        self._panels: list[Any] = [
            transport,
            problem,
            self.uploads,
            Ending(session),
            debug,
        ]
        self.slots = self.easel.slots()
        self.keys: dict[str, Callable[[], object]] = transport.keys | {
            "c": debug.continue_,
            "f": self._toggle_following,
            "Escape": lambda: session.choose("select" if session.view.selection else "view", ""),
        }
        self.actions: dict[str, Action] = {
            "resize": self._resize,
            "tap": self._tap,
            "hover": self._hover,
            "walk": lambda move: self.easel.walk(move, self._hover, self._tap),
            "follow": lambda _: self._toggle_following(),
            **{
                field: partial(session.choose, field)
                for field in ("select", "view", "layout", "zoom", "graph_zoom", "raw", "solid", "turn")
            },
            "tab": self._open_tab,
            "side": self._choose_side,
            "account": self._choose_account,
        }
        for panel in self._panels:
            self.actions |= panel.actions

    @property
    def _following(self) -> bool:
        """Whether one large view follows the steps. That is the default on a projector and on a narrow screen."""
        view = self.session.view
        usual = self.session.projector or self._narrow
        return not view.enlarged and (usual if view.follow is None else view.follow)

    @property
    def _view(self) -> links.ViewOptions:
        """The visitor's options, in which Follow mode has enlarged the view that the step concerns."""
        session = self.session
        if not (session.run and self._following):
            return session.view
        moment, card = session.moment, session.moment.concern
        if session.view.solid and VIEWS["clusters"].has_solid(
            moment
        ):  # The solid was asked for, so it is shown.
            card = "clusters" if card == "graph" else card
        elif is_folding(moment):
            return replace(session.view, enlarged="fold")
        return replace(session.view, enlarged=session.view.shown(card))

    def _open_tab(self, name: str) -> None:
        """Follow mode would put the fold straight back, so a tab that is chosen beside it stays on show."""
        if self._view.enlarged == "fold":
            self.session.set_view(enlarged="fold")
        self.session.open_tab(links.parse_tab(name))

    def _toggle_following(self) -> None:
        self.session.set_view(follow=not self._following, enlarged="")

    def controls(self) -> tuple[Parts, dict[str, object]]:
        """The parts that are quick to write, and the sheet's states."""
        session, view = self.session, self._view
        # The visitor's choice of tab holds until the steps call for the other one.
        usual = self._usual_account()
        self._account = self._account if self._account[0] == usual else (usual, usual)
        account = self._account[1]
        concern = session.moment.concern if session.run else ""
        covering = self._following and view.enlarged_card
        self.easel.hidden = set(cards.CANVASES) - {*together(covering), "choice"} if covering else ()
        parts: Parts = {
            "side_tabs": tabs("side", {"problem": "Problem", "debug": "Debug"}, self._side),
            "account_tabs": tabs("account", {"ledger": "Ledger", "choice": "Choice of k"}, account),
            "waiting": None if session.run else WAITING,
            "goal": goal(session.run.instance) if session.run else None,
            "follow": button(
                "Follow", "follow", pressed=self._following, title="One large view that follows the steps (F)"
            ),
            "pointed": self._pointed_at(),
        }
        for panel in self._panels:
            parts |= panel.parts()
        return parts, {
            "side": self._side,
            "view": view.enlarged_card,
            "follow": self._following,
            "selected": view.selection is not None,
            "account": account,
            "concern": concern,
            **{card: "first" if view.shown(card) == card else "later" for card in CARDS},
        }

    async def compose(self, sheet: Sheet) -> Callable[[], Parts]:
        """Draw the step in a pool. The result puts it on the canvases, and returns the parts that go with it."""
        session = self.session
        if not session.run or session.view.page != HOME:
            return dict
        showing = cards.Showing(session.moment, self._view, session.hover)
        with self._reporting_failure():
            drawing, parts = await pools.quick.run(cards.compose, showing, self.easel, session.theme)

            def show() -> Parts:
                with self._reporting_failure():
                    self.easel.show(drawing, sheet)
                motions = (picture.motion for picture in drawing.pictures.values() if picture.motion)
                session.dwell = max((motion.data.get("seconds", 0) for motion in motions), default=0)
                return parts

            return show
        return dict

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        """The controls are still drawn. A notice redraws, so the same one must not be given twice."""
        try:
            yield
        except Exception as error:
            if (failure := f"This step cannot be drawn: {error!r}") != self.session.notice:
                log.exception(failure)
                self.session.notify(failure)

    def _resize(self, report: dict[str, Any]) -> None:
        self.easel.resize(report)
        self._narrow = bool(report.get("narrow"))
        self._refresh()

    def _hit(self, place: list[Any] | None) -> Selection | None:
        _, picture, x, y = self.easel.pointed_at(place)
        return picture.hit(x, y)

    def _pointed_at(self) -> str:
        """In words, for a screen reader."""
        hover = self.session.hover
        level = hover and self.session.moment.recalled.level
        return summary(level, hover) if level and level.resolve(hover) else ""

    def _tap(self, place: list[Any]) -> None:
        session, hit = self.session, self._hit(place)
        if hit and hit.kind == "level":
            session.open_tab("clusters")
            session.set_view(focus=hit.items[0])
        else:
            session.set_view(selection=None if hit == session.view.selection else hit)

    def _hover(self, place: list[Any] | None) -> None:
        if (hit := self._hit(place)) != self.session.hover:
            self.session.hover = hit

    def _choose_side(self, side: str) -> None:
        self._side = "debug" if side == "debug" else "problem"
        self._refresh()

    def _choose_account(self, account: str) -> None:
        self._account = (self._usual_account(), "choice" if account == "choice" else "ledger")
        self._refresh()

    def _usual_account(self) -> str:
        choosing = self.session.run and self.session.position.moment.step.kind in ("parents", "signatures")
        return "choice" if choosing else "ledger"
