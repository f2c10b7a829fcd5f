"""Metropolis sweeps on couplings rounded to small integers, vectorized across replicas or along rows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Sites, Spins
from solver.kernels.jit import in_place, inlined, kernel
from solver.kernels.streams import Stream, next_bits
from solver.tuned.lanes import LINE_BYTES, load, spread, store

Small = NDArray[Any]  # int8 or int16

DRAW_BITS = 11
DRAWS = 2**DRAW_BITS + LINE_BYTES
"""The length of the table that stands in for fresh random numbers."""
MULTIPLIER, INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
"""Of a linear congruential generator, which is enough to pick places in that table."""
SITES_PER_COPY = 256
"""Lanes and rows are copied to each other in pieces that stay in the cache."""


class Rounded(NamedTuple):
    """An instance in whole numbers. With all spins up, the local field at a site is 2·half_field + odd."""

    start: Sites
    neighbour: Sites
    coupling: Small  # (2 * bonds,)
    half_field: Small  # (N,)
    odd: Small  # (N,) 0 or 1


class Replicas(NamedTuple):
    """One thread's batch of configurations, a lane each."""

    down: Small  # (N * lanes,) site after site: −1 where the spin is down, 0 where it is up
    thresholds: Small  # (2 * DRAWS,) for the sites whose local field is even, then for the odd ones


@in_place
def sweep(
    rounded: Rounded,
    replicas: Replicas,
    draws: NDArray[np.float32],
    temperatures: Floats,
    repeats: int,
    random: Stream,
) -> None:
    """Sweep `repeats` times at each temperature. `draws` are DRAWS samples of the exponential law.

    A flip that costs ΔE is accepted with probability exp(−ΔE/T), that is, when ΔE < T·draw. The right
    side is tabulated once per temperature, and each visit to a site reads a line of the table from a
    random place: one random number serves all lanes, yet each lane has its own threshold. The sums hold
    half the local field, which is ΔE/4, so that a site's couplings may add up to twice the largest integer.
    """
    start, neighbour, coupling, half_field, odd = rounded
    down, thresholds = replicas
    lanes = np.uint64(LINE_BYTES // down.itemsize)
    largest = np.float32(np.iinfo(down.dtype).max)
    for temperature in temperatures:
        quarter = np.float32(temperature / 4)
        for index in range(DRAWS):
            limit = min(quarter * draws[index], largest - np.float32(1))
            thresholds[index] = np.int32(limit + np.float32(1))
            thresholds[DRAWS + index] = np.int32(limit + np.float32(0.5))
        for _ in range(repeats):
            bits = next_bits(random)
            for site in range(len(odd)):
                half = spread(half_field[site])
                for bond in range(start[site], start[site + 1]):
                    other = neighbour[np.uint32(bond)]
                    half = half - (spread(coupling[np.uint32(bond)]) & load(down, other * lanes))
                own = load(down, np.uint64(site) * lanes)
                # Where the spin is down, x ^ −1 is −x − 1: right for an odd field, 1 short for an even one.
                cost = (half ^ own) - (own & (spread(odd[site]) - spread(down.dtype.type(1))))
                bits = bits * MULTIPLIER + INCREMENT
                place = (bits >> np.uint64(64 - DRAW_BITS)) + np.uint64(odd[site] * DRAWS)
                store(down, np.uint64(site) * lanes, own ^ (cost < load(thresholds, place)))


@kernel
def fill_lanes(rounded: Rounded, spins: Spins, fresh: bool, random: Stream) -> Replicas:
    """The rows of `spins` in the first lanes, unless all are to be `fresh`. The others are random."""
    dtype, lanes = rounded.odd.dtype, LINE_BYTES // rounded.odd.itemsize
    count, size = spins.shape
    padded = np.empty((size + 1) * lanes, dtype)
    skip = lanes - np.int64(padded.ctypes.data) % LINE_BYTES // padded.itemsize  # to a cache line's start
    down = padded[skip : skip + size * lanes]
    for first in range(0, len(down), lanes):
        bits = next_bits(random)
        for lane in range(lanes):
            down[np.uint64(first + lane)] = -np.int64((bits >> np.uint64(lane)) & np.uint64(1))
    for first in range(0, 0 if fresh else size, SITES_PER_COPY):
        for lane in range(count):
            for site in range(first, min(first + SITES_PER_COPY, size)):
                down[np.uint64(site * lanes + lane)] = spins[lane, np.uint64(site)] >> 1
    return Replicas(down, np.empty(2 * DRAWS, dtype))


@in_place
def read_lanes(down: Small, spins: Spins) -> None:
    """Copy the first lanes to the rows of `spins`."""
    lanes = LINE_BYTES // down.itemsize
    count, size = spins.shape
    for first in range(0, size, SITES_PER_COPY):
        for lane in range(count):
            for site in range(first, min(first + SITES_PER_COPY, size)):
                spins[lane, np.uint64(site)] = down[np.uint64(site * lanes + lane)] | 1


@in_place
def fill_matrix(rounded: Rounded, matrix: Small) -> None:
    """Write the couplings into an (N, N) matrix of zeros."""
    for site in range(len(matrix)):
        for bond in range(rounded.start[site], rounded.start[site + 1]):
            matrix[site, rounded.neighbour[bond]] = rounded.coupling[bond]


@in_place
def sweep_rows(
    rounded: Rounded,
    matrix: Small,
    spins: Spins,
    half: Small,
    draws: NDArray[np.float32],
    temperatures: Floats,
    repeats: int,
    random: Stream,
) -> None:
    """The same sweeps for one configuration of a dense instance. `half` is scratch, of shape (N,).

    Summing a site's N bonds at every visit is wasteful when few visits end in a flip. So half of each local
    field is kept up to date instead, and a flip adds one row of the matrix to them all: a vector loop.
    """
    for site in range(len(spins)):
        half[site] = rounded.half_field[site]
    for site in range(len(spins)):
        if spins[site] < 0:
            _add_row(half, matrix[site], spins[site])
    bits = next_bits(random)
    for temperature in temperatures:
        for _ in range(repeats):
            for site in range(len(spins)):
                bits = bits * MULTIPLIER + INCREMENT
                cost = spins[site] * (4 * half[site] + 2 * rounded.odd[site])
                if cost < temperature * draws[bits >> np.uint64(64 - DRAW_BITS)]:
                    spins[site] = -spins[site]
                    _add_row(half, matrix[site], spins[site])


@inlined
def _add_row(half: Small, row: Small, sign: np.int8) -> None:
    for site in range(len(half)):
        half[site] += sign * row[site]
