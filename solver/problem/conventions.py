"""What a list of weights means: the one place where signs and factors of two are decided."""

from collections.abc import Hashable, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from solver.arrays import Bonds, Floats
from solver.errors import Refusal
from solver.problem.parts import Hamiltonian, IsingForm, Objective, Terms
from solver.validation import one_of

CONVENTIONS = MappingProxyType(
    {
        "physics": "minimize −Σ J s s − Σ h s, the paper's sign: a positive J aligns its spins",
        "ocean": "minimize +Σ J s s + Σ h s, as in dimod, Chimera and .latfile files",
        "maxcut": "maximize the weight of the bonds between opposite spins, as in Gset",
        "qubo": "minimize Σ Q x x over x in {0, 1}, each term once, as in qbsolv",
        "qubo-symmetric": "minimize x′Qx given one triangle of Q: off-diagonal terms count twice",
    }
)
"""Maps the name of each convention to what a problem's numbers mean in it."""


class PartlyMirrored(Refusal):
    """Most bonds stand in both directions, but `term` does not: neither reading can be trusted."""

    def __init__(self, message: str, term: int) -> None:
        super().__init__(message)
        self.term = term


def to_ising(terms: Terms, convention: str, maximize: bool = False) -> IsingForm:
    """The Ising form whose ground states optimize the terms. x = 1 is spin +1."""
    one_of("convention", convention, CONVENTIONS)
    size = len(terms.labels)
    between = terms.first != terms.second
    first, second, weight = terms.first[between], terms.second[between], terms.weight[between]
    linear = np.bincount(terms.first[~between], terms.weight[~between], size).astype(np.float64)
    constant = terms.constant
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.abs(terms.weight).sum() < 1e299:
            raise Refusal("the weights are so large that energies would overflow: scale them down")
    if convention == "maxcut":
        cut = Objective(convention, True, scale=-0.5, shift=float(weight.sum()) / 2 + constant)
        return IsingForm(Bonds(first, second, 0.0 - weight), np.zeros(size), 0.0, terms.labels, cut, terms)
    # From here on the objective is constant + Σ weight s s + Σ linear s.
    if convention == "physics":
        weight, linear = -weight, -linear
    elif convention != "ocean":
        weight = weight / (4 if convention == "qubo" else 2)
        constant += float(weight.sum() + linear.sum() / 2)
        linear = linear / 2 + np.bincount(first, weight, size) + np.bincount(second, weight, size)
    sign = -1.0 if maximize else 1.0
    stated = None
    if convention not in ("physics", "ocean"):
        twice = between & (convention == "qubo-symmetric")
        stated = terms._replace(weight=np.where(twice, 2, 1) * terms.weight)
    return IsingForm(
        Bonds(first, second, 0.0 - sign * weight),  # A bare minus would leave −0.0 to be printed.
        0.0 - sign * linear,
        0.0 + sign * constant,
        terms.labels,
        Objective(convention, bool(maximize), scale=sign),
        stated,
    )


def to_terms(instance: Hamiltonian, convention: str, objective: Objective | None = None) -> Terms:
    """Terms that add up to the energy, or to `objective`: one for each site, then one for each bond.

    A cut cannot equal the energy. Its weights are −J, so the largest cut has the lowest energy.
    """
    one_of("convention", convention, CONVENTIONS)
    first, second, coupling = instance.bonds
    if objective is None:
        cut = Objective(scale=-0.5, shift=(instance.offset - float(coupling.sum())) / 2)
        objective = cut if convention == "maxcut" else Objective()
    size = instance.size
    weight, linear = -objective.scale * coupling, -objective.scale * instance.fields
    constant = objective.value(instance.offset)
    if convention == "physics":
        weight, linear = -weight, -linear
    elif convention == "maxcut":
        for site in np.flatnonzero(linear)[:1]:
            raise Refusal(f"max-cut has no fields, but spin {instance.labels[site]!r} has one")
        weight, constant = -2 * weight, constant + float(weight.sum())
    elif convention != "ocean":
        constant += float(weight.sum() - linear.sum())
        linear = 2 * (linear - np.bincount(first, weight, size) - np.bincount(second, weight, size))
        weight = weight * (4 if convention == "qubo" else 2)
    sites = np.arange(size)
    return Terms(
        np.concatenate([sites, first]),
        np.concatenate([sites, second]),
        np.concatenate([linear, weight]) + 0.0,
        instance.labels,
        constant + 0.0,
    )


