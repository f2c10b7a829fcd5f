"""Block spins from a set of configurations: the paper's section III B."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Integers, Sites, Spins
from solver.errors import Refusal
from solver.kernels import renormalization as kernels
from solver.problem.instance import Instance
from solver.validation import spin_array


def renormalize(instance: Instance, configurations: ArrayLike) -> Renormalization:
    """Group into one block spin each connected set of sites that some configurations treat alike.

    Args:
        instance: The problem to renormalize.
        configurations: The parents, as ±1 of shape (k, N).

    Returns:
        The clusters and their Hamiltonian.

    Raises:
        Refusal: There is no configuration, the shape is wrong, or a spin is not ±1.
    """
    parents = spin_array("configurations", configurations, instance.size, dimensions=(2,))
    if len(parents) == 0:
        raise Refusal("configurations is empty: renormalizing needs at least one")
    return Renormalization(instance, parents)


class Renormalization:
    """The clusters of some parents, and their exact Hamiltonian. `renormalize` makes one.

    For any block spins b, `original.energy(raise_spins(b)) == instance.energy(b) + constant`. Each part is
    computed when it is first asked for.

    Attributes:
        original: The instance that was renormalized.
        parents: The configurations that define the clusters, of shape (k, N).
    """

    def __init__(self, original: Instance, parents: Spins) -> None:
        self.original = original
        self.parents = parents

    @property
    def signatures(self) -> Spins:
        """Shape (N, k − 1): each site's spin in the first parent times its spin in each of the others."""
        return (self.parents[0] * self.parents[1:]).T

    @cached_property
    def signature_ids(self) -> Sites:
        """A number per site, equal where the signatures are."""
        if len(self.parents) <= kernels.LARGE_K:
            return kernels.pack_signatures(self.parents, np.arange(len(self.parents)))
        return np.unique(self.signatures, axis=0, return_inverse=True)[1].ravel().astype(np.uint32)

    @cached_property
    def _labelling(self) -> tuple[Sites, Sites, int]:
        clusters, members = (np.empty(self.original.size, np.uint32) for _ in range(2))
        count = kernels.label_clusters(self.original.graph, self.signature_ids, clusters, members)
        return clusters, members, count

    @cached_property
    def clusters(self) -> Integers:
        """Each site's block. Blocks are numbered from 0 in order of their lowest sites."""
        return self._labelling[0].astype(np.int64)

    @property
    def size(self) -> int:
        """N′, the number of blocks."""
        return self._labelling[2]

    @cached_property
    def instance(self) -> Instance:
        """H′: the couplings J_AB and fields h_A."""
        return Instance(kernels.coarsen(self.original.graph, self.parents[0], *self._labelling))

    @cached_property
    def constant(self) -> float:
        """H_c: the energy of the bonds inside clusters, each counted once, plus the original's offset."""
        first, second, coupling = self.original.bonds
        inside = self.clusters[first] == self.clusters[second]
        terms = coupling * (self.parents[0, first] * self.parents[0, second])
        return self.original.offset - float(terms[inside].sum())

    @cached_property
    def configurations(self) -> Spins:
        """The parents as block spins, shape (k, N′). The first is all +1."""
        clusters, _, count = self._labelling
        return kernels.project(self.parents, np.arange(len(self.parents)), clusters, count)

    def raise_spins(self, block_spins: ArrayLike) -> Any:
        """Turn block spins into the configuration that they stand for.

        Args:
            block_spins: One configuration of the blocks, of shape (N′,), or several, row by row.

        Returns:
            One configuration of the original instance, of shape (N,), or one for each row.

        Raises:
            Refusal: The shape is wrong, or a spin is not ±1.
        """
        blocks = spin_array("block_spins", block_spins, self.size)
        rows = np.atleast_2d(blocks)
        raised = np.empty((len(rows), self.original.size), np.int8)
        for row, spins in zip(rows, raised, strict=True):
            kernels.raise_spins(row, self.parents[0], self._labelling[0], spins)
        return raised[0] if blocks.ndim == 1 else raised

    def __repr__(self) -> str:
        return f"<Renormalization: {len(self.parents)} parents, {self.original.size:,} spins to {self.size:,} blocks>"
