"""Common misreadings of the definition of a cluster, to compare with a function's answers."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solver.arrays import Integers
from solver.checking.examiner import Examiner
from solver.checking.trial import Trial, label, lattice_ends, numbered


def mistaken_rule(examiner: Examiner) -> list[str]:
    """A wrong definition of a cluster that gives the function's own answer on every trial, if one does."""
    outcomes = sorted(examiner.outcomes.values(), key=lambda outcome: not outcome.failed)
    if any(one.partition is None or one.finding for one in outcomes):
        return []
    for words, rule in RULES.items():
        if all(
            rule(one.trial, one.trial.parents != one.trial.parents[0]) == one.partition for one in outcomes
        ):
            return [f"Every answer is what comes of {words}."]
    return []


def _with_diagonals(trial: Trial) -> Integers:
    """The bonds of a 2D lattice and the diagonals of its squares. Any other trial keeps its bonds."""
    if len(trial.shape) != 2:
        return trial.ends
    grid = np.pad(trial.grid, (0, int(trial.periodic)), mode="wrap")
    diagonals = [(grid[:-1, :-1], grid[1:, 1:]), (grid[:-1, 1:], grid[1:, :-1])]
    return np.vstack([trial.ends, *(np.stack(ends, axis=-1).reshape(-1, 2) for ends in diagonals)])


def _satisfied(trial: Trial) -> Integers:
    return trial.ends[trial.couplings * trial.parents[0, trial.ends].prod(axis=1) > 0]


RULES: dict[str, Callable[[Trial, np.ndarray], list[int]]] = {
    "grouping sites by signature alone, whether or not they are connected": lambda _, marks: numbered(
        map(bytes, marks.T)
    ),
    "leaving out the bonds that wrap around": lambda trial, marks: label(
        marks, lattice_ends(trial.shape, False) if trial.lattice else trial.ends
    ),
    "leaving out the bonds with J = 0": lambda trial, marks: label(marks, trial.ends[trial.couplings != 0]),
    "joining diagonal neighbours too": lambda trial, marks: label(marks, _with_diagonals(trial)),
    "following only the bonds that the first parent satisfies": lambda trial, marks: label(
        marks, _satisfied(trial)
    ),
    "leaving out the last parent": lambda trial, marks: label(marks[:-1], trial.ends),
    "leaving out the second parent": lambda trial, marks: label(marks[2:], trial.ends),
    "leaving out the first parent": lambda trial, marks: label(marks[1:] != marks[1:2], trial.ends),
    "comparing the spins themselves, without multiplying by the first parent": lambda trial, _: label(
        trial.parents, trial.ends
    ),
    "counting the parents that differ from the first, whichever they are": lambda trial, marks: label(
        marks.sum(axis=0, keepdims=True), trial.ends
    ),
    "asking only whether all parents agree at a site": lambda trial, marks: label(
        marks.max(axis=0, keepdims=True), trial.ends
    ),
}
