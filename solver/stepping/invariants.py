"""What must hold at each step, worked out in NumPy from the bonds and not by the kernels."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from solver.arrays import ROUNDING, Floats, Spins
from solver.paper.cluster_faults import check_clusters
from solver.paper.renormalization import Renormalization
from solver.problem.instance import Instance
from solver.stepping.search_log import Growth
from solver.stepping.steps import Step
from solver.stepping.steps import StepKind as Kind

SLACK = 64
"""How many times the kernels' allowance for rounding a check tolerates."""


class InvariantError(AssertionError):
    """A step broke an invariant. The Stepper stands at that step.

    Attributes:
        step: The step at fault.
        faults: One sentence for each invariant that it broke.
    """

    def __init__(self, step: Step, faults: list[str]) -> None:
        super().__init__(f"step {step.address} ({step.kind}): {'; '.join(faults)}")
        self.step = step
        self.faults = faults


def violations(step: Step) -> Iterator[str]:
    original, frame = step.frames[0].instance, step.frames[-1]
    rounding = float(original.graph.noise.sum())
    tolerance = SLACK * (rounding + ROUNDING * abs(original.offset))
    if step.growth is not None:
        yield from _growth_violations(step.growth, tolerance)
        return

    true_energies = original.energy(step.lift(step.configurations))
    for row in np.flatnonzero(abs(true_energies - step.energies) > tolerance):
        yield f"configuration {row} has energy {true_energies[row]:.12g}, not {step.energies[row]:.12g}"
    if step.kind is Kind.LOCAL_SEARCH:
        for site in np.flatnonzero(_gains(step.instance, step.configurations[0]) > tolerance):
            yield f"spin {site} is still unstable"
    if step.kind is Kind.CLUSTERS and step.blocks:
        faults = check_clusters(step.instance, step.blocks.parents, step.blocks.clusters)
        yield from (fault.message for fault in faults)
    if step.kind is Kind.RENORMALIZED and step.blocks:
        yield from _ledger_violations(step.blocks, tolerance)
    if step.kind in (Kind.DUPLICATES, Kind.RULE_5_PRIME, Kind.CHILDREN, Kind.TRIMMING, Kind.GENERATION_END):
        spins = step.configurations
        if len({row.tobytes() for row in (spins * spins[:, :1] if frame.symmetric else spins)}) < len(spins):
            yield "a configuration is there twice"
    if (
        step.kind is Kind.CHILDREN
        and step.energies.min() > frame.energies[list(frame.parents)].min() + tolerance
    ):
        yield "the best child is worse than the best parent"
    if step.kind is Kind.TRIMMING and len(step.energies) > len(frame.energies):
        yield "the new generation is larger than the old"
    if step.kind is Kind.GENERATION_END and step.generation > 0:
        yield from _improvement_violations(step.produced.energies, frame.old.energies, rounding, tolerance)


def _improvement_violations(new: Floats, old: Floats, rounding: float, tolerance: float) -> Iterator[str]:
    """The paper's order: some map from the old generation onto the new one raises no energy.

    Every old member has an image if the best has not risen. By Hall's theorem, every new member can be an
    image if no energy has more new members at or above it than old ones.
    """
    fault = "the generation is not strictly more optimized than the one before"
    new_above = len(new) - np.searchsorted(np.sort(new), new)
    old_above = len(old) - np.searchsorted(np.sort(old), new - tolerance)
    if new.min() > old.min() + tolerance:
        yield f"{fault}: its best energy is higher"
    elif (new_above > old_above).any():
        yield f"{fault}: it has more members at or above some energy"
    elif len(new) == len(old) and math.fsum([*old, *-new]) <= rounding / 2:
        yield f"{fault}: it is neither smaller nor lower"


def _gains(instance: Instance, spins: Spins) -> Floats:
    first, second, coupling = instance.bonds
    pull = np.bincount(first, coupling * spins[second], instance.size)
    pull = pull + np.bincount(second, coupling * spins[first], instance.size)
    return -2.0 * spins * (pull + instance.fields)


def _growth_violations(growth: Growth, tolerance: float) -> Iterator[str]:
    instance, sites = growth.instance, growth.sites
    gain = instance.energy(growth.spins) - instance.energy(growth.trial_spins)
    if abs(gain - growth.gains[-1]) > tolerance:
        yield f"the cluster's gain is {gain:.12g}, not {growth.gains[-1]:.12g}"
    if growth.best_gain < growth.gains.max() - tolerance:
        yield "the best prefix does not have the greatest gain"
    if growth.outcome == "flipped" and growth.best_gain <= 0:
        yield "a cluster was flipped for no gain"
    if growth.outcome == "abandoned" and growth.best_gain > tolerance:
        yield "a cluster of positive gain was abandoned"

    inside = np.zeros(instance.size, bool)
    inside[sites[:-1]] = True
    gains = _gains(instance, np.where(inside, -growth.spins, growth.spins))
    if len(sites) == 1:
        if gains.max() > tolerance and gains[sites[0]] <= 0:
            yield "the seed is stable although some spins are not"
        return
    first, second, _ = instance.bonds
    frontier = np.concatenate(
        [second[inside[first] & ~inside[second]], first[inside[second] & ~inside[first]]]
    )
    if sites[-1] not in frontier:
        yield f"spin {sites[-1]} does not touch the cluster"
    elif gains[sites[-1]] < gains[frontier].max() - tolerance:
        yield f"spin {sites[-1]} does not have the frontier's greatest gain"


def _ledger_violations(blocks: Renormalization, tolerance: float) -> Iterator[str]:
    if not np.array_equal(blocks.raise_spins(blocks.configurations), blocks.parents):
        yield "raising the renormalized parents does not give the parents back"
    arbitrary = np.random.default_rng(0).choice([-1, 1], (4, blocks.size))
    block_spins = np.concatenate([blocks.configurations, arbitrary])
    left = blocks.original.energy(blocks.raise_spins(block_spins))
    right = blocks.instance.energy(block_spins) + blocks.constant
    for row in np.flatnonzero(abs(left - right) > tolerance)[:1]:
        yield f"H is {left[row]:.12g} but H′ + H_c is {right[row]:.12g}"
