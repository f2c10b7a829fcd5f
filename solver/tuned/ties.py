"""Breaks the ties of an instance whose couplings are whole multiples of one quantum, such as ±J.

Spins that are free to flip differ at random between parents. They shatter the clusters, and they bridge
domains that could have been recombined apart. Once each coupling is nudged, every such spin has a side
that it prefers, and the parents differ only where it matters.
"""

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Graph
from solver.kernels.jit import inlined, kernel

DIVISORS = 64
"""The quantum is sought among the weakest term divided by 1, 2, and so on up to this."""
MOST_QUANTA = 2.0**36
"""All terms together may hold this many quanta. With more, rounding would blur the nudges."""


class TieBreaker:
    """Nudges an instance's terms so that its configurations do not tie.

    `graph` is the instance to search. Its nudges add up to under a quarter of a quantum, so it orders
    configurations of unequal energy as the original does, and rounding gives back their exact energies.
    """

    def __init__(self, graph: Graph, key: int) -> None:
        self.graph = graph
        self.quantum = find_quantum(graph)
        if self.quantum:
            tags = np.random.PCG64(key).random_raw(len(graph.field)) | np.uint64(1)
            self.graph = graph._replace(coupling=_nudged(graph, tags, self.quantum))

    def exact(self, energies: Floats) -> Floats:
        """The energies that the same configurations have on the original instance."""
        return np.rint(energies / self.quantum) * self.quantum if self.quantum else energies


@kernel
def find_quantum(graph: Graph) -> float:
    """A number of which all couplings and fields are whole multiples, or 0 if there is no obvious one."""
    weakest, total = np.inf, 0.0
    for terms in (graph.coupling, graph.field):
        for term in terms:
            total += abs(term)
            if 0 < abs(term) < weakest:
                weakest = abs(term)
    for divisor in range(1, DIVISORS + 1):
        quantum = weakest / divisor
        if (
            0 < total / quantum < MOST_QUANTA
            and _whole(graph.coupling, quantum)
            and _whole(graph.field, quantum)
        ):
            return quantum
    return 0.0


@inlined
def _whole(terms: Floats, quantum: float) -> bool:
    for term in terms:
        multiple = abs(term) / quantum
        if abs(multiple - np.rint(multiple)) > 2.0**-48 * multiple:
            return False
    return True


@kernel
def _nudged(graph: Graph, tags: NDArray[np.uint64], quantum: float) -> Floats:
    coupling = np.empty(len(graph.coupling), np.float64)
    for site in range(len(tags)):
        for bond in range(graph.start[site], graph.start[site + 1]):
            # A product is the same from both ends of a bond, and its high bits are as good as random.
            nudge = np.int64(tags[site] * tags[graph.neighbour[bond]]) * (2.0**-64 / len(coupling))
            coupling[bond] = graph.coupling[bond] + quantum * nudge
    return coupling
