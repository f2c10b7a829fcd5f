"""Random instances of the usual spin-glass models."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Bonds
from solver.errors import Refusal
from solver.problem.instance import Instance
from solver.problem.parts import Lattice
from solver.validation import finite_number, one_of, whole_number

COUPLINGS = {"gaussian": "Gaussian", "pm": "±J", "ferro": "ferromagnetic"}
MAX_BONDS = 100_000_000


def edwards_anderson(
    size: int,
    dim: int = 2,
    *,
    seed: int = 0,
    periodic: bool = True,
    couplings: str = "gaussian",
    field: float = 0.0,
) -> Instance:
    """Draw a spin glass with bonds between nearest neighbours on a lattice.

    Args:
        size: The lattice's side L.
        dim: The number of dimensions, from 1 to 4.
        seed: The same seed gives the same instance.
        periodic: Whether bonds wrap around the edges.
        couplings: "gaussian" (unit variance), "pm" (±1) or "ferro" (all +1).
        field: The standard deviation of a Gaussian field on each site, so "ferro" with a field is the
            random-field Ising model.

    Returns:
        The instance, with its `lattice` set.

    Raises:
        Refusal: An argument is out of range, or there would be more than 100 million bonds.
    """
    size, dim = whole_number("size", size, 1), whole_number("dim", dim, 1, 4)
    _check_bond_count(dim * size**dim)
    lattice = Lattice((size,) * dim, bool(periodic))
    first, second, _ = lattice_bonds(lattice)
    name = f"{'×'.join(map(str, lattice.shape))} {'periodic' if periodic else 'open'} lattice"
    return _disorder(size**dim, first, second, name, seed, couplings, field, lattice=lattice)


def random_regular(
    size: int, degree: int = 3, *, seed: int = 0, couplings: str = "gaussian", field: float = 0.0
) -> Instance:
    """Draw a spin glass on a random graph in which all spins have the same number of neighbours.

    Args:
        size: The number of spins.
        degree: The number of neighbours of each.
        seed: The same seed gives the same instance.
        couplings: "gaussian" (unit variance), "pm" (±1) or "ferro" (all +1).
        field: The standard deviation of a Gaussian field on each site.

    Returns:
        The instance.

    Raises:
        Refusal: An argument is out of range, size × degree is odd, or there would be more than 100 million
            bonds.
    """
    import networkx  # slow to import, and needed only here

    size = whole_number("size", size, 1)
    degree = whole_number("degree", degree, 0, size - 1)
    if size * degree % 2:
        raise Refusal(f"size × degree must be even, as each bond has two ends, not {size} × {degree}")
    _check_bond_count(size * degree // 2)
    graph = networkx.random_regular_graph(degree, size, seed=whole_number("seed", seed, 0))
    first, second = np.array(sorted(map(sorted, graph.edges)), dtype=np.int64).reshape(-1, 2).T
    return _disorder(size, first, second, f"{degree}-regular graph of {size:,} spins", seed, couplings, field)


def sherrington_kirkpatrick(
    size: int, *, seed: int = 0, couplings: str = "gaussian", field: float = 0.0
) -> Instance:
    """Draw a spin glass with a bond between every pair of spins.

    Args:
        size: The number of spins. The couplings are divided by √size, so that the energy is extensive.
        seed: The same seed gives the same instance.
        couplings: "gaussian" (unit variance), "pm" (±1) or "ferro" (all +1).
        field: The standard deviation of a Gaussian field on each site.

    Returns:
        The instance.

    Raises:
        Refusal: An argument is out of range, or there would be more than 100 million bonds.
    """
    size = whole_number("size", size, 1)
    _check_bond_count(size * (size - 1) // 2)
    first, second = np.triu_indices(size, 1)
    name = f"Sherrington-Kirkpatrick model of {size:,} spins"
    return _disorder(size, first, second, name, seed, couplings, field, scale=1 / math.sqrt(size))


def lattice_bonds(lattice: Lattice) -> Bonds:
    """Unit bonds from each site to the next along every axis. Periodic sides of 1 or 2 repeat bonds."""
    sites = np.arange(math.prod(lattice.shape)).reshape(lattice.shape)
    firsts, seconds = [], []
    for axis in range(sites.ndim):
        keep = (slice(None),) * axis + (slice(None if lattice.periodic else -1),)
        firsts.append(sites[keep].ravel())
        seconds.append(np.roll(sites, -1, axis)[keep].ravel())
    first = np.concatenate(firsts)
    return Bonds(first, np.concatenate(seconds), np.ones(len(first)))


def _check_bond_count(count: int) -> None:
    if count > MAX_BONDS:
        raise Refusal(f"this size makes {count:,} bonds, and the limit is {MAX_BONDS:,}")


def _disorder(
    size: int,
    first: ArrayLike,
    second: ArrayLike,
    name: str,
    seed: int,
    couplings: str,
    field: float,
    scale: float = 1.0,
    lattice: Lattice | None = None,
) -> Instance:
    one_of("couplings", couplings, COUPLINGS)
    if finite_number("field", field) < 0:
        raise Refusal(f"field is a standard deviation and cannot be negative, not {field}")
    # NumPy freezes RandomState's distributions but not Generator's, and a link must keep its instance.
    random = np.random.RandomState(np.random.PCG64(whole_number("seed", seed, 0)))
    count = np.size(first)
    if couplings == "gaussian":
        strength = random.standard_normal(count)
    elif couplings == "pm":
        strength = np.where(random.random_sample(count) < 0.5, -1.0, 1.0)
    else:
        strength = np.ones(count)
    with np.errstate(over="ignore"):  # a field too large to hold is refused by name below
        fields = field * random.standard_normal(size) if field else np.zeros(size)
    description = f"{name}, {COUPLINGS[couplings]} couplings" + (f", random field {field:g}" if field else "")
    return Instance.from_arrays(
        first, second, scale * strength, fields, lattice=lattice, description=description
    )
