"""Plain words for a step: where it is, what it did, and which line of the algorithm that is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver import Instance, Step
from solver import StepKind as Kind
from solver.arrays import ROUNDING, Integers, Spins
from solver.kernels.local_search import FAILURES, PATIENCE
from solver.kernels.renormalization import LARGE_K, size_limit


class CodeLine(NamedTuple):
    """A line of the pseudo-code."""

    key: str
    indent: int
    number: str  # the paper's
    text: str


PSEUDO_CODE = (
    CodeLine("start", 0, "", "draw M random configurations"),
    CodeLine("search", 0, "", "local search on each"),
    CodeLine("loop", 0, "", "repeat Next_Generation:"),
    CodeLine("choose", 1, "2", "choose k unused parents"),
    CodeLine("signatures", 1, "3", "signatures, then clusters"),
    CodeLine("coarsen", 1, "3", "build H′ on the block spins"),
    CodeLine("improve", 1, "4", "local search on H′"),
    CodeLine("duplicates", 1, "4", "drop duplicates"),
    CodeLine("recurse", 1, "5", "Next_Generation on H′"),
    CodeLine("raise", 1, "5", "raise, then local search"),
    CodeLine("rule", 1, "5′", "one left? keep the best k"),
    CodeLine("children", 1, "6", "add the children; back to 2"),
    CodeLine("trim", 1, "8′", "trim to the old size"),
    CodeLine("until", 0, "", "until one configuration is left"),
    CodeLine("result", 0, "", "return it"),
)
_LINE_OF = {"M1": "start", "M2": "search", "M3": "until", "M4": "until", "M5": "result", "2": "choose"}
_LINE_OF |= {"3": "signatures", "4": "improve", "5": "raise", "5'": "rule", "6": "children", "8'": "trim"}


def current_line(step: Step) -> str:
    if step.kind is Kind.RENORMALIZED:
        return "coarsen"
    return "duplicates" if step.kind is Kind.DUPLICATES and step.line == "4" else _LINE_OF[step.line]


def calling_line(step: Step) -> str | None:
    """The line that is waiting for this step's call of Next_Generation to return."""
    if step.level > (step.line == "4"):
        return "recurse"
    return None if step.line.startswith("M") else "loop"


def breadcrumb(step: Step, families: int) -> str:
    if step.family is None:
        return f"Generation {step.generation} › {'result' if step.kind is Kind.RESULT else 'closing'}"
    family = f"{'family' if step.generation else 'start'} {step.family + 1} of {families}"
    return f"Generation {step.generation} › {family} › level {step.level}"


def sizes(step: Step) -> str:
    counts = [step.frames[0].instance.size, *(blocks.size for blocks in step.renormalizations)]
    words = [f"{count:,}" for count in counts]
    return " › ".join(words if len(words) <= 4 else [words[0], "…", *words[-2:]]) + " spins"


def flag(step: Step) -> str:
    """The paper's flag, in words."""
    if step.line.startswith("M"):
        return ""
    return (
        "This call must still improve its population."
        if step.flag
        else "This call has improved its population."
    )


def number(value: float, digits: int = 6, noise: float = 0.0) -> str:
    """A value that is no larger than `noise`, which is what rounding could explain, is written as 0."""
    return "0" if abs(value) <= noise else f"{value:.{digits}g}".replace("-", "−")


def energy_noise(instance: Instance) -> float:
    """The largest error that rounding could leave in an energy."""
    return float(instance.graph.noise.sum()) + ROUNDING * abs(instance.offset)


def gain_noise(original: Instance, owner: Integers, blocks: ArrayLike) -> float:
    """The same for the gain of flipping some blocks. Only their own bonds count, so a weak spin's gain shows."""
    return float(original.graph.noise[np.isin(owner, blocks)].sum())


def _energy(step: Step, value: float) -> str:
    return number(value, noise=energy_noise(step.frames[0].instance))


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def outcome(instance: Instance, spins: Spins) -> str:
    """A configuration's energy, with its value in the problem's own objective where that differs."""
    objective, energy, value = instance.objective, instance.energy(spins), instance.value(spins)
    noise = energy_noise(instance)
    words = f"energy {number(energy, noise=noise)}"
    return (
        words
        if value == energy
        else f"{words}, which is a {objective.convention} value of {number(value, 12, abs(objective.scale) * noise)}"
    )


