"""The plain data that an instance is made of. Conventions and conversions work on these, beneath `Instance`."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from solver.arrays import Bonds, Floats, Integers, Spins


@dataclass(frozen=True)
class Lattice:
    """Says that the sites, in order, fill a grid with the last axis running fastest.

    Attributes:
        shape: The number of sites along each axis.
        periodic: Whether bonds wrap around the edges.
    """

    shape: tuple[int, ...]
    periodic: bool


@dataclass(frozen=True)
class Objective:
    """The quantity that the problem's author optimizes: value = scale · energy + shift.

    Attributes:
        convention: The key in `solver.formats.CONVENTIONS` under which the problem was stated.
        maximize: Whether a larger value is better.
        scale: The factor on the energy.
        shift: The value at zero energy.
    """

    convention: str = "physics"
    maximize: bool = False
    scale: float = 1.0
    shift: float = 0.0

    def value(self, energy: float) -> float:
        """Convert an energy.

        Args:
            energy: An energy of the instance.

        Returns:
            The objective's value at that energy.
        """
        return self.scale * energy + self.shift


class Terms(NamedTuple):
    """Weights between sites, in some convention. A term from a site to itself is a field, or linear."""

    first: Integers
    second: Integers
    weight: Floats
    labels: Sequence[Hashable]
    constant: float = 0.0

    def total(self, spins: Spins, cut: bool) -> float:
        """The weight of the cut, or else the QUBO's value, added up without loss of precision."""
        up = spins > 0
        counted = (np.not_equal if cut else np.logical_and)(up[self.first], up[self.second])
        return math.fsum([self.constant, *self.weight[counted].tolist()])


class IsingForm(NamedTuple):
    """A problem in the paper's sign, from which an instance is built."""

    bonds: Bonds  # These are in any order, and may repeat.
    fields: Floats
    offset: float
    labels: Sequence[Hashable]
    objective: Objective
    terms: Terms | None  # A cut or a QUBO keeps the terms in which it was stated.
    description: str = ""
    positions: Floats | None = None


class Hamiltonian(Protocol):
    """What a conversion reads from an instance."""

    offset: float
    positions: Floats | None

    @property
    def size(self) -> int: ...

    @property
    def labels(self) -> tuple[Hashable, ...]: ...

    @property
    def fields(self) -> Floats: ...

    @property
    def bonds(self) -> Bonds: ...
