"""The server's threads. Searches and pictures are made off the event loop, so that one visitor's long job
delays no other's step.
"""

from __future__ import annotations

import asyncio
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from gra_viz.runs import limits
from solver.errors import Refusal

Value = TypeVar("Value")
RETRY_SECONDS = 0.25


class Busy(Refusal):
    """Too many jobs are waiting."""


def _lower_priority() -> None:
    """Of this thread and those that it starts. Elsewhere than on Linux it would apply to the whole process."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(5)


class Pool:
    """Threads for one kind of job, with a bound on how many jobs may wait."""

    def __init__(self, name: str, threads: int, waiting: int | None = None, polite: bool = False) -> None:
        self.threads = threads
        self.load = 0  # jobs running or waiting
        self.last_asked = -math.inf
        self._most = None if waiting is None else threads + waiting
        self._executor = ThreadPoolExecutor(threads, name, _lower_priority if polite else None)
        self._lock = threading.Lock()

    @property
    def full(self) -> bool:
        """Whether a new job would have to wait."""
        return self.load >= self.threads

    async def run(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Cancelling the awaiting task drops a job that is still waiting. A running one needs its own signal."""
        with self._lock:
            if not self._has_room():
                raise Busy(
                    f"The server is busy with {self.load} long jobs: try again shortly. {limits.ADVICE}"
                )
            self.load += 1
            self.last_asked = time.monotonic()
        future = self._executor.submit(function, *arguments)
        future.add_done_callback(self._done)
        return await asyncio.wrap_future(future)

    async def run_patiently(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Wait for room in the queue, for work that the visitor has no way to ask for again."""
        while not self._has_room():
            await asyncio.sleep(RETRY_SECONDS)
        return await self.run(function, *arguments)

    def _has_room(self) -> bool:
        return self._most is None or self.load < self._most

    def _done(self, _: object) -> None:
        with self._lock:
            self.load -= 1


quick = Pool("quick", 4)
"""Steps and pictures of classroom-sized runs."""
background = Pool("background", 1, polite=True)
"""What nobody is waiting for: a run's outline and its reference energy."""
heavy = Pool("heavy", limits.HEAVY_JOBS, limits.WAITING_JOBS, polite=True)
"""Large runs, Continue, the tuned solver, exports and experiments."""


class RestingCancel(threading.Event):
    """The cancel signal for a heavy job that runs Python and not kernels, and so competes for the GIL.

    Such a job polls its signal often. While other visitors are stepping, polling also makes it rest.
    """

    _rested = 0.0

    def is_set(self) -> bool:
        now = time.monotonic()
        if now - quick.last_asked > 0.1:
            self._rested = now
        elif now - self._rested > 0.003:
            self.wait(min(4 * (now - self._rested), 0.5))
            self._rested = time.monotonic()
        return super().is_set()


def for_upload(content: bytes) -> Pool:
    """A small file is read at once, unless it is packed and so could be of any size."""
    packed = content.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK", b"MATLAB"))
    return quick if len(content) < 200_000 and not packed else heavy
