"""Shares jobs out among threads, including the jobs that a job makes."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from solver.watch import Watch

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class Team:
    """Keeps up to `threads` threads at work, of which the first caller is one.

    A thread that has run out of jobs counts as idle while it waits for the others. So towards the end, the
    last long job gets help with its own smaller ones.
    """

    def __init__(self, watch: Watch, threads: int) -> None:
        self._watch, self.idle = watch, threads - 1
        self._lock = threading.Lock()
        # The pool starts a thread only when it has none free. Those that wait must not use up its limit.
        self._pool = ThreadPoolExecutor(threads * threads, "solver")

    def map(self, work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> list[Outcome]:
        """The outcomes, in the order of the jobs. Once the watch stops, none but the first job begins."""
        numbered, lock = enumerate(jobs), threading.Lock()
        upcoming = next(numbered, None)
        outcomes: dict[int, Outcome] = {}
        helpers: list[Future[None]] = []

        def drain() -> None:
            nonlocal upcoming
            try:
                while True:
                    with lock:
                        if upcoming is None or (upcoming[0] > 0 and self._watch.stopped):
                            return
                        (number, job), upcoming = upcoming, next(numbered, None)
                        if upcoming is not None and self._recruit():
                            helpers.append(self._pool.submit(drain))
                    outcomes[number] = work(job)
            except BaseException:
                if helpers:  # or the error would wait until the others have finished
                    self._watch.halt("interrupted")
                raise
            finally:
                self._add_idle(1)

        try:
            drain()
            for helper in helpers:
                helper.result()
        finally:
            self._add_idle(-1)
        return [outcomes[number] for number in range(len(outcomes))]

    def _recruit(self) -> bool:
        with self._lock:
            available = self.idle > 0
            self.idle -= available
            return available

    def _add_idle(self, count: int) -> None:
        with self._lock:
            self.idle += count
