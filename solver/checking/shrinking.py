"""Cuts a failing trial down to the fewest sites, and then the fewest parents, that still fail."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from solver.arrays import Integers
from solver.checking.examiner import Examiner
from solver.checking.generation import TrialSource
from solver.checking.trial import Trial

SMALL = 40
"""Up to this many sites, every single step is tried. A larger trial gets a few steps of each size."""

WORK = 150_000
"""What one descent may spend, in the units of `Examiner.work`."""


def shrink(examiner: Examiner, source: TrialSource) -> None:
    """Look for ever smaller failures, which the examiner keeps.

    A descent ends where no single step helps, which need not be the smallest case. So there is one from each
    kind of layout, and then new trials are drawn that are smaller than the best.
    """
    starts: dict[object, Trial] = {}
    for trial in sorted(examiner.trials(failed=True), key=lambda trial: trial.complexity):
        starts.setdefault((len(trial.shape), max(trial.shape, default=0) == trial.size), trial)
    stop = examiner.work + 2 * WORK
    for trial in starts.values():
        if examiner.work < stop:
            descend(examiner, trial)
    best = examiner.smallest()
    if best.lattice and examiner.fails(graph := best.on_graph(np.arange(best.size))):
        descend(examiner, graph)
    best, stop = examiner.smallest(), examiner.work + WORK // 2
    for attempt in range(1500):
        # There are few cases below a tiny one, so fewer draws cover them.
        if examiner.work > stop or attempt >= 15 * best.size**2 + 10 * best.k:
            break
        if best.size == 1 or (best.k > 1 and attempt % (2 if best.size == 2 else 3) == 0):
            size, k = best.size, max(1, best.k - source.random.geometric(0.5 if attempt % 2 else 0.1))
        else:
            size = max(1, best.size - source.random.geometric(0.5))
            k = best.k + (0 if attempt % 2 else source.random.randint(3))
        trial = source.draw(size, k)
        if trial.size * 2 >= size and examiner.fails(trial):
            descend(examiner, trial)
            best = examiner.smallest()


def descend(examiner: Examiner, trial: Trial) -> None:
    """Take steps that simplify the trial and keep it failing, until there is none."""
    stop, before = examiner.work + WORK, None
    while trial is not before:
        before = trial
        for steps in STEPS:
            candidates = steps(trial)
            while examiner.work < stop and (candidate := next(candidates, None)):
                if candidate.complexity < trial.complexity and examiner.fails(candidate):
                    trial, candidates = candidate, steps(candidate)


def _remainders(count: int, thorough: bool, least: int = 1) -> Iterator[Integers]:
    """What is left of range(count) when a stretch is cut out, with the longest stretches first."""
    length = count - least
    while length > 0:
        last = count - length
        starts = [last, 0, *(range(length, last, length) if thorough else [last // 2])]
        for start in dict.fromkeys(starts):
            yield np.concatenate([np.arange(start), np.arange(start + length, count)])
        length = 1 << (length - 1).bit_length() >> 1 if length > 1 else 0


def _fewer_parents(trial: Trial) -> Iterator[Trial]:
    for kept in _remainders(trial.k, trial.size <= SMALL):
        yield trial.with_parents(trial.parents[kept])
    if trial.k > 2:
        # Two parents can draw the outline of any one cluster.
        clusters = np.array(trial.clusters)
        for cluster in np.argsort(-np.bincount(clusters), kind="stable")[:4]:
            yield trial.with_parents(trial.parents[0] * np.where([clusters < 0, clusters == cluster], -1, 1))


def _fewer_sites(trial: Trial) -> Iterator[Trial]:
    small, grid = trial.size <= SMALL, trial.grid
    if trial.lattice is None:
        yield from map(trial.on_graph, _remainders(trial.size, small))
        for bond in trial.ends.tolist() if small else []:
            for kept, merged in (bond, bond[::-1]):
                joined = trial.with_bonds(np.where(trial.ends == merged, kept, trial.ends), trial.couplings)
                yield joined.on_graph(np.delete(grid, merged))
        return
    if grid.ndim > 1 and len(set(grid.shape)) == 1:
        for kept in _remainders(len(grid), True):
            yield trial.on_lattice(grid[np.ix_(*[kept] * grid.ndim)], trial.periodic)
        for corner in itertools.product([slice(1, None), slice(-1)], repeat=grid.ndim * (len(grid) > 1)):
            yield trial.on_lattice(grid[corner], trial.periodic)
    for axis, side in enumerate(grid.shape):
        for kept in _remainders(side, small or side <= 12):
            yield trial.on_lattice(grid.take(kept, axis), trial.periodic)


def _plainer_layout(trial: Trial) -> Iterator[Trial]:
    grid = trial.grid
    if trial.lattice is None:
        for kept in _remainders(len(trial.ends), trial.size <= SMALL, least=0):
            yield trial.with_bonds(trial.ends[kept], trial.couplings[kept])
    else:
        yield trial.on_lattice(grid, False)
        # A single row can lose one site at a time.
        for sites in (grid, grid.T):
            yield trial.on_lattice(sites.reshape(*[1] * (grid.ndim - 1), -1), trial.periodic)
    for axis in range(grid.ndim if grid.ndim > 1 else 0):
        for index in {0, grid.shape[axis] - 1}:
            yield trial.on_lattice(grid.take([index], axis).squeeze(axis), trial.periodic)
    for periodic in (False, True):
        yield trial.on_lattice(grid.ravel(), periodic)


def _plainer_numbers(trial: Trial) -> Iterator[Trial]:
    small = trial.size <= SMALL
    for name, plain in (("fields", 0.0), ("couplings", 1.0), ("couplings", -1.0), ("fields", 1.0)):
        values = getattr(trial, name)
        for kept in itertools.islice(_remainders(len(values), True, least=0), None if small else 1):
            changed = np.full(len(values), plain)
            changed[kept] = values[kept]
            yield replace(trial, **{name: changed})  # type: ignore[arg-type]


def _plainer_spins(trial: Trial) -> Iterator[Trial]:
    parents = trial.parents
    yield trial.with_parents(parents * parents[0])
    yield trial.with_parents(parents * parents[:, :1])
    if trial.size <= SMALL:
        for row in range(trial.k):
            chosen = np.arange(trial.k)[:, None] == row
            yield trial.with_parents(np.where(chosen, 1, parents))
            yield trial.with_parents(np.where(chosen, -parents, parents))
        for row, site in np.argwhere(parents < 0):
            changed = parents.copy()
            changed[row, site] = 1
            yield trial.with_parents(changed)


STEPS: tuple[Callable[[Trial], Iterator[Trial]], ...] = (
    _fewer_sites,
    _fewer_parents,
    _plainer_layout,
    _plainer_numbers,
    _plainer_spins,
)