class Mirrors(NamedTuple):
    """Terms whose bonds all stood in both directions, and are halved so that each counts once."""

    terms: Terms
    bonds: int  # how many were listed, a bond and its mirror being one
    difference: float  # the most by which the two directions differ


def count_mirrors_once(terms: Terms) -> Terms | None:
    """Halve the bonds if all of them stand in both directions with one weight. None if they do not."""
    mirrors = find_mirrors(terms)
    return mirrors.terms if mirrors else None


def find_mirrors(terms: Terms) -> Mirrors | None:
    """As `count_mirrors_once`, with what it found. Weights that differ by rounding are equal."""
    between = np.flatnonzero(terms.first != terms.second)
    first, second, weight = terms.first[between], terms.second[between], terms.weight[between]
    upward = first < second
    if upward.all() or not upward.any():
        return None
    keys = np.minimum(first, second) * len(terms.labels) + np.maximum(first, second)
    pair = np.unique(keys, return_inverse=True)[1]
    up, down = np.bincount(pair, weight * upward), np.bincount(pair, weight * ~upward)
    ups, downs = np.bincount(pair, upward), np.bincount(pair, ~upward)
    difference, larger = np.abs(up - down), np.maximum(np.abs(up), np.abs(down))
    largest = larger.max()
    # Single precision leaves errors in proportion to the largest entry, also where there should be a zero.
    # Short decimal numbers were meant as they stand, though, however large the other entries are.
    with np.errstate(over="ignore"):
        meant = (up == np.round(up, 3)) & (down == np.round(down, 3)) & (larger > 1e-12 * largest)
    rounding = ~meant & (difference <= np.where(ups == downs, 1e-3, 1e-5) * largest)
    mirrored = (ups == downs) & (difference <= 1e-4 * larger)
    odd = ~mirrored & ~rounding
    if (mirrored | (rounding & (ups == downs))).any() and not odd.any():
        halved = terms.weight.copy()
        halved[between] /= 2
        return Mirrors(terms._replace(weight=halved), int(np.maximum(ups, downs).sum()), difference.max())
    unlike = meant & (difference > np.maximum(0.02 * larger, 0.05))
    if odd.any() and difference.max() <= 0.02 * largest and not (odd & unlike).any():
        worst = int(np.argmax(difference * odd))
        term = int(between[np.argmax(pair == worst)])
        one, other = terms.labels[terms.first[term]], terms.labels[terms.second[term]]
        raise PartlyMirrored(
            f"the weights are nearly symmetric, but between {one!r} and {other!r} they are {up[worst]:.9g} "
            f"one way and {down[worst]:.9g} the other, which is more than rounding. Make them equal if "
            "each bond counts once, or add them into one triangle if both count",
            term,
        )
    # A periodic side of 2 doubles bonds too, but at most half of them, or with independent weights.
    count, two_way = int(mirrored.sum()), int(((ups > 0) & (downs > 0)).sum())
    if count >= 8 and count > len(mirrored) / 2 and count >= 0.9 * two_way:
        term = int(between[np.argmax(odd[pair])])
        one, other = terms.labels[terms.first[term]], terms.labels[terms.second[term]]
        raise PartlyMirrored(
            f"the bond from {one!r} to {other!r} has no equal bond in the other direction, though "
            f"{count:,} of the {len(mirrored):,} bonds have. Is part of the data missing? "
            "Give every bond once, or every bond in both directions",
            term,
        )
    return None


def matrix_terms(matrix: Floats, labels: Sequence[Hashable]) -> Terms:
    """The entries of a square matrix that are not zero."""
    first, second = np.nonzero(matrix)
    return Terms(first, second, matrix[first, second].astype(np.float64), labels)
