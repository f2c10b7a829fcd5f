"""Checks a labelling of clusters against the paper's definition, without the solver's own labelling."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Integers
from solver.errors import Refusal
from solver.problem.instance import Instance
from solver.validation import spin_array


class Fault(NamedTuple):
    """One thing that `check_clusters` found wrong with a labelling. Sites are positions in `instance.labels`.

    Attributes:
        kind: "mixed_signatures", "disconnected" or "should_merge".
        clusters: The labels at fault, as they were given.
        sites: The whole cluster, or for "should_merge" the ends of the bonds between the two.
        parts: The same sites, grouped by signature or by piece with the largest first, or else by cluster.
        message: The fault in words.
    """

    kind: str
    clusters: tuple[Hashable, ...]
    sites: tuple[int, ...]
    parts: tuple[tuple[int, ...], ...]
    message: str


def check_clusters(
    instance: Instance, configurations: ArrayLike, clusters: Iterable[Any] | Mapping[Any, Any]
) -> list[Fault]:
    """Check a labelling of clusters against the paper's definition.

    Args:
        instance: The problem, whose bonds say which sites are neighbours.
        configurations: The parents, as ±1 of shape (k, N).
        clusters: One label of any kind for each site: in the order of `instance.labels`, as an array of the
            lattice's shape, or as a mapping from the spins' labels.

    Returns:
        The faults. The list is empty when the labelling is right.

    Raises:
        Refusal: There is no configuration, a shape is wrong, or a site has no label.
    """
    parents = spin_array("configurations", configurations, instance.size, dimensions=(2,))
    if len(parents) == 0:
        raise Refusal("configurations is empty: signatures need at least one")
    names, own = number_labels(instance, clusters)
    if instance.size == 0:
        return []
    packed = np.ascontiguousarray(np.packbits(parents != parents[0], axis=0).T)
    signature = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)[1]
    first, second, _ = instance.bonds

    def listed(sites: Iterable[int]) -> str:
        labels = [str(instance.labels[site]) for site in sites]
        return ", ".join(labels[:6]) + (f" and {len(labels) - 6} more" if len(labels) > 6 else "")

    faults = []
    for cluster, parts in _split_clusters(own, signature):
        one, other = parts[0][0], parts[1][0]
        product = parents[:, one] * parents[:, other]
        parent = np.argmax(product != product[0]) + 1
        message = (
            f"cluster {names[cluster]} mixes {len(parts)} signatures: parent {parent} "
            f"splits site {listed([one])} from {listed(parts[1])}"
        )
        faults.append(_fault("mixed_signatures", (names[cluster],), parts, message))

    inside = own[first] == own[second]
    for cluster, parts in _split_clusters(own, _components(instance.size, first[inside], second[inside])):
        message = (
            f"cluster {names[cluster]} is in {len(parts)} pieces: no path inside it leads from site "
            f"{listed(parts[0][:1])} to {listed(parts[1])}"
        )
        faults.append(_fault("disconnected", (names[cluster],), parts, message))

    seams: dict[tuple[int, int], list[tuple[int, int]]] = {}
    wrongly_cut = ~inside & (signature[first] == signature[second])
    for ends in zip(first[wrongly_cut].tolist(), second[wrongly_cut].tolist(), strict=True):
        one, other = sorted(ends, key=own.__getitem__)
        seams.setdefault((own[one], own[other]), []).append((one, other))
    for (one, other), seam in seams.items():
        message = (
            f"clusters {names[one]} and {names[other]} should be one: sites {listed(seam[0][:1])} and "
            f"{listed(seam[0][1:])} are neighbours with the same signature"
        )
        sides = [tuple(sorted(set(side))) for side in zip(*seam, strict=True)]
        faults.append(_fault("should_merge", (names[one], names[other]), sides, message))
    return faults


def _fault(kind: str, clusters: tuple[Hashable, ...], parts: list[tuple[int, ...]], message: str) -> Fault:
    return Fault(
        kind, clusters, tuple(sorted(site for part in parts for site in part)), tuple(parts), message
    )


def number_labels(instance: Instance, clusters: Any) -> tuple[list[Hashable], Integers]:
    if isinstance(clusters, Mapping):
        for label in instance.labels:
            if label not in clusters:
                raise Refusal(f"clusters has no entry for spin {label!r}")
        clusters = [clusters[label] for label in instance.labels]
    elif isinstance(clusters, np.ndarray):
        clusters = (clusters.ravel() if clusters.size == instance.size else clusters).tolist()
    labels = [tuple(label) if isinstance(label, list) else label for label in clusters]
    if len(labels) != instance.size:
        raise Refusal(
            f"clusters must hold one label for each of the {instance.size} sites, not {len(labels)}"
        )
    numbers: dict[Hashable, int] = {}
    # NaN equals nothing, itself included, but a dict finds one and the same object.
    own = [numbers.setdefault(label if label == label else np.nan, len(numbers)) for label in labels]
    return list(numbers), np.array(own, dtype=np.int64)


def _components(size: int, first: Integers, second: Integers) -> Integers:
    from scipy.sparse import coo_array, csgraph  # slow to import, and needed only here

    adjacency = coo_array(
        (np.ones(len(first)), (first.astype(np.int32), second.astype(np.int32))), (size, size)
    )
    return csgraph.connected_components(adjacency, directed=False)[1]


def _split_clusters(own: Integers, kind: Integers) -> Iterator[tuple[int, list[tuple[int, ...]]]]:
    """The clusters whose sites are of more than one kind, each with its sites by kind, largest first."""
    groups: dict[int, dict[int, list[int]]] = {}
    for site, (cluster, value) in enumerate(zip(own.tolist(), kind.tolist(), strict=True)):
        groups.setdefault(cluster, {}).setdefault(value, []).append(site)
    for cluster, parts in groups.items():
        if len(parts) > 1:
            yield cluster, sorted(map(tuple, parts.values()), key=len, reverse=True)
