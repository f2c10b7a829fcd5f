"""Names the likely cause of a fault, from what controlled changes to the failing trials do."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.checking.examiner import Examiner
from solver.checking.generation import TrialSource
from solver.checking.rules import mistaken_rule
from solver.checking.shrinking import SMALL, descend
from solver.checking.trial import Trial

ENOUGH = 20
"""A function is said to be right on a kind of case only after it has passed this many of them."""


class Condition(NamedTuple):
    """A kind of case on which a function may be right, and the least change that makes a trial one of them."""

    topic: str
    words: str
    holds: Callable[[Trial], bool]
    impose: Callable[[Trial], Trial | None]


def likely_cause(examiner: Examiner, source: TrialSource) -> str:
    """Sentences that hold for every trial that was run, or "" if there are none to tell."""
    if unhandled := _unhandled_layouts(examiner):
        return unhandled
    limit = _parent_limit(examiner, source) or _size_limit(examiner)
    confirmed = [condition for condition in _conditions(examiner) if _confirmed(examiner, condition)]
    # The trials that tested a later condition may have refuted an earlier one.
    failing = examiner.trials(failed=True)
    by_topic: dict[str, str] = {}
    for condition in ([limit] if limit else []) + confirmed:
        if not any(map(condition.holds, failing)):
            by_topic.setdefault(condition.topic, condition.words)
    sentences = [f"It is {words}." for words in list(by_topic.values())[:2]]
    return " ".join(sentences + mistaken_rule(examiner))


def _unhandled_layouts(examiner: Examiner) -> str:
    """Advice for a function that raises on all graphs, or in all other dimensions, and on nothing else."""
    raised: dict[int, set[bool]] = {}
    for outcome in examiner.outcomes.values():
        raised.setdefault(len(outcome.trial.shape), set()).add(outcome.error is not None)
    handled = sorted(dim for dim, seen in raised.items() if seen == {False})
    if not handled or 0 in handled or len(examiner.smallest().shape) in handled:
        return ""
    if any(len(seen) > 1 for seen in raised.values()) or len(handled) == len(raised):
        return ""
    words = "lattice" if len(handled) == 4 else ",".join(f"{dim}d" for dim in handled)
    kind = "lattices" if len(handled) == 4 else f"{' and '.join(f'{dim}D' for dim in handled)} lattices"
    return f'It raises on every case except {kind}. If it is meant for those alone, set `only` to "{words}".'


def _confirmed(examiner: Examiner, condition: Condition) -> bool:
    """Whether no such case fails, and imposing the condition mends the cases that do."""
    failing = sorted(examiner.trials(failed=True), key=lambda trial: trial.complexity)
    # A condition on lattices says nothing of why a graph fails, and the smallest case is the one on show.
    if any(map(condition.holds, failing)) or condition.impose(failing[0]) is None:
        return False
    mended, stop = 0, examiner.work + 30_000
    for trial in failing[:20] + failing[20 :: len(failing) // 60 + 1]:
        varied = condition.impose(trial)
        if varied is not None and examiner.work < stop and examiner.scope.allows(varied):
            if examiner.fails(varied):
                return False
            mended += 1
    return mended >= 3 and sum(map(condition.holds, examiner.trials(failed=False))) >= ENOUGH


def _conditions(examiner: Examiner) -> Iterator[Condition]:
    """Within a topic the broadest condition comes first, since it says most."""
    for kind, holds, mend in (
        ("zero", lambda values: values != 0, lambda values: np.where(values == 0, 1.0, values)),
        ("negative", lambda values: values >= 0, np.abs),
        ("zero or negative", lambda values: values > 0, lambda values: np.abs(values) + (values == 0)),
        ("a fraction", lambda values: values % 1 == 0, lambda values: np.sign(values)),
    ):
        yield _on_couplings(kind, holds, mend)
    yield Condition(
        "fields",
        "right on every case without fields, wrong on some with them",
        lambda trial: not trial.fields.any(),
        lambda trial: replace(trial, fields=np.zeros(trial.size)),
    )
    yield Condition(
        "spins",
        "right whenever the first parent is all +1, wrong on some other cases",
        lambda trial: bool((trial.parents[0] > 0).all()),
        lambda trial: trial.with_parents(trial.parents * trial.parents[0]),
    )
    yield Condition(
        "parents",
        "right with two or more parents, wrong with one",
        lambda trial: trial.k > 1,
        lambda trial: trial.with_parents(trial.parents[[0, 0]]),
    )
    yield Condition(
        "layout",
        "right whenever every site has a bond, wrong on some cases with an isolated site",
        lambda trial: len(np.unique(trial.ends)) == trial.size,
        lambda trial: _padded(trial, [2] * len(trial.shape)) if trial.size == 1 else _connected(trial),
    )
    yield Condition(
        "layout",
        "right on every connected graph, wrong on disconnected ones",
        lambda trial: bool(trial.lattice) or not any(trial.pieces),
        _connected,
    )
    yield Condition(
        "layout",
        "right on every lattice, wrong on graphs that are not lattices",
        lambda trial: bool(trial.lattice),
        lambda trial: trial.on_lattice(trial.grid, False),
    )
    yield _on_lattices(
        "boundary",
        "right on every open lattice, wrong on periodic ones",
        lambda trial: not trial.periodic,
        lambda trial: trial.on_lattice(trial.grid, False),
    )
    yield _on_lattices(
        "boundary",
        "right on every periodic lattice, wrong on open ones",
        lambda trial: trial.periodic,
        lambda trial: trial.on_lattice(trial.grid, True),
    )
    yield from map(_on_sides, (2, 3))
    yield _on_lattices(
        "sides",
        "right on every lattice with equal sides, wrong on non-square ones",
        lambda trial: len(set(trial.shape)) == 1,
        lambda trial: _padded(trial, [max(trial.shape)] * len(trial.shape)),
    )
    right = sorted(set(examiner.scope.dimensions) - {len(one.shape) for one in examiner.trials(failed=True)})
    # Nearly any program is right on a chain, so that alone points to nothing.
    if right and right != [1]:
        yield _on_lattices(
            "dimensions",
            f"right on every {' or '.join(f'{dim}D' for dim in right)} lattice, wrong in other dimensions",
            lambda trial: len(trial.shape) in right,
            lambda trial: trial.on_lattice(_in_dimensions(trial.grid, right[-1]), trial.periodic),
        )


def _on_couplings(kind: str, holds: Callable[..., np.ndarray], mend: Callable[..., np.ndarray]) -> Condition:
    return Condition(
        "couplings",
        f"right whenever no coupling is {kind}, wrong on some cases where one is",
        lambda trial: bool(holds(trial.couplings).all()),
        lambda trial: replace(trial, couplings=mend(trial.couplings)),
    )


def _on_lattices(
    topic: str, words: str, holds: Callable[[Trial], bool], impose: Callable[[Trial], Trial | None]
) -> Condition:
    return Condition(
        topic,
        words,
        lambda trial: bool(trial.lattice) and holds(trial),
        lambda trial: impose(trial) if trial.lattice else None,
    )


def _on_sides(least: int) -> Condition:
    short = " or ".join(map(str, range(1, least)))
    return _on_lattices(
        "sides",
        f"right on every lattice whose sides are at least {least}, wrong on some with a side of {short}",
        lambda trial: min(trial.shape) >= least,
        lambda trial: _padded(trial, [least] * len(trial.shape)),
    )


def _padded(trial: Trial, sides: list[int]) -> Trial | None:
    """The lattice grown to at least these sides by repeating its last layers, which keeps its clusters."""
    if not sides or np.prod(np.maximum(sides, trial.shape)) > 1500:
        return None
    widths = [(0, max(0, wanted - side)) for wanted, side in zip(sides, trial.shape, strict=True)]
    return trial.on_lattice(np.pad(trial.grid, widths, mode="edge"), trial.periodic)


def _in_dimensions(grid: np.ndarray, dim: int) -> np.ndarray:
    return grid.reshape(
        (1,) * (dim - grid.ndim) + grid.shape if dim > grid.ndim else (*grid.shape[: dim - 1], -1)
    )


def _connected(trial: Trial) -> Trial:
    firsts = np.unique(trial.pieces, return_index=True)[1]
    bridges = np.column_stack([firsts[:-1], firsts[1:]])
    return trial.with_bonds(
        np.vstack([trial.ends, bridges]), np.append(trial.couplings, np.ones(len(bridges)))
    )


def _parent_limit(examiner: Examiner, source: TrialSource) -> Condition | None:
    """The most parents with which nothing fails, after a search for a failure with just that many."""
    while True:
        failing = sorted(examiner.trials(failed=True), key=lambda trial: (trial.k, trial.size))
        most = failing[0].k - 1
        # One parent makes no wall, so being right with one points to nothing.
        if most < 2:
            return None
        cut = (
            trial.with_parents(trial.parents[rows])
            for trial in failing[:: len(failing) // 40 + 1]
            for rows in (slice(most), slice(-most, None))
        )
        drawn = (source.draw(size, most) for size in (4, 9, 16, 36) * 40 + (failing[0].size,) * 10)
        found = next(filter(examiner.fails, itertools.chain(cut, drawn)), None)
        if found is None:
            words = f"right up to {most} parents, wrong with {most + 1}"
            return Condition("parents", words, lambda trial: trial.k <= most, lambda _: None)  # noqa: B023
        descend(examiner, found)


def _size_limit(examiner: Examiner) -> Condition | None:
    """A limit that only large cases pass, such as that of a byte or of the recursion."""
    best = examiner.smallest()
    if best.size <= SMALL:
        return None
    # The same layout with few clusters and with small ones tells the three measures apart.
    sites = np.arange(best.size)
    for flipped in (sites < 0, sites == 0, sites == sites[-1], sites % 2 == 1):
        examiner.fails(best.with_parents(np.where([sites < 0, flipped], -1, 1)))
    failing, passing = examiner.trials(failed=True), examiner.trials(failed=False)
    measures: dict[str, Callable[[Trial], int]] = {
        "clusters": lambda trial: max(trial.clusters) + 1,
        "sites in a cluster": lambda trial: max(Counter(trial.clusters).values()),
        "sites": lambda trial: trial.size,
    }
    for unit, measure in measures.items():
        least = min(map(measure, failing))
        if least > SMALL:
            most = max((value for value in map(measure, passing) if value < least), default=0)
            if most > SMALL / 2:
                words = f"right up to {most} {unit}, wrong with {least}"
                return Condition("size", words, lambda trial: measure(trial) <= most, lambda _: None)  # noqa: B023
    return None
