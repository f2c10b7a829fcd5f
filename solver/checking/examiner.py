"""Runs the user's functions on trials, and remembers how each went."""

from __future__ import annotations

import copy
import inspect
import sys
import sysconfig
import traceback
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solver.checking.scope import Scope
from solver.checking.terms import first_difference
from solver.checking.trial import Trial, numbered


class Outcome(NamedTuple):
    """How one trial went. Wrong labels need no `finding`, because `check_clusters` words it."""

    trial: Trial
    failed: bool
    clusters: Any = None
    partition: list[int] | None = None
    finding: str = ""
    error: traceback.TracebackException | None = None


class _Raised(Exception):
    """Carries what the user's code raised, as its cause, so that our own errors are not blamed on it."""


class Examiner:
    """The functions under test, with the outcome of every trial so far and a measure of the work done."""

    def __init__(self, function: Callable[..., Any], renormalize: Callable[..., Any] | None, scope: Scope):
        self.function, self.renormalize, self.scope = function, renormalize, scope
        self.outcomes: dict[Hashable, Outcome] = {}
        self.work = 0

    def fails(self, trial: Trial) -> bool:
        """A trial outside the scope is not run, and does not fail."""
        if trial.identity not in self.outcomes:
            if not self.scope.allows(trial):
                return False
            # Work is counted and not timed, so that a busy machine finds the same case.
            self.work += 30 + trial.size
            self.outcomes[trial.identity] = self._run(trial)
        return self.outcomes[trial.identity].failed

    def trials(self, *, failed: bool) -> list[Trial]:
        return [outcome.trial for outcome in self.outcomes.values() if outcome.failed == failed]

    def smallest(self) -> Trial:
        return min(self.trials(failed=True), key=lambda trial: trial.complexity)

    def _run(self, trial: Trial) -> Outcome:
        clusters, partition, who = None, None, "The function"
        try:
            returned = _call(self.function, trial.instance(), trial.parents.copy())
            if isinstance(returned, Iterator):
                returned = _call(list, returned)
            # The function may write its next answer into the same array.
            clusters = copy.copy(returned) if isinstance(returned, np.ndarray | list | dict) else returned
            labels = _flat_labels(trial, returned)
            if isinstance(labels, str):
                return Outcome(trial, True, clusters, finding=f"The function returned {labels}.")
            if not isinstance(returned, np.ndarray | Mapping):
                clusters = labels
            partition = numbered(labels)
            if partition != trial.clusters or self.renormalize is None:
                return Outcome(trial, partition != trial.clusters, clusters, partition)
            who = "renormalize"
            result = _call(self.renormalize, trial.instance(), trial.parents.copy(), returned)
            who = "The function that raises block spins"
            finding = first_difference(trial, labels, result, _call)
            return Outcome(trial, bool(finding), clusters, partition, finding)
        except _Raised as raised:
            error = raised.__cause__
            assert error is not None
            summary = traceback.TracebackException.from_exception(error, lookup_lines=False)
            said = traceback.format_exception_only(type(error), error)
            line = next((line for line in said if not line.startswith(" ")), said[0]).splitlines()[0]
            return Outcome(trial, True, clusters, partition, f"{who} raised {line.rstrip('. :')}.", summary)


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call with the whole recursion limit to spend, so that a case does not depend on our own depth."""
    limit, depth, frame = sys.getrecursionlimit(), 0, inspect.currentframe()
    while frame:
        depth, frame = depth + 1, frame.f_back
    lent = min(limit + depth, 2**31 - 1)
    sys.setrecursionlimit(lent)
    try:
        return function(*arguments)
    except (Exception, SystemExit) as error:
        raise _Raised from error
    finally:
        if sys.getrecursionlimit() == lent:
            sys.setrecursionlimit(limit)


def _flat_labels(trial: Trial, returned: Any) -> list[Hashable] | str:
    """One label for each site, or else words for what was returned."""
    wanted = f"where one label for each site, {trial.size} in all, was expected"
    if isinstance(returned, Mapping):
        if missing := [site for site in range(trial.size) if site not in returned]:
            return f"a mapping with no label for site {missing[0]}"
        labels = [returned[site] for site in range(trial.size)]
    elif isinstance(returned, np.ndarray):
        if returned.shape not in (trial.grid.shape, (1, trial.size)) and returned.shape[:1] != (trial.size,):
            return f"an array of shape {returned.shape}, {wanted}"
        labels = (np.asarray(returned).ravel() if returned.size == trial.size else returned).tolist()
    elif isinstance(returned, Iterable) and not isinstance(returned, Set):
        labels = rows = _call(list, returned)
        for outer, side in enumerate(trial.shape[1:]):
            regular = all(isinstance(row, list | np.ndarray) and _length(row) == side for row in rows)
            if not regular or len(rows) != np.prod(trial.shape[: outer + 1]):
                break
            rows = [item for row in rows for item in row]
        else:
            labels = rows
    else:
        return f"{'None' if returned is None else f'an object of type {type(returned).__name__}'}, {wanted}"
    if len(labels) != trial.size:
        return f"a sequence of length {len(labels)}, {wanted}"
    labels = [tuple(label) if isinstance(label, list) else label for label in labels]
    try:
        set(labels)
    except TypeError as error:
        return f"a label that is not hashable ({error})"
    # As in `check_clusters`, every NaN is the same label.
    return [label if label == label else np.nan for label in labels]


def _length(row: list[Any] | np.ndarray) -> int:
    return len(row) if isinstance(row, list) or row.ndim else -1


def own_traceback(error: traceback.TracebackException) -> str:
    """The traceback, without the frames of the solver, of Python's library and of installed packages."""
    ours = Path(__file__).parents[1]
    libraries = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    outside = [Path(frame.filename) for frame in error.stack if not Path(frame.filename).is_relative_to(ours)]

    def own(frame: traceback.FrameSummary) -> bool:
        path = Path(frame.filename)
        if path.is_relative_to(ours):
            return False
        # The function under test may itself be part of an installed package.
        beside = bool(outside) and path.parent == outside[0].parent
        return beside or not any(map(path.is_relative_to, libraries))

    link: traceback.TracebackException | None = error
    while link is not None:
        link.stack = traceback.StackSummary.from_list([frame for frame in link.stack if own(frame)])
        link = link.__cause__ or link.__context__
    return "".join(error.format())
