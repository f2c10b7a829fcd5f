"""Checks a list of bonds, and lays it out in the compressed rows that the kernels read."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from solver.arrays import ROUNDING, Bonds, Floats, Graph
from solver.errors import Refusal
from solver.validation import finite_number


def check_arrays(bonds: Bonds, field: Floats, labels: Sequence[Hashable]) -> None:
    if any(column.shape != (bonds.first.size,) for column in bonds):
        shapes = ", ".join(str(column.shape) for column in bonds)
        raise Refusal(f"first, second and couplings must be flat and of one length, not {shapes}")
    if field.shape != (len(labels),):
        raise Refusal(f"fields must have shape ({len(labels)},), one per spin, not {field.shape}")
    if not isinstance(labels, range) and len(set(labels)) < len(labels):
        raise Refusal(f"labels must differ, but {Counter(labels).most_common(1)[0][0]!r} names several spins")
    for sites in bonds[:2]:
        for bond in np.flatnonzero((sites < 0) | (sites >= len(field)))[:1]:
            raise Refusal(f"bond {bond} ends at site {sites[bond]}, but there are {len(field)} sites")
    for bond in np.flatnonzero(~np.isfinite(bonds.coupling))[:1]:
        first, second = labels[bonds.first[bond]], labels[bonds.second[bond]]
        finite_number(f"the coupling between {first!r} and {second!r}", bonds.coupling[bond])
    for site in np.flatnonzero(~np.isfinite(field))[:1]:
        finite_number(f"the field on {labels[site]!r}", field[site])
    with np.errstate(over="ignore"):
        total = np.abs(bonds.coupling).sum() + np.abs(field).sum()
    if total > 1e300:
        raise Refusal(
            f"couplings and fields add up to {total:.3g}, so energies would overflow: scale them down"
        )


def compress(bonds: Bonds, field: Floats) -> Graph:
    """Add up parallel bonds and lay them out in rows, each sorted by neighbour."""
    size = len(field)
    pairs = np.minimum(bonds.first, bonds.second) * size + np.maximum(bonds.first, bonds.second)
    pairs, pair_of_bond = np.unique(pairs, return_inverse=True)
    coupling = np.bincount(pair_of_bond, bonds.coupling, len(pairs)).astype(np.float64)
    low, high = (part.astype(np.uint32) for part in np.divmod(pairs, max(size, 1)))
    site = np.concatenate([high, low])
    order = np.argsort(site, kind="stable")
    coupling = np.concatenate([coupling, coupling])
    start = np.concatenate([[0], np.cumsum(np.bincount(site, minlength=size))]).astype(np.uint32)
    noise = ROUNDING * np.add(np.bincount(site, np.abs(coupling), size), np.abs(field))
    return Graph(start, np.concatenate([low, high])[order], coupling[order], field, noise)
