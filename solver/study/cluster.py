"""What a study needs on Dask: workers that run this very release, and that stop when the study does."""

from __future__ import annotations

import pickle
import time
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.study.base import Row, Study

if TYPE_CHECKING:
    from distributed import Client

PATIENCE_SECONDS = 10.0
"""A study that is waiting asks the scheduler this often whether it has any workers."""


class WrongRelease(ImportError):
    """A worker's solver is not the one that the study runs."""


class Cluster:
    """Hands one study's samples to a Dask client."""

    def __init__(self, client: Client, study: Study) -> None:
        from distributed.protocol.pickle import dumps

        self._client, self._study = client, dumps(study)
        # Not pure: a key shared with an earlier study would bring back that study's error or timing.
        self._executor = client.get_executor(pure=False)
        self._asked, self._deserted = time.monotonic(), False

    def submit(self, size: int, number: int) -> Future[Row]:
        call = _sealed(_measure, release(), self._study, size, number)
        try:
            return self._executor.submit(pickle.loads, call)
        except (
            Exception
        ):  # Dask refuses work once its scheduler is gone, with an error of no particular class.
            lost: Future[Row] = Future()
            lost.cancel()
            return lost

    def idle(self) -> None:
        """Say so, once each time, when there is nobody to wait for. Workers may still be in a batch queue."""
        if time.monotonic() < self._asked + PATIENCE_SECONDS or self._client.status != "running":
            return
        self._asked, was_deserted = time.monotonic(), self._deserted
        with suppress(OSError):  # A lost scheduler cancels the samples, which is reported.
            self._deserted = not self._client.nthreads()
        if self._deserted and not was_deserted:
            warnings.warn("The Dask scheduler has no workers. The study waits for one.", stacklevel=1)

    def close(self) -> None:
        if self._client.status == "running":
            self._executor.shutdown(wait=False)


def unfit_workers(client: Client, error: BaseException) -> str:
    """Which workers cannot run this study, and why, after a sample failed with `error` on one of them."""
    answers: dict[str, object] = {}
    with suppress(OSError):
        answers = client.run(pickle.loads, _sealed(_require_release, release()), on_error="return")
    unfit = [(f"the Dask worker {address}", answer) for address, answer in sorted(answers.items()) if answer]
    worker, cause = unfit[0] if unfit else ("a Dask worker", error)
    if isinstance(cause, ImportError) and cause.name == "solver":
        state = "does not have gra-viz"
    elif isinstance(cause, WrongRelease) or (isinstance(cause, ImportError) and cause.name == __name__):
        state = "has another release of gra-viz"
    else:
        state = f"cannot import gra-viz's solver ({cause})"
    others = f", and {len(unfit) - 1:,} more cannot run the study either" if unfit[1:] else ""
    return f"{worker} {state}{others}: install the same release on every worker, and restart them"


@cache
def release() -> int:
    """A digest of the solver's sources, since two checkouts with one version number can differ."""
    root = Path(__file__).parents[1]
    names = sorted(file.relative_to(root).as_posix() for file in root.rglob("*.py"))
    modules = (name for name in names if all(map(str.isidentifier, name.removesuffix(".py").split("/"))))
    return zlib.crc32(b"".join((root / name).read_bytes().replace(b"\r\n", b"\n") for name in modules))


def _sealed(function: Callable[..., object], *arguments: object) -> bytes:
    """Bytes that `pickle.loads` turns into the result of a call.

    A worker that cannot unpickle a task dies of it, and so may the scheduler. Sealed, the call is unpickled
    inside the task, where a missing module is an ordinary error that comes back to the study.
    """

    class Call:
        """Is pickled as the call itself."""

        def __reduce__(self) -> tuple[Any, ...]:
            return function, arguments

    return pickle.dumps(Call())


def _require_release(wanted: int) -> None:
    if release() != wanted:
        raise WrongRelease


def _measure(wanted: int, study: bytes, size: int, number: int) -> Row:
    _require_release(wanted)
    return pickle.loads(study).row(size, number, _Unwanted())


class _Unwanted:
    """Stands in for an Event that is set once nobody waits for the current task.

    Dask cannot stop a running task. It only marks it, when its client cancels it, disconnects or is killed.
    """

    def __init__(self) -> None:
        from distributed import get_worker

        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return self._task.state == "cancelled"
