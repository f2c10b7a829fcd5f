"""Duplicates, ranking and a population's statistics."""

import math

import numpy as np

from solver.arrays import Floats, Integers, Population, Spins
from solver.kernels.jit import helper, in_place, kernel

WEIGHTS = np.random.RandomState(0).randint(-(2**15), 2**15, 256).astype(np.int16)


@helper
def fingerprint(spins: Spins) -> int:
    """A hash that is linear in the spins, so that S and −S differ only in its sign."""
    total = 0
    for first in range(0, len(spins), len(WEIGHTS)):
        part = np.int32(0)
        for index in range(min(len(WEIGHTS), len(spins) - first)):
            part = np.int32(part + WEIGHTS[index] * spins[np.uint64(first + index)])
        total = total * 0x2545F4914F6CDD1D + int(part)
    return total


@helper
def same_configuration(one: Spins, other: Spins, symmetric: bool) -> bool:
    sign = one[0] * other[0] if symmetric and len(one) > 0 else 1
    differ = False
    for site in range(len(one)):
        differ |= one[site] * other[site] != sign
    return not differ


@kernel
def rank_distinct(population: Population, count: int, symmetric: bool) -> Integers:
    """The rows of the distinct configurations among the first `count`, best first, ties in row order.

    Where `symmetric`, S and −S are one configuration.
    """
    spins, energies = population
    table = np.empty(2 * count + 1, np.int64)  # open addressing: a row, or −1
    for slot in range(len(table)):
        table[slot] = -1
    prints, rows = np.empty(count, np.int64), np.empty(count, np.int64)
    kept = 0
    for row in range(count):
        prints[row] = abs(fingerprint(spins[row]))
        slot = prints[row] % len(table)
        while table[slot] >= 0 and not (
            prints[table[slot]] == prints[row]
            and same_configuration(spins[table[slot]], spins[row], symmetric)
        ):
            slot = (slot + 1) % len(table)
        if table[slot] < 0:
            table[slot] = rows[kept] = row
            kept += 1

    # Shell's sort: numba's own argsort would take longer to compile than this whole module.
    gap = kept
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for index in range(gap, kept):
            row, place = rows[index], index
            while place >= gap:
                before = rows[place - gap]
                if energies[before] < energies[row] or (energies[before] == energies[row] and before < row):
                    break
                rows[place] = before
                place -= gap
            rows[place] = row
    return rows[:kept]


@kernel
def best_distinct(population: Population, count: int, symmetric: bool) -> Population:
    """Up to `count` distinct members, best first."""
    rows = rank_distinct(population, len(population.energies), symmetric)[:count]
    best = empty_population(len(rows), population.spins.shape[1])
    for place in range(len(rows)):
        copy_member(population, rows[place], best, place)
    return best


@in_place
def summarize(energies: Floats) -> tuple[float, float, float, float]:
    """The best, the mean, the worst and the standard deviation. On so few numbers numpy takes far longer."""
    best = worst = energies[0]
    for energy in energies:
        best, worst = min(best, energy), max(worst, energy)
    unit = worst - best if worst > best else 1.0  # so that squaring cannot overflow
    mean = variance = 0.0
    for energy in energies:
        mean += (energy - best) / unit / len(energies)
    for energy in energies:
        variance += ((energy - best) / unit - mean) ** 2 / len(energies)
    return best, best + unit * mean, worst, unit * math.sqrt(variance)


@helper
def copy_member(source: Population, row: int, target: Population, target_row: int) -> None:
    spins, copy = source.spins[row], target.spins[target_row]
    for site in range(len(spins)):
        copy[site] = spins[site]
    target.energies[target_row] = source.energies[row]


@helper
def empty_population(count: int, size: int) -> Population:
    return Population(np.empty((count, size), np.int8), np.empty(count, np.float64))
