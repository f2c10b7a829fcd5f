"""Keeps a running search's best configuration, and stops the search on time, on target or on request."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Population, Spins
from solver.problem.instance import Instance
from solver.runtime.result import Generation

POLL_SECONDS = 0.1
TICKS, SHORTEST_TICK = 50, 0.001
"""The kernels' clock is set this many times within a time limit, or at every poll if that is more."""


class Progress(NamedTuple):
    """What `solve` tells its `progress` callback, about ten times a second.

    Attributes:
        seconds: The time since the search began.
        energy: The lowest energy so far. It is infinite before the first configuration.
        generation: The latest generation that has ended, if any has.
    """

    seconds: float
    energy: float
    generation: Generation | None


class SearchControl:
    """Holds the best configuration and the signal to stop, which a search's threads share.

    The energies that it is given leave out the instance's offset.
    """

    def __init__(self, instance: Instance, target: float | None = None) -> None:
        self.instance = instance
        self.stop = np.zeros(1, np.bool_)  # It is an array, because kernels read it while they run.
        self.clock = np.full(1, math.inf)  # Kernels read here the seconds that were left at the last tick.
        self.reason = "converged"
        self.energy = math.inf
        self.spins: Spins | None = None
        self.history: list[Generation] = []
        self.rounding = float(instance.graph.noise.sum())
        self._target = -math.inf if target is None else target - instance.offset + self.rounding
        self._deadline = math.inf
        self._lock = threading.Lock()

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    @property
    def timed(self) -> bool:
        return self._deadline < math.inf

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""
        return max(0.0, self._deadline - time.monotonic())

    def best(self) -> Population:
        """The best so far, as a population of one. Something must have been offered."""
        with self._lock:
            assert self.spins is not None
            return Population(self.spins[np.newaxis], np.array([self.energy]))

    def halt(self, reason: str) -> None:
        with self._lock:
            if not self.stopped:
                self.reason, self.stop[0] = reason, True

    def offer(self, population: Population) -> None:
        """Keep the best of these configurations if it beats the best so far."""
        if len(population.energies) == 0:
            return
        row = population.energies.argmin()
        with self._lock:
            if population.energies[row] < self.energy:
                self.energy, self.spins = float(population.energies[row]), population.spins[row].copy()
        if self.energy <= self._target:
            self.halt("target")

    def record(self, energies: Floats) -> None:
        self.history.append(Generation.of(len(self.history), energies + self.instance.offset))

    def end_generation(self, ranked: Population) -> None:
        """Record a generation. Its first member wins ties, so the result does not depend on thread timing."""
        self.record(ranked.energies)
        with self._lock:
            if ranked.energies[0] <= self.energy + self.rounding:
                self.energy, self.spins = float(ranked.energies[0]), ranked.spins[0].copy()

    def end_history(self) -> None:
        """Record the best so far as a last generation of one, unless the history already ends with it."""
        if not self.history or self.energy + self.instance.offset < self.history[-1].best - self.rounding:
            self.end_generation(self.best())

    def supervise(
        self,
        search: Callable[[], None],
        time_limit: float | None,
        progress: Callable[[Progress], object] | None,
        cancel: threading.Event | None,
    ) -> None:
        """Run `search` on another thread. Compiled code ignores Ctrl-C, so this one stays in Python."""
        began = report_at = time.monotonic()
        self._deadline = began + (time_limit or math.inf)
        tick = min(POLL_SECONDS, max(SHORTEST_TICK, self.seconds_left / TICKS))
        with ThreadPoolExecutor(1, "search") as pool:
            try:
                running = pool.submit(search)
                while wait([running], tick if self.stopped else min(tick, self.seconds_left)).not_done:
                    self.clock[0] = self.seconds_left
                    if cancel is not None and cancel.is_set():
                        self.halt("interrupted")
                    if self.clock[0] == 0:
                        self.halt("time_limit")
                    if progress is not None and (now := time.monotonic()) >= report_at:
                        report_at = now + POLL_SECONDS - tick / 2
                        latest = self.history[-1] if self.history else None
                        progress(Progress(now - began, self.energy + self.instance.offset, latest))
                running.result()
            except KeyboardInterrupt:
                self.halt("interrupted")
            finally:
                self.stop[0] = True
