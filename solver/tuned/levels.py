"""Renormalizes a whole population at once, and finds the way back from its block spins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.arrays import Graph, Population, Sites, Spins
from solver.kernels.jit import kernel
from solver.kernels.local_search import measure
from solver.kernels.renormalization import coarsen, label_clusters, project
from solver.kernels.streams import next_bits

SHRINK = 1.3
"""Each level is at least this many times smaller than the last. Gentler steps are slower, and lose less."""


class Level(NamedTuple):
    """An instance of block spins, however many renormalizations below the original one."""

    graph: Graph
    clusters: Sites  # by original site: its block
    reference: Spins  # by original site: its spin when its block is up
    constant: float  # the original energy less the energy on `graph`

    @classmethod
    def top(cls, graph: Graph) -> Level:
        size = len(graph.field)
        return cls(graph, np.arange(size, dtype=np.uint32), np.ones(size, np.int8), 0.0)

    def raised(self, population: Population, row: int = 0) -> Population:
        """One member, as a population of one on the original instance."""
        spins = self.reference * population.spins[row].take(self.clusters)
        return Population(spins[np.newaxis], population.energies[row : row + 1] + self.constant)

    def renormalized(self, ranked: Population, count: int) -> tuple[Level, Population]:
        """The level whose blocks are the clusters of the first `count` members, and those members on it."""
        clusters, members = np.empty((2, len(self.graph.field)), np.uint32)
        size = label(self.graph, ranked.spins, count, clusters, members)
        first = ranked.spins[0]
        graph = coarsen(self.graph, first, clusters, members, size)
        spins = project(ranked.spins, np.arange(count), clusters, size)
        inside = float(ranked.energies[0]) - measure(graph, spins[0], np.empty(size))
        reference = self.reference * first.take(self.clusters)
        level = Level(graph, clusters.take(self.clusters), reference, self.constant + inside)
        return level, Population(spins, ranked.energies[:count] - inside)

    def most_parents(self, ranked: Population) -> int:
        """How many of the first members leave few enough clusters. The first one alone always counts."""
        size = len(self.graph.field)
        clusters, members = np.empty((2, size), np.uint32)
        enough, count = 1, len(ranked.energies)
        too_many = count + 1
        while too_many - enough > 1:  # a further member can only split clusters, so bisect
            if label(self.graph, ranked.spins, count, clusters, members) <= size / SHRINK:
                enough = count
            else:
                too_many = count
            count = (enough + too_many) // 2
        return enough


@kernel
def label(graph: Graph, spins: Spins, count: int, clusters: Sites, members: Sites) -> int:
    """`label_clusters` for the first `count` rows, which may be more than a word has bits.

    Each row gets a random word, and a signature is the XOR of the words of the rows that disagree with the
    first. Two different ones are taken for equal once in 2^32 times.
    """
    signatures = np.empty(len(clusters), np.uint32)
    for site in range(len(signatures)):
        signatures[site] = 0
    random = np.empty(1, np.uint64)
    random[0] = 0
    for row in range(1, count):
        first, other, word = spins[0], spins[row], np.uint32(next_bits(random))
        for site in range(len(signatures)):
            signatures[site] ^= word if other[site] != first[site] else np.uint32(0)
    return label_clusters(graph, signatures, clusters, members)
