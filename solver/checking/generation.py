"""The cases to try: random ones, and ones built to bring out rare faults."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

import numpy as np

from solver.arrays import Integers, Spins
from solver.checking.scope import Scope
from solver.checking.trial import Trial, distinct_bonds, lattice_ends
from solver.problem.parts import Lattice

MAX_PARENTS = 40
Item = TypeVar("Item")


class TrialSource:
    """Draws trials for a scope from one seeded stream."""

    def __init__(self, scope: Scope, seed: int) -> None:
        self.scope = scope
        # NumPy freezes RandomState's distributions but not Generator's, and a seed must keep its case.
        self.random = np.random.RandomState(np.random.MT19937(seed))

    def survey(self) -> Iterator[Trial]:
        """The trials that a function must pass, roughly from small to large."""
        for most, count in ((4, 150), (9, 300), (30, 300), (100, 120)):
            for _ in range(count):
                k = self._pick([1, 2, 2, 2, 3, 3, 4, 5, self.random.randint(6, MAX_PARENTS + 1)])
                yield self.draw(self.random.randint(most // 4, most) + 1, k)
        for k in range(2, MAX_PARENTS + 1):
            for wall in (k - 1, k - 1, 1, 0):
                trial = self._layout(self.random.randint(4, 17))
                yield self._disguised(trial, self._lone_wall(trial, k, wall))
        for k in (2, 3, 5, 12, 2, 3, 5, MAX_PARENTS):
            yield self.draw(400, k)
        yield from self._large()

    def draw(self, size: int, k: int) -> Trial:
        """A trial of k parents and at most `size` sites."""
        trial = self._layout(size)
        style = self.random.randint(6)
        if style == 0:
            return trial.with_parents(self._locally_optimal(trial, k))
        if style == 1:
            return self._disguised(trial, self._lone_wall(trial, k, self.random.randint(k)))
        if style == 2:
            # With few signatures, distant sites share one however many parents there are.
            palette = self._signs((k, self.random.randint(2, 5)))
            return self._disguised(trial, palette[:, self.random.randint(palette.shape[1], size=trial.size)])
        chance = 0.5 if style == 3 else self._pick([0.2, 0.35, 0.5]) / max(k - 1, 1)
        parents = self._signs((k, trial.size), chance)
        parents[0] = 1
        return self._disguised(trial, parents)

    def _pick(self, items: Sequence[Item]) -> Item:
        return items[self.random.randint(len(items))]

    def _signs(self, shape: int | tuple[int, ...], chance: float = 0.5) -> Spins:
        return np.where(self.random.random_sample(shape) < chance, -1, 1).astype(np.int8)

    def _layout(self, size: int) -> Trial:
        scope = self.scope
        if not scope.dimensions or (scope.graphs and self.random.randint(3) == 0):
            return self._weighted(None, size, self._graph(size))
        dim = self._pick(scope.dimensions + [2] * (2 in scope.dimensions))
        if scope.square or self.random.randint(5) == 0:
            shape = (int(size ** (1 / dim) + 1e-9),) * dim
        else:
            shapes = _shapes(size, dim)
            # Most ways to factorize a number have a side of 1, which would crowd the others out.
            shape = max((self._pick(shapes) for _ in range(self._pick([1, 4]))), key=min)
        return self._lattice(shape, self._pick(scope.boundaries))

    def _lattice(self, shape: tuple[int, ...], periodic: bool) -> Trial:
        return self._weighted(Lattice(shape, periodic), math.prod(shape), lattice_ends(shape, periodic))

    def _graph(self, size: int) -> Integers:
        """A path, a tree or nothing, with its sites shuffled, and then some bonds at random."""
        later = np.arange(1, size)
        style = self.random.randint(2 if self.scope.connected else 4)
        earlier = later - 1 if style == 0 else (self.random.random_sample(size - 1) * later).astype(int)
        frame = self.random.permutation(size)[np.column_stack([earlier, later])[: size * (style < 2)]]
        count = size * self._pick([0, 0, 1] if style < 2 else [1, 2, 4, min(2 * size, 24)]) // 2
        return distinct_bonds(np.vstack([frame, self.random.randint(size, size=(count, 2))]))[0]

    def _weighted(self, lattice: Lattice | None, size: int, ends: Integers) -> Trial:
        style, count = self.random.randint(5), len(ends)
        couplings = np.ones(count) if style == 0 else self._signs(count).astype(float)
        if style > 1:
            couplings *= self.random.randint(1, 17, count) / 8  # Eighths add up without rounding.
        if self.scope.zeros and self.random.randint(4) == 0:
            couplings[self.random.random_sample(count) < 0.3] = 0.0
        fields = self.random.randint(-8, 9, size) / 4
        if not self.scope.fields or self.random.randint(2):
            fields = np.zeros(size)
        return Trial(lattice, ends, couplings, fields, np.ones((1, size), np.int8))

    def _lone_wall(self, trial: Trial, k: int, wall: int) -> Spins:
        """Parents of which one alone draws walls, so that losing its bit of the signature shows."""
        parents = np.ones((k, trial.size), np.int8)
        parents[wall] = self._signs(trial.size)
        return parents

    def _disguised(self, trial: Trial, parents: Spins) -> Trial:
        """The same clusters under other spins: flipping a whole parent, or a site in all, changes none."""
        by_site = self._signs(trial.size, self._pick([0, 0.5, 0.5]))
        return trial.with_parents(
            parents * by_site * self._signs((len(parents), 1), self._pick([0, 0.5, 0.5]))
        )

    def _locally_optimal(self, trial: Trial, k: int) -> Spins:
        """Random parents, each lowered until no single flip gains."""
        matrix = np.zeros((trial.size, trial.size))
        matrix[trial.ends[:, 0], trial.ends[:, 1]] = trial.couplings
        matrix += matrix.T
        parents, rows = self._signs((k, trial.size)), np.arange(k)
        local = np.einsum("ki,ij->kj", parents, matrix) + trial.fields
        while True:
            sites = (parents * local).argmin(axis=1)
            gains = (parents * local)[rows, sites] < 0
            if not gains.any():
                return parents
            row, site = rows[gains], sites[gains]
            parents[row, site] *= -1
            local[row] += 2 * parents[row, site][:, None] * matrix[site]

    def _large(self) -> Iterator[Trial]:
        """Hundreds of clusters, clusters that wind, and clusters too long for Python's recursion."""
        scope, long = self.scope, min(max(sys.getrecursionlimit(), 1000), 3000) + 100
        shapes = [(math.ceil(long ** (1 / dim)),) * dim for dim in scope.dimensions]
        if scope.dimensions and scope.dimensions[0] > 1 and not scope.square:
            shapes.append((1,) * (scope.dimensions[0] - 1) + (long,))
        for number, shape in enumerate(shapes):
            trial = self._lattice(shape, scope.boundaries[number % len(scope.boundaries)])
            yield trial
            yield _walled(trial, np.indices(shape).sum(axis=0) % 2 == 1)
        for dim in set(scope.dimensions) - {1}:
            for periodic in scope.boundaries:
                for side in (5, 9, 21) if dim == 2 or not scope.square else (5,):
                    shape = (side,) * dim if scope.square else (1,) * (dim - 2) + (side, side)
                    row, column = np.indices(shape)[-2:]
                    for across, along in ((row, column), (column, row)):
                        gap = np.where(across % 4 == 1, side - 1, 0)
                        yield _walled(self._lattice(shape, periodic), (across % 2 == 1) & (along != gap))
        if scope.graphs:
            path = self._weighted(None, long, lattice_ends((long,), False))
            yield path
            yield _walled(path, np.arange(long) % 2 == 1)
            shuffled = self.random.permutation(300)[lattice_ends((300,), False)]
            yield self._weighted(None, 300, distinct_bonds(shuffled)[0])
            star = np.column_stack([np.zeros(299, np.int64), np.arange(1, 300)])
            yield self._weighted(None, 300, star)


def _walled(trial: Trial, flipped: np.ndarray) -> Trial:
    return replace(trial, parents=np.array([np.ones(trial.size), 1 - 2 * flipped.ravel()], dtype=np.int8))


@cache
def _shapes(size: int, dim: int) -> list[tuple[int, ...]]:
    """Every lattice with exactly that many sites."""
    if dim == 1:
        return [(size,)]
    sides = [side for side in range(1, size + 1) if size % side == 0]
    return [(side, *rest) for side in sides for rest in _shapes(size // side, dim - 1)]
