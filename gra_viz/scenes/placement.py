"""Places the sites of a graph in the plane. Places are complex: column + i · row, about 1 apart."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Integers
from solver.problem.instance import Instance

Places = NDArray[np.complex128]

GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
PIVOTS = 24


def points(places: Places) -> Floats:
    """Shape (N, 2), as SciPy wants them."""
    return np.stack([places.real, places.imag], axis=-1)


def sunflower(numbers: Integers) -> Places:
    """The seeds with these numbers, of a disc that has one in each unit of area."""
    return np.sqrt((numbers + 0.5) / np.pi) * np.exp(1j * GOLDEN_ANGLE * numbers)


def as_given(positions: Floats) -> Places:
    """An author's positions, y upwards, brought to scale. Sites that share a position are set around it."""
    from scipy.spatial import KDTree  # slow to import, and lattices do without it

    positions = positions / (abs(positions).max() or 1)
    positions = positions - positions.min(axis=0)
    positions = (positions / (positions.max() or 1)).round(5)
    places = positions[:, 0] - 1j * positions[:, 1]
    distinct, which, counts = np.unique(places, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return sunflower(np.arange(len(places)))
    apart = KDTree(points(distinct)).query(points(distinct), k=[min(3, len(distinct))])[0]
    # A far outlier must not make the picture millions of cells wide.
    unit = max(float(np.median(apart)) / np.sqrt(counts.mean()), 1 / (6 * len(places) ** 0.5))
    turn = np.empty(len(places), np.int64)
    turn[np.argsort(which, kind="stable")] = np.arange(len(places)) - np.repeat(
        counts.cumsum() - counts, counts
    )
    return places / unit + 0.7 * sunflower(turn) * (counts[which] > 1)


def neighbours_near(instance: Instance) -> Places:
    """Fills a disc evenly, with short bonds. The work is bounded, and the result always the same."""
    size, (first, second, coupling) = instance.size, instance.bonds
    seats = sunflower(np.arange(size))
    if size < 4 or len(first) == 0:
        return seats
    random = np.random.RandomState(0)
    site, other = np.append(first, second), np.append(second, first)
    # Strong bonds hold clusters together, and a hub cannot be near all of its neighbours.
    degree = np.bincount(site, minlength=size)
    strength = np.minimum(abs(coupling) / (abs(coupling).mean() or 1), 4) + 0.2
    weight = np.tile(strength, 2) / np.sqrt(degree[site] * degree[other])
    rounds = 6_000_000 // (len(site) + 8 * size)

    places = seats[take_seats(_by_distances(instance, random), seats, 1)]
    total = np.bincount(site, weight, size) + 0.1
    for turn in range(int(np.clip(rounds // 3, 6, 30))):
        for _ in range(2):
            pull = weight * places[other]
            places = (
                np.bincount(site, pull.real, size) + 1j * np.bincount(site, pull.imag, size) + 0.1 * places
            ) / total * 0.6 + 0.4 * places
        places = seats[take_seats(places, seats, np.exp(1j * GOLDEN_ANGLE * turn))]
    return _swap(places, site, other, weight, min(rounds, 400, 4 * size), random)


def _by_distances(instance: Instance, random: np.random.RandomState) -> Places:
    """Pivot MDS (Brandes and Pich): the two main axes of the distances to a few sites."""
    from scipy.sparse import coo_array, csgraph

    size, (first, second, _) = instance.size, instance.bonds

    def matrix(one: Integers, other: Integers) -> coo_array:
        return coo_array((np.ones(len(one)), (one.astype(np.int32), other.astype(np.int32))), (size, size))

    # The components are joined into a tree, so that every distance is finite.
    part = csgraph.connected_components(matrix(first, second), directed=False)[1]
    roots = np.unique(part, return_index=True)[1]
    joined = matrix(np.append(first, roots[1:]), np.append(second, roots[np.arange(len(roots) - 1) // 2]))
    pivots = random.permutation(size)[:PIVOTS]
    squares = csgraph.dijkstra(joined.tocsr(), directed=False, indices=pivots) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    # The noise settles ties between equal axes and equal sites, which rounding would otherwise decide.
    squares += random.normal(0, 1e-3, squares.shape)
    axes = np.linalg.eigh(squares @ squares.T)[1][:, -2:]
    down, across = (axes * np.sign(axes[0])).T @ squares
    return across / across.std() + 1j * down / down.std()


def take_seats(places: Places, seats: Places, direction: complex) -> Integers:
    """Each place's seat, found by halving both sets across and along `direction` in turn."""
    size = len(places)
    orders = []
    for spots in (places * direction, seats * direction):
        ranks = [np.argsort(np.argsort(part, kind="stable")) for part in (spots.real, spots.imag)]
        order = np.arange(size)
        for depth in range(size.bit_length()):
            group = (np.arange(size) << depth) // size
            order = order[np.argsort(group * size + ranks[depth % 2][order])]
        orders.append(order)
    seated = np.empty(size, np.int64)
    seated[orders[0]] = orders[1]
    return seated


def _swap(
    places: Places,
    site: Integers,
    other: Integers,
    weight: Floats,
    rounds: int,
    random: np.random.RandomState,
) -> Places:
    """Lets sites trade seats with those beside a neighbour, where that brings more neighbours together."""
    from scipy.spatial import KDTree

    size, seats = len(places), places
    beside = KDTree(points(seats)).query(points(seats), k=min(9, size))[1]
    seat, sitter = np.arange(size), np.arange(size)
    for _ in range(rounds):
        bonds = random.randint(len(site), size=size // 3 + 1)
        wanted = beside[seat[other[bonds]], random.randint(1, beside.shape[1], len(bonds))]
        pairs = np.stack([site[bonds], sitter[wanted]], axis=1)
        earliest = np.zeros(pairs.size, bool)
        earliest[np.unique(pairs, return_index=True)[1]] = True
        one, two = pairs[earliest.reshape(-1, 2).all(axis=1)].T
        partner = np.arange(size)
        partner[one], partner[two] = two, one
        moving = np.flatnonzero((partner[site] != site) & (partner[site] != other))
        places, mover = seats[seat], site[moving]
        there = places[other[moving]]
        longer = 1 / (1 + abs(places[mover] - there)) - 1 / (1 + abs(places[partner[mover]] - there))
        cost = np.bincount(mover, weight[moving] * longer, size)
        seat = np.where(cost + cost[partner] < 0, seat[partner], seat)
        sitter[seat] = np.arange(size)
    return seats[seat]
