"""The array types that the Python layer and the kernels share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Spins = NDArray[np.int8]
Floats = NDArray[np.float64]
Sites = NDArray[np.uint32]  # unsigned, so that compiled indexing needs no test for negative indices
Integers = NDArray[np.int64]

ROUNDING = 2.0**-42
"""A sum is taken for zero below this fraction of its terms' magnitudes: about a thousand rounding errors."""


class Graph(NamedTuple):
    """An instance in compressed sparse rows. Each bond stands in the rows of both its ends."""

    start: Sites  # (N + 1,) the row of site i is start[i]:start[i + 1]
    neighbour: Sites  # (2 * bonds,)
    coupling: Floats  # (2 * bonds,)
    field: Floats  # (N,)
    noise: Floats  # (N,) the largest gain at a site that rounding could explain


class Bonds(NamedTuple):
    """Bonds as three arrays of one length. An instance lists each of its bonds once, with first < second.

    Attributes:
        first: One end of each bond, as a position in `Instance.labels`.
        second: The other end.
        coupling: Each bond's J.
    """

    first: Integers
    second: Integers
    coupling: Floats


class Population(NamedTuple):
    """Configurations of one instance, and their energies.

    Attributes:
        spins: The configurations, of shape (M, N).
        energies: Their energies, of shape (M,), without the instance's offset or any constant of
            renormalization.
    """

    spins: Spins
    energies: Floats
