"""The loop that keeps a page equal to its state."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable

from gra_viz.ui.tasks import Tasks


class Redraw:
    """Calls `draw` once for any number of changes. A state that is overtaken meanwhile is never drawn."""

    def __init__(self, tasks: Tasks, draw: Callable[[], Awaitable[None]]) -> None:
        self._tasks, self._draw = tasks, draw
        self._stale = False
        self._loop: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        return self._loop is not None and not self._loop.done()

    def request(self, *_: object) -> None:
        """Say that the state has changed. It ignores its arguments, so that it can watch a parameter."""
        self._stale = True
        if not self.busy:
            self._loop = self._tasks.start(self._run())

    async def finish(self) -> None:
        """Wait until the page is up to date."""
        if self._loop:
            await asyncio.wait([self._loop])

    async def _run(self) -> None:
        while self._stale:
            self._stale = False
            await self._draw()
