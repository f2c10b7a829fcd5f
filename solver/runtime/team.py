"""Shares jobs out among threads, including the jobs that a job makes."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from solver.runtime.control import SearchControl
from solver.runtime.cores import set_free, steer_away

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class _Wait:
    """A thread's wait for others, during which it can be handed jobs."""

    def __init__(self, thread: int, others: int = 0) -> None:
        self.thread, self.others = thread, others
        self._inbox: SimpleQueue[tuple[_Handed | None, set[int]]] = SimpleQueue()

    def wake(self, handed: _Handed | None) -> None:
        self._inbox.put((handed, steer_away(self.thread)))

    def sleep(self) -> _Handed | None:
        handed, cores = self._inbox.get()
        set_free(cores)
        return handed


class _Task(_Wait, Generic[Job, Outcome]):
    """One call of `Team.map`, whose caller waits for its helpers."""

    def __init__(self, work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> None:
        super().__init__(threading.get_native_id())
        self.work, self.jobs, self.lock = work, enumerate(jobs), threading.Lock()
        self.outcomes: dict[int, Outcome] = {}
        self.errors: list[BaseException] = []


_Handed = tuple[_Task[Any, Any], tuple[int, Any]]
"""A task, and the first of its numbered jobs that a helper is to do."""


class Team:
    """Keeps up to `threads` threads at work, of which the first caller is one.

    A thread that has run out of jobs is idle while it waits for the others. So towards the end, the last long
    job gets help with its own smaller ones. A job waits only for jobs that began later, so none waits forever.
    """

    def __init__(self, control: SearchControl, threads: int = 1) -> None:
        self._control, self.threads = control, threads
        self._waiting: list[_Wait] = []
        self._helpers: dict[threading.Thread, _Wait] = {}
        self._lock = threading.Lock()

    @property
    def idle(self) -> int:
        return len(self._waiting) + self.threads - 1 - len(self._helpers)

    def lead(self, work: Callable[[], None]) -> None:
        """Do `work`, and then end the helpers."""
        try:
            work()
        finally:
            with self._lock:
                for life in self._helpers.values():
                    self._release(life)
            for helper in self._helpers:
                helper.join()

    def map(self, work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> list[Outcome]:
        """The outcomes, in the order of the jobs. Once the control stops, none but the first job begins."""
        task = _Task(work, jobs)
        self._drain(task, None)
        if task.others:
            self._serve(task)
        if task.errors:
            raise task.errors[0]
        return [task.outcomes[number] for number in range(len(task.outcomes))]

    def take_turns(self, jobs: list[Iterator[Outcome]]) -> list[Outcome]:
        """The last outcome of each, or of those begun before a stop.

        The jobs advance in turn, a stage at a time. So the threads finish a stage apart, not a whole job.
        """
        queue, outcomes = deque(enumerate(jobs)), {}

        def advance(_: int) -> None:
            while not self._control.stopped:
                try:
                    number, stages = queue.popleft()
                except IndexError:  # the other threads hold all that are left
                    return
                with suppress(StopIteration):
                    outcomes[number] = next(stages)
                    queue.append((number, stages))

        self.map(advance, range(min(self.threads, len(jobs))))
        return [outcomes[number] for number in sorted(outcomes)]

    def _drain(self, task: _Task[Job, Outcome], job: tuple[int, Job] | None) -> None:
        try:
            while job := job or self._next(task):
                task.outcomes[job[0]] = task.work(job[1])
                job = None
        except BaseException as error:
            task.errors.append(error)
            if task.others:  # or the error would wait until they have finished
                self._control.halt("interrupted")

    def _next(self, task: _Task[Job, Outcome]) -> tuple[int, Job] | None:
        """A numbered job for this thread. The idle threads get theirs now, before a job can claim their help."""
        with task.lock:
            stopped = self._control.stopped
            own = None if stopped and task.outcomes else next(task.jobs, None)
            if own is not None and self.idle and not stopped:
                with self._lock:
                    for job in islice(task.jobs, self.idle):
                        wait = self._waiting.pop() if self._waiting else self._start_helper()
                        task.others += 1
                        wait.wake((task, job))
            return own

    def _start_helper(self) -> _Wait:
        life = _Wait(0, others=1)  # it waits for the leader
        helper = threading.Thread(target=lambda: self._serve(life, life.sleep()), name="solver", daemon=True)
        helper.start()
        life.thread = helper.native_id or 0
        self._helpers[helper] = life
        return life

    def _serve(self, wait: _Wait, handed: _Handed | None = None) -> None:
        """Take the jobs that are handed to this thread, until its wait is over."""
        while True:
            if handed:
                self._drain(*handed)
            with self._lock:
                if handed:
                    self._release(handed[0])
                if not wait.others:
                    return
                self._waiting.append(wait)
            del handed  # its outcomes may be as large as the population
            handed = wait.sleep()

    def _release(self, wait: _Wait) -> None:
        wait.others -= 1
        if not wait.others and wait in self._waiting:
            self._waiting.remove(wait)
            wait.wake(None)
