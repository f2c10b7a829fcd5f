"""The instance in small whole numbers, for annealing.

Rounding only blurs where the configurations come from. Every energy that counts is measured afterwards,
on the instance itself.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Graph
from solver.kernels.jit import in_place
from solver.tuned.sweeps import Rounded

TOLERATED_ERROR = 0.03
"""Eight bits serve if rounding moves the couplings by no more than this share of their sum."""
DECISIVE = 1.25
"""A field this many times a site's couplings decides its spin, so a larger one is cut down to that."""


class Rounding(NamedTuple):
    rounded: Rounded
    typical_field: float  # of a random configuration, in the whole numbers
    unit: float  # the energy that 1 stands for
    faithful: bool  # False where one site's couplings so dwarf the others that 16 bits lose those


def round_instance(graph: Graph, fewest_bytes: int = 1) -> Rounding:
    """The instance in the narrowest integers that do it justice."""
    fields = np.empty_like(graph.field)
    reach, weakest = _survey(graph, fields)
    for dtype, largest in ((np.int8, 127), (np.int16, 32767))[fewest_bytes - 1 :]:
        scale = 2.0 * largest - 8  # the sweeps sum half the local field; 8 is left for rounding
        if weakest * scale >= 1:  # whole multiples of the weakest coupling stay exact, and so do their ties
            scale = math.floor(weakest * scale) / weakest
        lengths = len(graph.coupling), len(fields), len(fields)
        rounded = Rounded(graph.start, graph.neighbour, *(np.empty(length, dtype) for length in lengths))
        error, typical_field = _fill(rounded, graph.coupling, fields, reach, scale)
        if error <= TOLERATED_ERROR:
            break
    return Rounding(rounded, typical_field, max(reach / scale, math.ulp(0.0)), error <= TOLERATED_ERROR)


@in_place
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


@in_place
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
