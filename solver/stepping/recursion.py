"""Section IV and Appendix 2 of the paper, as generators that yield what they do.

The numbers in the comments are the paper's. `solver.kernels.generation` is the compiled twin: both call
the same kernels and draw the same random numbers, so they agree to the bit.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from solver.arrays import Integers, Population, Spins
from solver.kernels.local_search import measure
from solver.kernels.population import rank_distinct
from solver.kernels.renormalization import LARGE_K, candidates, size_limit
from solver.kernels.streams import Stream, randomize, shuffled
from solver.paper.evolution import join, select, survivor_count
from solver.paper.renormalization import Renormalization
from solver.stepping.search_log import LocalSearchLog
from solver.stepping.steps import Frame, Step
from solver.stepping.steps import StepKind as Kind

Value = TypeVar("Value")
Steps: TypeAlias = Generator[Step, None, Value]
Stack = tuple[Frame, ...]


def next_generation(stack: Stack, random: Stream) -> Steps[Population]:
    """A generation more optimized than `stack[-1].old`.

    At the top level `Timeline` stands in for this loop, so that each family can be replayed alone.
    """
    old, constant = stack[-1].old, stack[-1].constant
    queue, used = shuffled(len(old.energies), random), 0
    if len(queue) == 1:  # 1
        return old
    new = select(old, queue[:0])
    while used < len(queue):  # 7
        children, k = yield from family(update(stack, born=new.energies + constant), queue, used, random)
        new, used = join([new, children]), used + k
    return (yield from trim(update(stack, used=tuple(queue.tolist())), new))  # 8′


def family(stack: Stack, queue: Integers, used: int, random: Stream) -> Steps[tuple[Population, int]]:
    """Steps 2 to 6 for the parents that follow the first `used` of the queue. Returns the children, and k."""
    stack, parents, blocks = yield from choose_parents(stack, queue, used)  # 2
    frame, k = stack[-1], len(parents.energies)

    yield Step(Kind.SIGNATURES, "3", stack, parents)  # 3
    yield Step(Kind.CLUSTERS, "3", stack, parents)
    if blocks.size == frame.instance.size:  # nothing shrank: straight from 2 to 6
        children = select(parents, np.array([parents.energies.argmin()])) if frame.flag else parents
        yield Step(Kind.CHILDREN, "6", stack, children)
        return children, k
    yield Step(Kind.RENORMALIZED, "3", stack, parents)

    below = yield from optimize_blocks(stack, blocks, random)  # 4

    returned = yield from next_generation(below, random)  # 5
    raised = []
    for member, block_spins in enumerate(returned.spins):
        spins = blocks.raise_spins(block_spins)
        energy = returned.energies[member] + below[-1].constant - frame.constant
        yield Step(Kind.RAISING, "5", stack, single(spins, energy), member=member)
        search = LocalSearchLog.run(frame.instance, spins, random, frame.constant)
        raised.append(single(search.after, search.energy))
        yield Step(Kind.LOCAL_SEARCH, "5", stack, raised[-1], member=member, search=search)

    if len(below[-1].old.energies) == 1 and not below[-1].flag:  # 5′
        pool = join([*raised, parents])
        rows = distinct_rows(pool, frame)[:k]
        yield keep(Kind.RULE_5_PRIME, "5'", stack, pool, rows)
    else:
        pool = join(raised)
        rows = distinct_rows(pool, frame)

    children = select(pool, rows)
    yield Step(Kind.CHILDREN, "6", stack, children)  # 6
    return children, k


def choose_parents(
    stack: Stack, queue: Integers, used: int
) -> Steps[tuple[Stack, Population, Renormalization]]:
    """Step 2: the most parents that still shrink the instance enough, and never fewer than two."""
    frame = stack[-1]
    rows = candidates(queue, used, min(LARGE_K, len(queue)))
    putative = select(frame.old, rows)
    limit = size_limit(frame.instance.size)
    stack = update(stack, used=tuple(queue[:used].tolist()))

    def with_first(k: int, counts: list[int]) -> tuple[Stack, Population, Renormalization]:
        parents = Population(putative.spins[:k], putative.energies[:k])
        blocks = Renormalization(frame.instance, parents.spins)
        chosen = update(stack, parents=tuple(rows[:k].tolist()), cluster_counts=tuple(counts), blocks=blocks)
        return chosen, parents, blocks

    counts: list[int] = []
    best_k = 2
    for k in range(2, len(rows) + 1):  # one more parent can only cut clusters further
        counts.append(Renormalization(frame.instance, putative.spins[:k]).size)
        tried, parents, _ = with_first(k, counts)
        yield Step(Kind.PARENTS, "2", tried, parents)
        if counts[-1] > limit:
            break
        best_k = k
    return with_first(best_k, counts)


def optimize_blocks(stack: Stack, blocks: Renormalization, random: Stream) -> Steps[Stack]:
    """Step 4: go down to the renormalized instance, search from each parent there, and drop duplicates."""
    frame, coarse = stack[-1], blocks.instance
    constant = frame.constant + blocks.constant - frame.instance.offset
    energies = np.array(
        [measure(coarse.graph, spins, np.empty(coarse.size)) for spins in blocks.configurations]
    )
    population = Population(blocks.configurations, energies)
    stack = (*stack, Frame(coarse, constant, population, frame.flag, frame.symmetric))
    yield Step(Kind.DESCENT, "4", stack, population)

    for member, spins in enumerate(blocks.configurations):
        search = LocalSearchLog.run(coarse, spins, random, constant)
        population = Population(population.spins.copy(), population.energies.copy())
        population.spins[member], population.energies[member] = search.after, search.energy
        stack = update(stack, old=population, flag=stack[-1].flag and len(search.flips) == 0)
        found = single(search.after, search.energy)
        yield Step(Kind.LOCAL_SEARCH, "4", stack, found, member=member, search=search)

    step = keep(Kind.DUPLICATES, "4", stack, population, distinct_rows(population, frame))
    yield step
    return update(stack, old=step.produced)


def trim(stack: Stack, new: Population) -> Steps[Population]:
    """Step 8′: the new generation, without duplicates and no larger than the old one."""
    frame = stack[-1]
    step = keep(Kind.DUPLICATES, "8'", stack, new, distinct_rows(new, frame))
    if len(step.removed):
        yield step
    count = min(len(step.produced.energies), len(frame.old.energies))
    step = keep_first(Kind.TRIMMING, "8'", stack, step.produced, count)
    yield step
    return step.produced


def random_start(frame: Frame, random: Stream) -> Steps[None]:
    """Steps 1 and 2 of the main loop, for one configuration."""
    spins = np.empty(frame.instance.size, np.int8)
    randomize(spins, random)
    energy = measure(frame.instance.graph, spins, np.empty(len(spins)))
    yield Step(Kind.RANDOM_START, "M1", (frame,), single(spins, energy))
    search = LocalSearchLog.run(frame.instance, spins, random, frame.constant)
    yield Step(Kind.LOCAL_SEARCH, "M2", (frame,), single(search.after, search.energy), search=search)


def close_generation(frame: Frame, new: Population, rounding: float) -> Steps[None]:
    """The end of a top-level generation, which must be strictly more optimized for the run to end."""
    stack = (frame,)
    if len(frame.old.energies) == 0:  # the random starts
        step = keep(Kind.DUPLICATES, "M2", stack, new, distinct_rows(new, frame))
        if len(step.removed):
            yield step
        new = step.produced
    else:
        new = yield from trim(stack, new)
        count = survivor_count(new.energies, frame.old.energies, rounding)
        if count < len(new.energies):
            step = keep_first(Kind.WORST_DROPPED, "M3", stack, new, count)
            yield step
            new = step.produced
    yield Step(Kind.GENERATION_END, "M4", stack, new)


def update(stack: Stack, **changes: Any) -> Stack:
    return (*stack[:-1], replace(stack[-1], **changes))


def single(spins: Spins, energy: float) -> Population:
    return Population(spins[None], np.array([energy]))


def distinct_rows(population: Population, frame: Frame) -> Integers:
    return rank_distinct(population, len(population.energies), frame.symmetric)


def keep(kind: Kind, line: str, stack: Stack, population: Population, rows: Integers) -> Step:
    """The step that keeps these rows of a population and throws the others away."""
    removed = np.delete(population.energies, rows) + stack[-1].constant
    return Step(kind, line, stack, select(population, rows), removed)


def keep_first(kind: Kind, line: str, stack: Stack, population: Population, count: int) -> Step:
    """As `keep` for the first rows, which need no copy."""
    spins, energies = population
    kept = Population(spins[:count], energies[:count])
    return Step(kind, line, stack, kept, energies[count:] + stack[-1].constant)
