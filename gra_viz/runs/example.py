"""Three parents on a 4×4 lattice, small enough to work through by hand."""

import numpy as np

from solver import Instance, Lattice
from solver.arrays import Spins
from solver.problem.generators import lattice_bonds

# Two opposite corners have the signature ++ and no path between them, even round the torus. The
# signature −− lies on both sides of the third row, so that periodic bonds change something too.
PARENTS = ("++-+ -++- +--+ +-++", "++-+ ---- -++- -+++", "+++- -+++ ---- -+++")
COUPLINGS_DOWN = (-1, 0.5, 1.5, -0.5, -1.5, -1, 0.5, -0.5, 1, 1, -0.5, 1.5)
COUPLINGS_ACROSS = (1.5, -0.5, 1, -1, 1, 0.5, -1.5, 1, -0.5, 0.5, -1, 1)


def small_example() -> tuple[Instance, Spins]:
    """The instance and its parents, which the workbench opens on and the lesson explains."""
    lattice = Lattice((4, 4), False)
    first, second, _ = lattice_bonds(lattice)
    couplings = COUPLINGS_DOWN + COUPLINGS_ACROSS
    instance = Instance.from_arrays(first, second, couplings, np.zeros(16), lattice=lattice)
    signs = np.array([list(parent.replace(" ", "")) for parent in PARENTS])
    return instance, np.where(signs == "+", 1, -1).astype(np.int8)
