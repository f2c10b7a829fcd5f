"""The cases that a function claims to handle."""

from __future__ import annotations

from collections.abc import Iterable

from solver.checking.trial import Trial
from solver.validation import one_of

LATTICE_WORDS = ("lattice", "1d", "2d", "3d", "4d", "open", "periodic", "square")
WORDS = (*LATTICE_WORDS, "graph", "connected", "no-fields", "no-zero-couplings")


class Scope:
    """The words of `only`, read as conditions on a trial."""

    def __init__(self, only: str | Iterable[str] | None) -> None:
        if only is not None and not isinstance(only, Iterable):
            raise TypeError(f"only must be a string or a collection of words, not {only!r}")
        texts = [only] if isinstance(only, str) else [] if only is None else only
        given = [word for text in texts for word in str(text).lower().replace(",", " ").split()]
        words = {one_of("each word of only", word, WORDS) for word in given}
        self.square = "square" in words
        self.connected = "connected" in words
        self.fields = "no-fields" not in words
        self.zeros = "no-zero-couplings" not in words
        named_lattice = not words.isdisjoint(LATTICE_WORDS)
        self.graphs = "graph" in words or not named_lattice
        self.dimensions = [dim for dim in (1, 2, 3, 4) if f"{dim}d" in words]
        if not self.dimensions and (named_lattice or "graph" not in words):
            self.dimensions = [2] if self.square else [1, 2, 3, 4]
        named = [periodic for periodic, word in ((False, "open"), (True, "periodic")) if word in words]
        self.boundaries = named or [False, True]

    def allows(self, trial: Trial) -> bool:
        if (not self.fields and trial.fields.any()) or (not self.zeros and not trial.couplings.all()):
            return False
        if trial.lattice is None:
            return self.graphs and not (self.connected and any(trial.pieces))
        return (
            len(trial.shape) in self.dimensions
            and trial.periodic in self.boundaries
            and not (self.square and len(set(trial.shape)) > 1)
        )
