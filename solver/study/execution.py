"""Runs a study's missing samples on an executor: threads here, or Dask's."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from itertools import islice
from typing import TYPE_CHECKING

from solver.errors import Refusal
from solver.runtime.cores import available_cores
from solver.study.base import Row, Study
from solver.study.cluster import Cluster, WrongRelease, unfit_workers
from solver.study.results import Results, identity
from solver.study.storage import appending, belongs
from solver.validation import whole_number

if TYPE_CHECKING:
    from distributed import Client

POLL_SECONDS = 0.1
DASK_BACKLOG = 5_000
"""Samples handed to the scheduler at a time. It queues them, so workers may join and leave as they like."""
MAX_FAILURES = 20
"""One sample that kills its workers should not stop the others, but this many mean that all will fail."""


class StudyFailed(RuntimeError):
    """Some samples could not be measured.

    Args:
        message: Which samples failed, and why.

    Attributes:
        results: The other samples, which the output file also has.
    """

    def __init__(self, message: str, results: Results) -> None:
        super().__init__(message)
        self.results = results


def run(
    study: Study,
    output: str | os.PathLike[str] | None = None,
    *,
    client: Client | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    cancel: threading.Event | None = None,
) -> Results:
    """Measure the samples of a study. Ctrl-C returns those that have finished.

    Args:
        study: An experiment, such as `Energy(sizes=[8])`.
        output: A file of results. Only the samples that it lacks are measured, and each is appended as it
            finishes.
        client: A Dask client that does the work, in place of local threads. It does not change the results.
        threads: The number of local threads, by default one for each usable core. It does not change the
            results.
        progress: A function that is called as `progress(done, total)` at the start and after each sample.
        cancel: An event that another thread sets to return the samples that have finished.

    Returns:
        All finished samples, those that `output` already had among them.

    Raises:
        StudyFailed: Some samples could not be measured.
        ResultsError: `output` holds something other than this study's results.
        Refusal: Both `client` and `threads` are given.
        TypeError: An argument has the wrong type.
    """
    if not isinstance(study, Study):
        raise TypeError(f"study must be an experiment, such as Energy(sizes=[8]), not {study!r}")
    if client is not None and not hasattr(client, "get_executor"):
        raise TypeError(f"client must be a distributed.Client, not {client!r}")
    if client is not None and threads is not None:
        raise Refusal("threads is for a local study: on Dask, each worker has its own number of threads")
    threads = available_cores() if threads is None else whole_number("threads", threads, 1, 1024)
    report = progress or (lambda done, total: None)
    failures: list[str] = []
    with ExitStack() as stack:
        rows, append = ([], None) if output is None else stack.enter_context(appending(output, study))
        done = set(map(identity, rows))
        missing = (sample for sample in study.identities() if sample not in done)
        finished = stack.enter_context(closing(_measure(study, missing, client, threads, cancel)))
        report(len(rows), study.total)
        with suppress(KeyboardInterrupt):
            for (size, number), future in finished:
                if future.cancelled():
                    failures.insert(0, "the Dask scheduler was lost, or cancelled the work")
                    break
                error = future.exception()
                if client is not None:
                    if error is None and not belongs(future.result(), study, size, number):
                        error = WrongRelease()
                    if isinstance(error, ImportError):  # Such a worker would fail every sample that it takes.
                        failures.insert(0, unfit_workers(client, error))
                        break
                if error is not None:
                    failures.append(
                        f"sample {number} of size {size} failed with {type(error).__name__}: {error}"
                    )
                    if len(failures) == MAX_FAILURES:
                        break
                    continue
                rows.append(future.result())
                if append:
                    append(rows[-1])
                report(len(rows), study.total)
    results = Results(study, rows)
    if failures:
        raise StudyFailed(f"{len(rows):,} of {study.total:,} samples are done, but {failures[0]}", results)
    return results


def _measure(
    study: Study,
    missing: Iterator[tuple[int, int]],
    client: Client | None,
    threads: int,
    cancel: threading.Event | None,
) -> Generator[tuple[tuple[int, int], Future[Row]], None, None]:
    """Each sample with its future, as it finishes. Closing the generator abandons the rest."""
    workers = _Threads(threads, study) if client is None else Cluster(client, study)
    backlog = 4 * threads if client is None else DASK_BACKLOG
    waiting: dict[Future[Row], tuple[int, int]] = {}
    finished: queue.SimpleQueue[Future[Row]] = queue.SimpleQueue()
    try:
        while not (cancel is not None and cancel.is_set() and finished.empty()):
            # A few at a time, so that the first results are written while the backlog fills.
            room = 0 if cancel is not None and cancel.is_set() else min(8, backlog - len(waiting))
            fresh = list(islice(missing, room))
            for sample in fresh:
                future = workers.submit(*sample)
                waiting[future] = sample
                future.add_done_callback(finished.put)
            if not waiting:
                return
            if not fresh and finished.empty():
                workers.idle()
            with suppress(queue.Empty):
                future = finished.get(timeout=0 if fresh else POLL_SECONDS)
                while True:
                    yield waiting.pop(future), future
                    future = finished.get_nowait()
    finally:
        workers.close()


class _Threads:
    """Hands one study's samples to local threads, as `Cluster` does to Dask."""

    def __init__(self, threads: int, study: Study) -> None:
        self._pool, self._study, self._stop = ThreadPoolExecutor(threads, "sample"), study, threading.Event()

    def submit(self, size: int, number: int) -> Future[Row]:
        return self._pool.submit(self._study.row, size, number, self._stop)

    def idle(self) -> None:
        """Local threads cannot leave, so there is nothing to look into."""

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown(wait=False, cancel_futures=True)
