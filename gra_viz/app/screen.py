"""Keeps the browser equal to the session's state, and knows when the browser has painted it."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress

from gra_viz.app.browser import Browser
from gra_viz.pages.explorer.page import ExplorerPage
from gra_viz.runs import links
from gra_viz.ui.redraw import Redraw
from gra_viz.ui.sheet import Parts, Sheet

PAINT_SECONDS = 2.0
"""A tab that is hidden never paints; nothing waits for it longer than this."""


class Screen:
    """Sends each state as one numbered frame, which the browser acknowledges if somebody waits for it."""

    def __init__(self) -> None:
        self._frame = 0
        self._shown = asyncio.Event()
        self._awaited = 0
        self.travels = 0  # how many presses of Back and Forward the state has followed

    def connect(
        self,
        explorer: ExplorerPage,
        sheet: Sheet,
        browser: Browser,
        controls: Callable[[], tuple[Parts, dict[str, object]]],
    ) -> None:
        """`controls` gives the sheet's states, and its parts apart from those that go with the pictures."""
        self._explorer, self._sheet, self._browser, self._controls = explorer, sheet, browser, controls
        session = explorer.session
        self.redraw = Redraw(session.tasks, self._draw)
        session.param.watch(
            self.refresh, [name for name in session.param if name != "name"], onlychanged=False
        )

    def refresh(self, *_: object) -> None:
        self._shown.clear()
        self.redraw.request()

    async def painted(self) -> None:
        self._awaited += 1
        try:
            if not self.redraw.busy:
                self.refresh()
            with suppress(TimeoutError):
                async with asyncio.timeout(PAINT_SECONDS):  # wait_for can swallow the cancel from Pause.
                    await self._shown.wait()
        finally:
            self._awaited -= 1

    def acknowledge(self, frame: int) -> None:
        if frame == self._frame:
            self._shown.set()

    async def _draw(self) -> None:
        session = self._explorer.session
        link, travels = session.run and session.link, self.travels
        parts, states = self._controls()
        show = await self._explorer.compose(self._sheet)
        with self._sheet.batch():
            self._sheet.write(parts | show(), states)
            if link:
                self._frame += 1
                frame = [self._frame, link.step, self._awaited > 0, travels]
                self._browser.param.update(query=links.to_query(link), frame=frame)
