"""Shares jobs out among threads, including the jobs that a job makes."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Generic, TypeVar

from solver.watch import Watch

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class _Task(Generic[Job, Outcome]):
    """The state of one call of `Team.map`."""

    def __init__(self, work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> None:
        self.work, self.jobs, self.lock = work, enumerate(jobs), threading.Lock()
        self.outcomes: dict[int, Outcome] = {}
        self.helpers: list[Future[None]] = []


class Team:
    """Keeps up to `threads` threads at work, of which the first caller is one.

    A thread that has run out of jobs counts as idle while it waits for the others. So towards the end, the
    last long job gets help with its own smaller ones.
    """

    def __init__(self, watch: Watch, threads: int) -> None:
        self._watch, self.idle = watch, threads - 1
        self._lock = threading.Lock()
        # The pool starts a thread only when it has none free. Those that wait must not use up its limit.
        self._pool = ThreadPoolExecutor(8 * threads, "solver")

    def map(self, work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> list[Outcome]:
        """The outcomes, in the order of the jobs. Once the watch stops, none but the first job begins."""
        task = _Task(work, jobs)
        self._drain(task, self._next(task))
        if task.helpers:
            self._add_idle(1)
            for helper in task.helpers:
                helper.result()
            self._add_idle(-1)
        return [task.outcomes[number] for number in range(len(task.outcomes))]

    def _next(self, task: _Task[Job, Outcome]) -> tuple[int, Job] | None:
        """A numbered job for this thread. The idle threads get theirs now, before a job can claim their help."""
        with task.lock:
            stopped = self._watch.stopped
            own = None if stopped and task.outcomes else next(task.jobs, None)
            if own is not None and self.idle > 0 and not stopped:
                with self._lock:
                    handed = list(islice(task.jobs, max(0, self.idle)))
                    self.idle -= len(handed)
                for job in handed:
                    task.helpers.append(self._pool.submit(self._help, task, job))
            return own

    def _drain(self, task: _Task[Job, Outcome], job: tuple[int, Job] | None) -> None:
        try:
            while job is not None:
                task.outcomes[job[0]] = task.work(job[1])
                job = self._next(task)
        except BaseException:
            with task.lock:
                if task.helpers:  # or the error would wait until the others have finished
                    self._watch.halt("interrupted")
            raise

    def _help(self, task: _Task[Job, Outcome], job: tuple[int, Job]) -> None:
        self._drain(task, job)
        self._add_idle(1)

    def _add_idle(self, count: int) -> None:
        with self._lock:
            self.idle += count
