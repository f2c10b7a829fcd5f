"""The lesson's page. The browser turns its stops by itself, and asks only for each stop's data."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import panel as pn
import param

from gra_viz import compat
from gra_viz.lesson.book import SCRIPT, STYLE, Book
from gra_viz.render.html import source
from gra_viz.runs.links import Link
from gra_viz.ui import pools
from gra_viz.ui.sheet import Action
from gra_viz.ui.tasks import Tasks, log
from solver.errors import Refusal


class LessonView(compat.Component):
    """The lesson's app in the browser. It calls the actions "load", "moved" and "explore" with a stop's index."""

    contents = param.List()
    wanted = param.List(
        default=[0, 0], doc="The stop to go to, and a count that makes each such wish a change."
    )
    look = param.Dict(default={})
    owns_page = param.Boolean(doc="Whether it hears the keys of the whole window.")

    _esm = str(SCRIPT + source(Path(__file__).with_name("live.js")))

    def __init__(self, actions: Mapping[str, Action]) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, stylesheets=[str(STYLE)])
        self._actions = actions

    def reply(self, **message: object) -> None:
        self._send_msg(message)

    async def _handle_msg(self, message: Any) -> None:
        action, index = self._actions.get(message["action"]), message.get("value")
        if action and type(index) is int and 0 <= index < len(self.contents):
            action(index)


class LessonPage(pn.viewable.Viewer):
    """One visitor's lesson. It shows nothing until it is given a book."""

    dark = param.Boolean()
    projector = param.Boolean()
    stop = param.Integer(doc="The index of the stop on show.")

    def __init__(self, open_link: Callable[[Link], object]) -> None:
        super().__init__()
        self._open_link, self._tasks = open_link, Tasks(log.warning)
        self._building: asyncio.Task[None] | None = None
        self.view = LessonView(
            {
                "load": lambda index: self._tasks.start(self._load(index)),
                "moved": lambda index: setattr(self, "stop", index),
                "explore": lambda index: self._open_link(self._book.links[index]),
            }
        )
        self._restyle()

    def __panel__(self) -> LessonView:
        return self.view

    def read(self, book: Book, owns_page: bool) -> None:
        self._book = book
        self.view.param.update(contents=book.contents, owns_page=owns_page)

    def go(self, index: int) -> None:
        """The browser is not told of its own moves, whose echoes would undo later ones."""
        if index != self.stop:
            self.stop = index
            self.view.wanted = [index, self.view.wanted[1] + 1]

    def close(self) -> None:
        self._tasks.close()

    @param.depends("dark", "projector", watch=True)
    def _restyle(self) -> None:
        self.view.look = {"theme": "dark" if self.dark else "light", "projector": self.projector}

    async def _load(self, index: int) -> None:
        try:
            self.view.reply(index=index, page=await built(self._book, index))
        except Exception as error:
            if not isinstance(error, Refusal):
                log.exception("A lesson's stop cannot be built")
            self.view.reply(index=index, fault=f"This stop cannot be shown. {error}")
        self._building = self._building or self._tasks.start(self._build_ahead())

    async def _build_ahead(self) -> None:
        """One stop at a time, so that a stop that somebody is waiting for is soon taken up."""
        count = len(self._book.stops)
        for index in range(self.stop + 1, self.stop + count):
            with suppress(Exception):  # It is reported to whoever opens that stop.
                await built(self._book, index % count)


_builder = pools.Pool("lesson", 1, polite=True)
"""With one thread, a class that opens a stop together builds it once."""


async def built(book: Book, index: int) -> str:
    return book.pages.get(index) or await _builder.run(book.page, index)
