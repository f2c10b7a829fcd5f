"""The instance in small whole numbers, for annealing.

Rounding only blurs where the configurations come from. Every energy that counts is measured afterwards,
on the instance itself.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Graph
from solver.kernels.jit import helper, kernel
from solver.tuned.sweeps import Rounded, Small

TOLERATED_ERROR = 0.03
"""Eight bits serve if rounding moves the couplings by no more than this share of their sum."""
DECISIVE = 1.25
"""A field this many times a site's couplings decides its spin, so a larger one is cut down to that."""


class Rounding(NamedTuple):
    """An instance in whole numbers, and how it relates to the original."""

    rounded: Rounded
    typical_field: float  # A random configuration has local fields of this size, in the whole numbers.
    unit: float  # The whole number 1 stands for this energy.
    faithful: bool  # It is False where one site's couplings so dwarf the others that 16 bits lose those.


def round_instance(graph: Graph, narrow: bool = True) -> Rounding:
    """The instance in the narrowest integers that do it justice. Unless `narrow`, eight bits are not tried."""
    columns, narrow, typical_field, unit, error = _round(graph, narrow)
    if narrow:
        columns = [column.astype(np.int8) for column in columns]
    rounded = Rounded(graph.start, graph.neighbour, *columns)
    return Rounding(rounded, typical_field, max(unit, math.ulp(0.0)), error <= TOLERATED_ERROR)


@kernel
def _round(graph: Graph, narrow: bool) -> tuple[Sequence[Small], bool, float, float, float]:
    """The columns of `Rounded`, whether they fit eight bits, the typical field, the unit and the error."""
    size = len(graph.field)
    columns = np.empty(len(graph.coupling), np.int16), np.empty(size, np.int16), np.empty(size, np.int16)
    rounded, fields = Rounded(graph.start, graph.neighbour, *columns), np.empty(size)
    reach, weakest = _survey(graph, fields)
    while True:
        scale = 2.0 * (127 if narrow else 32767) - 8  # Sweeps sum half the field, and rounding needs 8.
        if weakest * scale >= 1:  # Whole multiples of the weakest coupling stay exact, and so do their ties.
            scale = np.floor(weakest * scale) / weakest
        error, typical_field = _fill(rounded, graph.coupling, fields, reach, scale)
        if error <= TOLERATED_ERROR or not narrow:
            return columns, narrow, typical_field, reach / scale, error
        narrow = False


@helper
def _survey(graph: Graph, fields: Floats) -> tuple[float, float]:
    """Fill in the fields, cut down. Returns the largest local field, and the weakest coupling's share of it."""
    reach, weakest = 0.0, np.inf
    for site in range(len(fields)):
        total = 0.0
        for bond in range(graph.start[site], graph.start[site + 1]):
            strength = abs(graph.coupling[bond])
            total += strength
            if 0 < strength < weakest:
                weakest = strength
        fields[site] = max(-DECISIVE * total, min(DECISIVE * total, graph.field[site]))
        reach = max(reach, total + abs(fields[site]))
    return (reach, weakest / reach) if reach > 0 else (1.0, 1.0)


@helper
def _fill(
    rounded: Rounded, coupling: Floats, fields: Floats, reach: float, scale: float
) -> tuple[float, float]:
    """Round so that `reach` becomes `scale`. Returns the relative error and the typical local field."""
    error = total = norms = 0.0
    coupled = 0
    for site in range(len(fields)):
        all_up, squares = np.int64(np.rint(fields[site] / reach * scale)), 0.0
        for bond in range(rounded.start[site], rounded.start[site + 1]):
            exact = coupling[bond] / reach * scale
            whole = np.int64(np.rint(exact))
            rounded.coupling[bond] = whole
            all_up += whole
            squares += float(whole * whole)
            error += abs(exact - float(whole))
            total += abs(exact)
        rounded.half_field[site], rounded.odd[site] = all_up >> 1, all_up & 1
        norms += math.sqrt(squares)
        coupled += squares > 0
    return error / total if total > 0 else 0.0, norms / max(1, coupled)
