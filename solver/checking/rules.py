"""Common misreadings of the definition of a cluster, to compare with a function's answers."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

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


RULES: dict[str, Callable[[Trial, np.ndarray], list[int]]] = {
    "grouping sites by signature alone, whether or not they are connected": lambda _, marks: numbered(
        map(bytes, marks.T)
    ),
    "leaving out the bonds that wrap around": lambda trial, marks: label(
        marks, lattice_ends(trial.shape, False) if trial.lattice else trial.ends
    ),
    "leaving out the bonds with J = 0": lambda trial, marks: label(marks, trial.ends[trial.couplings != 0]),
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
        marks.any(axis=0, keepdims=True), trial.ends
    ),
}
