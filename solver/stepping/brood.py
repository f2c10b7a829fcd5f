"""A generation's children in little memory."""

from __future__ import annotations

from array import array
from copy import copy

import numpy as np

from solver.arrays import Floats, Integers, Population


class Brood:
    """The children of a generation's families, in order and at one bit for each spin."""

    def __init__(self, spins: int) -> None:
        self._spins = spins
        self._bits = bytearray()
        self._energies = array("d")
        self._starts = array("q", [0])  # Family f has the rows from _starts[f] up to _starts[f + 1].

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, family: int) -> Population:
        family = range(len(self))[family]
        return self.rows(np.arange(self._starts[family], self._starts[family + 1]))

    def append(self, children: Population) -> None:
        self._bits += np.packbits(children.spins > 0, axis=1).tobytes()
        self._energies.extend(children.energies.tolist())
        self._starts.append(len(self._energies))

    def first(self, families: int) -> Brood:
        """The first so many families, to be read only. They share this brood's memory."""
        part = copy(self)
        part._starts = self._starts[: families + 1]
        return part

    def energies(self) -> Floats:
        return np.array(self._energies[: self._starts[-1]])

    def joined(self) -> Population:
        return self.rows(np.arange(self._starts[-1]))

    def rows(self, rows: Integers) -> Population:
        shape = len(self._energies), (self._spins + 7) // 8
        bits = np.frombuffer(self._bits, np.uint8).reshape(shape)[rows]
        spins = np.unpackbits(bits, axis=1, count=self._spins).view(np.int8)
        spins *= 2
        spins -= 1
        return Population(spins, np.frombuffer(self._energies)[rows])
