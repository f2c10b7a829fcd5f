"""Keeps the browser's picture equal to the session's state, drawing only what shows and what changed."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
import panel as pn

from gra_viz.app.browser import Browser
from gra_viz.pages.explorer import cards
from gra_viz.pages.explorer.cards import CANVASES, Showing
from gra_viz.pages.explorer.session import Session
from gra_viz.render.canvas import Canvas, Columns, path_data, picture_data
from gra_viz.runs import links
from gra_viz.scenes import palette
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.ui import pools
from gra_viz.ui.sheet import Sheet, batch, log

LARGEST_CANVAS = 8000
PAINT_SECONDS = 2.0
"""A tab that is hidden never paints; nothing waits for it longer than this."""


class Drawing(NamedTuple):
    """What a state looks like, ready to be shown."""

    pictures: dict[str, Picture]
    data: dict[str, dict[str, Columns]]
    parts: dict[str, str]
    state: tuple[object, ...] = ()


def reported_font(report: dict[str, Any]) -> float:
    """The size of the page's type in pixels, from a sheet's "resize" action."""
    font = np.nan_to_num(float(report["font"]), nan=13)  # a sheet that has left the page has none
    return float(np.clip(font, 8, 60))


def viewports(report: dict[str, Any]) -> dict[str, Viewport]:
    """From a sheet's "resize" action, for the canvases that are showing."""
    font = reported_font(report)
    return {
        name: Viewport(min(float(width), LARGEST_CANVAS), min(float(height), LARGEST_CANVAS), font)
        for name, (width, height) in report["sizes"].items()
        if width >= 40 and height >= 40
    }


class Screen:
    """Changes are gathered, and a state that is overtaken while the last one is drawn is never drawn."""

    def __init__(self) -> None:
        self.canvases = {name: Canvas(name, axes) for name, axes in CANVASES.items()}
        self.pictures: dict[str, Picture] = {}
        self._viewports: dict[str, Viewport] = {}
        self._drawn: tuple[object, ...] = ()
        self._drawing: asyncio.Task[None] | None = None
        self._stale = False
        self._frame = 0
        self._shown = asyncio.Event()
        self._awaited = 0

    def panes(self) -> dict[str, Any]:
        return {name: pn.pane.Bokeh(canvas.figure, margin=0) for name, canvas in self.canvases.items()}

    def connect(
        self,
        session: Session,
        sheet: Sheet,
        browser: Browser,
        controls: Callable[[], tuple[dict[str, str], dict[str, str]]],
    ) -> None:
        """`controls` gives the sheet's other parts, and its states."""
        self._session, self._sheet, self._browser, self._controls = session, sheet, browser, controls
        session.param.watch(
            self.refresh, [name for name in session.param if name != "name"], onlychanged=False
        )

    def resize(self, report: dict[str, Any]) -> None:
        self._viewports = {name: viewport for name, viewport in viewports(report).items() if name in CANVASES}
        self.refresh()

    def hit(self, place: list[Any] | None) -> Selection | None:
        picture = self.pictures.get(place[0]) if place else None
        return picture.hit(float(place[1]), float(place[2])) if place and picture else None

    def refresh(self, *_: object) -> None:
        self._stale = True
        self._shown.clear()
        if self._drawing is None or self._drawing.done():
            self._drawing = self._session.tasks.start(self._draw())

    async def painted(self) -> None:
        self._awaited += 1
        try:
            if self._drawing is None or self._drawing.done():
                self.refresh()
            with suppress(TimeoutError):
                async with asyncio.timeout(PAINT_SECONDS):  # wait_for can swallow the cancel from Pause
                    await self._shown.wait()
        finally:
            self._awaited -= 1

    def acknowledge(self, frame: int) -> None:
        if frame == self._frame:
            self._shown.set()

    async def _draw(self) -> None:
        session = self._session
        while self._stale:
            self._stale = False
            theme, drawing, link = session.theme, None, session.run and session.link
            parts, states = self._controls()
            if link and session.view.page == "explorer":
                showing = Showing(session.moment, session.view, session.solved)
                with self._reporting_failure():
                    drawing = await pools.quick.run(
                        self._compose, showing, dict(self._viewports), theme, session.hover
                    )
            with batch(self._sheet):
                if drawing:
                    with self._reporting_failure():
                        self._show(drawing, theme)
                        parts |= drawing.parts
                self._sheet.param.update(parts={**self._sheet.parts, **parts}, states=states)
                if link:
                    self._frame += 1
                    frame = [self._frame, link.step, self._awaited > 0]
                    self._browser.param.update(query=links.to_query(link), frame=frame)

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        """The controls are still drawn. A notice redraws, so the same one must not be given twice."""
        try:
            yield
        except Exception as error:
            if (failure := f"This step cannot be drawn: {error!r}") != self._session.notice:
                log.exception(failure)
                self._session.notify(failure)

    def _show(self, drawing: Drawing, theme: str) -> None:
        self._drawn = ()  # a failure part of the way through leaves the canvases showing no one state
        for name, data in drawing.data.items():
            self.canvases[name].show(drawing.pictures[name], data, theme)
        self.pictures, self._drawn = drawing.pictures, drawing.state

    def _compose(
        self, showing: Showing, sizes: dict[str, Viewport], theme: str, hover: Selection | None
    ) -> Drawing:
        moment, view, solved = showing
        state = (moment, view.ladder, view.population, solved, theme)
        unchanged = self.pictures if state == self._drawn else {}
        pictures: dict[str, Picture] = {}
        data: dict[str, dict[str, Columns]] = {}
        for name, viewport in sizes.items():
            if name in unchanged and unchanged[name].viewport == viewport:
                pictures[name], data[name] = unchanged[name], {}
            else:
                pictures[name] = showing.picture(name, viewport)
                data[name] = picture_data(pictures[name], theme)
        spots = [
            (moment.level.resolve(view.selection), palette.SELECTED),
            (moment.level.resolve(hover), palette.HOVERED),
        ]
        for name, picture in pictures.items():
            marks = [path for spot, colour in reversed(spots) for path in picture.highlight(spot, colour)]
            data[name]["highlight"] = path_data(marks, theme)
        parts = cards.headers(showing, pictures, hover) | cards.legends(pictures) | cards.notes(showing)
        return Drawing(pictures, data, parts, state)