def sentence(step: Step) -> str:
    """One sentence with the step's numbers. It can hold the instance's labels, so it is not HTML."""
    if step.growth:
        return _growth_sentence(step)
    frame, blocks, energies = step.frames[-1], step.blocks, step.energies
    best, kept, k = _energy(step, energies.min()), len(energies), len(frame.parents)
    spins = count(frame.instance.size, "block spin" if step.level else "spin")
    match step.kind:
        case Kind.RANDOM_START:
            return (
                f"Configuration {(step.family or 0) + 1} starts as {spins} set at random, at energy {best}."
            )
        case Kind.LOCAL_SEARCH:
            return _search_sentence(step)
        case Kind.PARENTS:
            return _parents_sentence(step)
        case Kind.SIGNATURES if blocks:
            different = count(len(np.unique(blocks.signature_ids)), "different signature")
            return f"With k = {k}, each site notes which parents agree with parent 1 there: that gives {different}."
        case Kind.CLUSTERS if blocks:
            largest = count(int(np.bincount(step.owners(step.level + 1)).max()), "site")
            return (
                "Neighbours with the same signature join up into "
                f"{count(blocks.size, 'cluster')}, the largest of {largest}."
            )
        case Kind.RENORMALIZED if blocks:
            bonds = count(len(blocks.instance.bonds.coupling), "coupling")
            return f"Each cluster becomes one block spin: {spins} shrink to {blocks.size:,}, with {bonds} between them."
        case Kind.DESCENT:
            return (
                f"Down to level {step.level}: the {kept} parents, the best at "
                f"{best}, are now configurations of {spins}."
            )
        case Kind.DUPLICATES if len(step.removed) == 0:
            return f"The {kept} configurations all differ, so Next_Generation is called on them at level {step.level}."
        case Kind.DUPLICATES:
            end = ", so the recursion stops." if kept == 1 and step.line == "4" else "."
            return (
                f"Dropping {count(len(step.removed), 'duplicate')} leaves {count(kept, 'configuration')}{end}"
            )
        case Kind.RAISING if blocks:
            return (
                f"Configuration {(step.member or 0) + 1} is raised from {count(blocks.size, 'block')} back to {spins}, "
                f"and its energy stays {best}."
            )
        case Kind.RULE_5_PRIME:
            return (
                "A single child would cost diversity, so rule 5′ keeps the best "
                f"{kept} of that child and its {k} parents."
            )
        case Kind.CHILDREN if blocks and blocks.size == frame.instance.size:
            fate = "the better parent alone goes on" if kept == 1 else "both parents go on as they are"
            return f"No cluster holds more than one of the {spins}, so {fate}, the best at {best}."
        case Kind.CHILDREN:
            before = _energy(step, frame.energies[list(frame.parents)].min())
            return (
                f"The {k} parents, the best at {before}, leave "
                f"{count(kept, 'child', 'children')}, the best at {best}."
            )
        case Kind.TRIMMING:
            dropped = (
                f"the worst {len(step.removed)} children go and"
                if len(step.removed)
                else "no trimming is needed:"
            )
            return (
                f"All {len(frame.energies):,} members at level {step.level} have been parents, "
                f"and {dropped} {count(kept, 'is', 'are')} left."
            )
        case Kind.WORST_DROPPED:
            return (
                f"This generation is not strictly better than the last, so it loses its worst "
                f"{count(len(step.removed), 'member')} "
                f"({_energy(step, step.removed.max())}) and {count(kept, 'is', 'are')} left."
            )
        case Kind.GENERATION_END:
            return (
                f"Generation {step.generation} ends with {count(kept, 'configuration')}: "
                f"mean energy {_energy(step, energies.mean())}, best {best}."
            )
    result = outcome(step.instance, step.configurations[0])
    return f"One configuration is left after {count(step.generation, 'generation')}: the result, at {result}."


def _parents_sentence(step: Step) -> str:
    frame = step.frames[-1]
    k, clusters, limit = len(frame.parents), frame.cluster_counts[-1], size_limit(frame.instance.size)
    start = (
        f"{k} parents cut the {frame.instance.size:,} "
        f"{'blocks' if step.level else 'spins'} into {count(clusters, 'cluster')}"
    )
    if clusters > limit:
        return f"{start}, over the limit of {limit:,}, " + (
            f"so k goes back to {k - 1}." if k > 2 else "but k cannot be less."
        )
    if k == min(LARGE_K, len(frame.energies)):
        return f"{start}, within the limit of {limit:,}, and there is no other parent to try."
    return f"{start}, within the limit of {limit:,}, so one more is tried."


def _search_sentence(step: Step) -> str:
    assert step.search is not None
    member = (step.family if step.member is None else step.member) or 0
    subject = {"4": "parent", "5": "child"}.get(step.line, "configuration") + f" {member + 1}"
    energy, flips = float(step.energies[0]), len(step.search.flips)
    if flips == 0:
        return f"Local search finds no cluster worth flipping in {subject}, which stays at {_energy(step, energy)}."
    before, after = _energy(step, energy + step.search.gain), _energy(step, energy)
    return (
        f"Local search flips {count(flips, 'cluster')} of {'blocks' if step.level else 'spins'} and takes {subject} "
        f"from {before} to {after}{', a new best' if step.new_best else ''}."
    )


def _growth_sentence(step: Step) -> str:
    growth = step.growth
    assert growth is not None
    site, size, noun = int(growth.sites[-1]), len(growth.sites), "block" if step.level else "spin"
    name = "A block" if step.level else f"Spin {str(step.instance.labels[site])[:30]}"
    noise = gain_noise(step.frames[0].instance, step.owners(), growth.sites)
    total, best = number(growth.gains[-1], 3, noise), number(growth.best_gain, 3, noise)
    if step.kind is Kind.SEED_SPIN:
        unstable = len(growth.unstable)
        why = f"one of {unstable:,} unstable" if site in growth.unstable else "stable"
        return f"{name}, {why}, seeds a cluster: flipping it alone would gain {total}."
    if step.kind is Kind.SPIN_ADDED:
        own, wait = number(growth.gains[-1] - growth.gains[-2], 3, noise), size - growth.best_size
        patience = f"{wait} past the best, with a patience of {PATIENCE}" if wait else "the best so far"
        return f"{name} joins with the frontier’s highest gain, {own}, so these {size} would gain {total}: {patience}."
    if step.kind is Kind.CLUSTER_FLIPPED:
        return (
            f"The best prefix, {growth.best_size} of {count(size, noun)}, gains {best} and is flipped: "
            f"the energy falls to {_energy(step, step.energies[0])}."
        )
    return (
        f"No prefix of these {count(size, noun)} gains anything (the best: {best}), "
        f"which is failure {growth.failures + 1} of {FAILURES}."
    )
