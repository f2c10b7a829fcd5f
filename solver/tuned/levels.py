"""Renormalizes a whole population at once, and finds the way back from its block spins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.arrays import Graph, Population, Sites, Spins
from solver.kernels.jit import helper, kernel
from solver.kernels.local_search import measure
from solver.kernels.renormalization import coarsen, label_clusters, project, raise_spins
from solver.kernels.streams import next_bits

SHRINK = 1.3
"""Each level is at least this many times smaller than the last. Gentler steps are slower, and lose less."""


class CoarseLevel(NamedTuple):
    """An instance of block spins, however many renormalizations below the original one."""

    graph: Graph
    clusters: Sites  # This gives each original site's block.
    reference: Spins  # This gives each original site's spin when its block is up.
    constant: float  # The original energy exceeds the energy on `graph` by this much.

    @classmethod
    def top(cls, graph: Graph) -> CoarseLevel:
        size = len(graph.field)
        return cls(graph, np.arange(size, dtype=np.uint32), np.ones(size, np.int8), 0.0)

    def raised(self, population: Population, row: int = 0) -> Population:
        """One member, as a population of one on the original instance."""
        spins = self.reference * population.spins[row].take(self.clusters)
        return Population(spins[np.newaxis], population.energies[row : row + 1] + self.constant)


@kernel
def most_parents(graph: Graph, spins: Spins) -> int:
    """How many of the first rows leave few enough clusters. The first one alone always counts."""
    clusters, members = np.empty(len(graph.field), np.uint32), np.empty(len(graph.field), np.uint32)
    enough, count, too_many = 1, len(spins), len(spins) + 1
    while too_many - enough > 1:  # A further row can only split clusters, so bisection works.
        if _label(graph, spins[:count], clusters, members) <= len(clusters) / SHRINK:
            enough = count
        else:
            too_many = count
        count = (enough + too_many) // 2
    return enough


@kernel
def renormalized(level: CoarseLevel, ranked: Population, count: int) -> tuple[CoarseLevel, Population]:
    """The level whose blocks are the clusters of the first `count` members, and those members on it."""
    first = ranked.spins[0]
    clusters, members = np.empty(len(first), np.uint32), np.empty(len(first), np.uint32)
    size = _label(level.graph, ranked.spins[:count], clusters, members)
    graph = coarsen(level.graph, first, clusters, members, size)
    blocks = Population(project(ranked.spins, np.arange(count), clusters, size), np.empty(count))
    inside = ranked.energies[0] - measure(graph, blocks.spins[0], np.empty(size))
    for row in range(count):
        blocks.energies[row] = ranked.energies[row] - inside
    block_of, reference = np.empty(len(level.clusters), np.uint32), np.empty(len(level.clusters), np.int8)
    raise_spins(first, level.reference, level.clusters, reference)
    for site in range(len(block_of)):
        block_of[site] = clusters[level.clusters[site]]
    return CoarseLevel(graph, block_of, reference, level.constant + inside), blocks


@helper
def _label(graph: Graph, spins: Spins, clusters: Sites, members: Sites) -> int:
    """`label_clusters` for all the rows, which may be more than a word has bits.

    Each row gets a random word, and a signature is the XOR of the words of the rows that disagree with the
    first. Two different ones are taken for equal once in 2^32 times.
    """
    signatures = np.empty(len(clusters), np.uint32)
    for site in range(len(signatures)):
        signatures[site] = 0
    random = np.empty(1, np.uint64)
    random[0] = 0
    for row in range(1, len(spins)):
        first, other, word = spins[0], spins[row], np.uint32(next_bits(random))
        for site in range(len(signatures)):
            signatures[site] ^= word if other[site] != first[site] else np.uint32(0)
    return label_clusters(graph, signatures, clusters, members)
