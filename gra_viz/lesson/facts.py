"""The numbers that a lesson's answers quote, each worked out from the run and the step on show."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

import solver
from gra_viz.scenes.generations import History, Reference
from gra_viz.scenes.level import Level, letters
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.narration import count, number
from gra_viz.scenes.search import search_state
from solver.arrays import Spins
from solver.stepping.search_log import Growth, spin_gains

TRIALS = 20
MOST_TRIED_SPINS = 2500


class NotHere(Exception):
    """The step on show has no such fact: it has no parents, say, or no growing cluster."""


class Facts:
    """Every public method is a fact, by the name that a lesson file uses for it."""

    def __init__(self, moment: Moment, run: solver.Stepper, history: History, reference: Reference) -> None:
        """`run` is a Stepper of the same run, which the facts may move."""
        self._moment, self._run, self._history, self._reference = moment, run, history, reference
        self._instance = run.instance

    # The instance

    def spins(self) -> str:
        return f"{self._instance.size:,}"

    def bonds(self) -> str:
        return f"{len(self._instance.bonds.first):,}"

    def reference(self) -> str:
        name = "the exact ground state" if self._reference.exact else "the best energy found"
        return f"{name}, {number(self._reference.energy)}"

    def odd_squares(self) -> str:
        return f"{self._odd_squares:,}"

    def least_frustrated(self) -> str:
        return f"{math.ceil(self._odd_squares / 2):,}"

    @cached_property
    def _odd_squares(self) -> int:
        lattice = self._moment.scenes.geometry.lattice
        if lattice is None or len(lattice.shape) != 2:
            raise NotHere
        sites = np.arange(self._instance.size).reshape(lattice.shape)
        corners = [np.roll(sites, shift, (0, 1)).ravel() for shift in ((0, 0), (0, -1), (-1, -1), (-1, 0))]
        signs = [np.sign(self._moment.levels[0].couplings(corners[n - 1], corners[n])) for n in range(4)]
        return int((np.prod(signs, axis=0) < 0).sum())

    # Local search

    def frustrated(self) -> str:
        level, spins, _, _ = search_state(self._moment)
        first, second, coupling = level.instance.bonds
        return f"{(coupling * spins[first] * spins[second] < 0).sum():,}"

    def single_flip_energy(self) -> str:
        return number(self._single_flip_energy)

    def single_flip_excess(self) -> str:
        return self._excess(self._single_flip_energy)

    def search_energy(self) -> str:
        return number(self._start_step(1).energies[0])

    def search_excess(self) -> str:
        return self._excess(self._start_step(1).energies[0])

    def _start_step(self, stage: int) -> solver.Step:
        step = self._moment.step
        if step.generation > 0 or step.family is None:
            raise NotHere
        return self._run.seek(f"0.{step.family}.{stage}")

    @cached_property
    def _single_flip_energy(self) -> float:
        spins: Spins = self._start_step(0).configurations[0].copy()
        random = np.random.RandomState(0)
        while len(unstable := np.flatnonzero(spin_gains(self._instance, spins) > self._instance.graph.noise)):
            spins[random.choice(unstable)] *= -1
        return self._instance.energy(spins)

    def _excess(self, energy: float) -> str:
        if self._reference.energy == 0:
            raise NotHere
        return f"{max(0.0, (energy - self._reference.energy) / abs(self._reference.energy)):.1%}"

    @cached_property
    def _growth(self) -> Growth:
        """The cluster on show, grown to its end."""
        step = self._moment.step
        if step.growth is None:
            raise NotHere
        step = self._run.seek(step.address)
        while step.growth and step.growth.outcome == "growing":
            step = self._run.step() or step
        assert step.growth is not None
        return step.growth

    def seed_gain(self) -> str:
        return number(self._growth.gains[0], 3)

    def deepest_loss(self) -> str:
        return number(self._growth.gains[: self._growth.best_size].min(), 3)

    def best_size(self) -> str:
        return f"{self._growth.best_size:,}"

    def best_gain(self) -> str:
        return number(self._growth.best_gain, 3)

    def outcome(self) -> str:
        return self._growth.outcome

    # The renormalization on show

    @property
    def _level(self) -> Level:
        if self._moment.level.depth == 0:
            raise NotHere
        return self._moment.level

    def k(self) -> str:
        return str(len(self._level.parents))

    def clusters(self) -> str:
        return f"{self._level.blocks.size:,}"

    def ladder(self) -> str:
        return " › ".join(f"{len(level.sizes):,}" for level in self._moment.levels)

    def cut_bonds(self) -> str:
        return f"{self._cut.sum():,}"

    def cut_share(self) -> str:
        return f"{self._cut.sum() / max(len(self._cut), 1):.0%}"

    @property
    def _cut(self) -> np.ndarray:
        first, second, _ = self._instance.bonds
        return self._level.owner[first] != self._level.owner[second]

    def possible_signatures(self) -> str:
        return f"{2 ** (len(self._level.parents) - 1):,}"

    def signatures(self) -> str:
        return f"{self._level.signature.max() + 1:,}"

    def scattered_letter(self) -> str:
        return letters(int(np.bincount(self._level.signature).argmax()))

    def scattered_pieces(self) -> str:
        return f"{np.bincount(self._level.signature).max():,}"

    @property
    def _strongest(self) -> tuple[int, int, float]:
        first, second, coupling = self._level.instance.bonds
        if len(coupling) == 0:
            raise NotHere
        bond = abs(coupling).argmax()
        return int(first[bond]), int(second[bond]), float(coupling[bond])

    def strongest_blocks(self) -> str:
        return " and ".join(self._level.names[block] for block in self._strongest[:2])

    def strongest_bonds(self) -> str:
        return count(len(self._level.bonds_between(*self._strongest[:2])), "bond")

    def strongest_coupling(self) -> str:
        return number(self._strongest[2], 4)

    def configurations_before(self) -> str:
        return _power_of_two(self._instance.size)

    def configurations_after(self) -> str:
        return _power_of_two(self._level.blocks.size)

    def largest_block(self) -> str:
        return self._level.names[self._level.sizes.argmax()]

    def largest_size(self) -> str:
        return f"{self._level.sizes.max():,}"

    def constant(self) -> str:
        return number(self._level.constant)

    @property
    def _largest_flipped(self) -> np.ndarray:
        return np.where(np.arange(len(self._level.sizes)) == self._level.sizes.argmax(), -1, 1)

    def flipped_energy(self) -> str:
        return number(
            self._instance.energy(self._level.parents[0] * self._largest_flipped[self._level.owner])
        )

    def flipped_coarse_energy(self) -> str:
        return number(self._level.instance.energy(self._largest_flipped))

    def flipped_sum(self) -> str:
        return number(self._level.instance.energy(self._largest_flipped) + self._level.constant)

    def best_parent(self) -> str:
        return number(self._instance.energy(self._level.parents).min())

    def raised_energy(self) -> str:
        step = self._raising()
        return number(self._instance.energy(step.lift(step.configurations[0])))

    def tidied_energy(self) -> str:
        self._raising()
        searched = self._run.step("stage")
        assert searched is not None
        return number(searched.energies[0])

    def _raising(self) -> solver.Step:
        """The step that raised the child on show."""
        if self._moment.step.line != "5":
            raise NotHere
        step = self._run.seek(self._moment.step.address)
        return step if step.kind == "raising" else self._run.back("stage") or step

    # The whole run

    def population(self) -> str:
        return f"{self._run.population:,}"

    def generations(self) -> str:
        return str(self._history[-1].generation)

    def final_energy(self) -> str:
        return number(self._history[-1].best)

    def best_generation(self) -> str:
        return str(self._first_best)

    def best_population(self) -> str:
        return f"{self._history[self._first_best].size:,}"

    @property
    def _first_best(self) -> int:
        return next(
            row.generation for row in self._history if self._reaches(row.best, self._history[-1].best)
        )

    def _reaches(self, energy: float, goal: float) -> bool:
        return energy <= goal + 1e-9 * abs(goal)

    def successes_2(self) -> str:
        return self._successes(2)

    def successes_6(self) -> str:
        return self._successes(6)

    def successes_24(self) -> str:
        return self._successes(24)

    def _successes(self, population: int) -> str:
        if self._instance.size + len(self._instance.bonds.first) > MOST_TRIED_SPINS:
            raise NotHere
        runs = (
            solver.solve(self._instance, population, seed, method="paper", threads=1)
            for seed in range(TRIALS)
        )
        return str(sum(self._reaches(run.energy, self._reference.energy) for run in runs))


def _power_of_two(exponent: int) -> str:
    return f"{2**exponent:,}" if exponent < 30 else f"$10^{{{round(exponent * math.log10(2))}}}$"


FACTS = tuple(name for name in vars(Facts) if not name.startswith("_"))
