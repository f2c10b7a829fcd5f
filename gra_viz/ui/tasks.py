"""One visitor's work on the event loop."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable, Coroutine
from typing import Any

from solver.errors import Refusal

log = logging.getLogger("gra_viz")


class Tasks:
    """One visitor's work on the event loop, all of which ends when the tab closes."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._running: set[asyncio.Task[Any]] = set()
        self._closed = False

    def start(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        task = asyncio.ensure_future(work)
        self._running.add(task)
        task.add_done_callback(self._finished)
        if self._closed:
            task.cancel()
        return task

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        error = None if task.cancelled() or self._closed else task.exception()
        if error is not None:
            self.failed(error)

    def failed(self, error: BaseException) -> None:
        """A refusal is advice for the visitor. Anything else is a fault of ours, and is logged."""
        if isinstance(error, Refusal):
            self._report(str(error))
        else:
            log.error("Unexpected failure", exc_info=error)
            self._report(f"Something went wrong: {type(error).__name__}: {error}")

    def close(self) -> None:
        self._closed = True
        for task in list(self._running):
            task.cancel()
