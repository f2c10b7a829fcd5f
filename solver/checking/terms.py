"""Checks a renormalization's terms, and its raising, against sums over the original bonds and fields."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from solver.checking.trial import Trial

FORM = "(couplings, fields, constant), with a function that raises block spins as an optional fourth item"


def first_difference(
    trial: Trial, labels: list[Hashable], result: Any, call: Callable[[Any, Any], Any]
) -> str:
    """The first wrong term in a sentence, or "". H = H′ + H_c holds for all block spins only if none is wrong."""
    if not isinstance(result, Sequence) or len(result) not in (3, 4):
        return f"renormalize must return {FORM}."
    couplings, fields, constant = result[:3]
    raising = result[3] if len(result) == 4 else None
    if not (isinstance(couplings, Mapping) and isinstance(fields, Mapping)):
        return "renormalize must return its couplings as a mapping {(A, B): J}, and its fields as {A: h}."
    names = list(dict.fromkeys(labels))
    block = {name: number for number, name in enumerate(names)}
    for pair in couplings:
        if not (isinstance(pair, tuple | frozenset) and len(pair) == 2 and all(end in block for end in pair)):
            return f"renormalize returned a coupling for {pair!r}, which is not a pair of labels."
    for name in fields:
        if name not in block:
            return f"renormalize returned a field for {name!r}, which is not a label."
    for value in (*couplings.values(), *fields.values(), constant):
        if not isinstance(value, int | float | np.integer | np.floating):
            return f"renormalize returned a {type(value).__name__} where a number belongs."

    own, spins = trial.clusters, trial.parents[0].tolist()

    def named(number: int) -> str:
        return f"{names[number]} ({_sites([site for site in range(trial.size) if own[site] == number])})"

    inside = []
    between: dict[tuple[int, int], list[float]] = {}
    for (i, j), coupling in zip(trial.ends.tolist(), trial.couplings.tolist(), strict=True):
        if own[i] == own[j]:
            inside.append(-coupling * spins[i] * spins[j])
        else:
            between.setdefault(_pair(own[i], own[j]), []).append(coupling * spins[i] * spins[j])
    given: dict[tuple[int, int], float] = {}
    for (one, other), value in couplings.items():
        pair = _pair(block[one], block[other])
        given[pair] = given.get(pair, 0.0) + float(value)
    for one, other in sorted({*between, *given}):
        if wrong := _differs(given.get((one, other), 0.0), between.get((one, other), []), "J_ij·S_i·S_j"):
            whom = "itself" if one == other else f"block {named(other)}"
            return f"J_AB between block {named(one)} and {whom} {wrong}."
    on_block: list[list[float]] = [[] for _ in names]
    for site, field in enumerate(trial.fields.tolist()):
        on_block[own[site]].append(field * spins[site])
    for number, name in enumerate(names):
        if wrong := _differs(float(fields.get(name, 0.0)), on_block[number], "h_i·S_i"):
            return f"h_A of block {named(number)} {wrong}."
    if wrong := _differs(float(constant), inside, "−J_ij·S_i·S_j inside the blocks"):
        return f"H_c {wrong}."
    if raising is None:
        return ""

    # Any two blocks differ in some bit of their numbers, so these rows tell every block from every other.
    rows = [[1 - 2 * (n >> bit & 1) for n in range(len(names))] for bit in range(len(names).bit_length())]
    for row in ([1] * len(names), [-1] * len(names), *rows):
        raised = np.asarray(call(raising, dict(zip(names, row, strict=True))), dtype=object).ravel()
        if len(raised) != trial.size:
            return f"Raising must return one spin for each of the {trial.size} sites, not {len(raised)}."
        for site, spin in enumerate(raised.tolist()):
            if not np.array_equal(spin, right := row[own[site]] * spins[site]):
                return (
                    f"Raising block {named(own[site])} with block spin {row[own[site]]:+d} gives site {site} "
                    f"the spin {spin}, but the block spin times the first parent's spin is {right:+d}."
                )
    return ""


def _pair(one: int, other: int) -> tuple[int, int]:
    return min(one, other), max(one, other)


def _sites(sites: list[int]) -> str:
    more = f" and {len(sites) - 6} more" if len(sites) > 6 else ""
    return f"site{'s' * (len(sites) > 1)} {', '.join(map(str, sites[:6]))}{more}"


def _differs(given: float, terms: list[float], formula: str) -> str:
    right = sum(terms) + 0.0
    if math.isclose(given, right, rel_tol=1e-6, abs_tol=1e-6):
        return ""
    listed = ", ".join(f"{term + 0.0:g}" for term in terms[:6]) + ", …" * (len(terms) > 6)
    reason = f"the sum of its terms {formula} ({listed})" if terms else "since it has no terms"
    return f"is {given + 0.0:g} but should be {right:g}, {reason}"
