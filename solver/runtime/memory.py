"""How much memory a run needs, so that one that cannot fit is refused before it starts."""

from bisect import bisect_right
from contextlib import suppress
from functools import partial

import psutil

from solver.errors import Refusal
from solver.problem.instance import Instance
from solver.runtime import cgroups

COPIES = 3
"""Of the population, at the peak: the old generation, the children, and the survivors among those."""
STEPPER_COPIES = 9
"""A Stepper also holds the generation before, the steps that close one, and all earlier ones as bits."""
UNCHECKED_BYTES = 4_000_000
"""Bytes. A run that needs fewer lasts milliseconds, and is not held up to read the machine's limits."""


class TooLargeError(MemoryError, Refusal):
    """A request that the free memory cannot hold."""


def needed_bytes(instance: Instance, population: int, threads: int, *, stepping: bool = False) -> int:
    """A little above the measured peak of a search, or of a Stepper, without the instance itself."""
    # Each thread has a search's workspace, a family's parents and children, and its renormalized graphs.
    per_thread = 100_000 + 200 * instance.size + 36 * len(instance.graph.neighbour)
    if stepping:  # The families that it has replayed take more as larger populations recurse deeper.
        threads += min(24, 4 + population // 6)
    return population * _member_bytes(instance, stepping) + threads * per_thread


def largest_population(instance: Instance, threads: int, *, stepping: bool = False) -> int:
    """The most configurations that fit in the memory that is free now."""
    free, needed = free_bytes(), partial(needed_bytes, instance, threads=threads, stepping=stepping)
    return bisect_right(range(1, free // _member_bytes(instance, stepping) + 1), free, key=needed)


def require_memory(instance: Instance, population: int, threads: int, *, stepping: bool = False) -> None:
    needed = needed_bytes(instance, population, threads, stepping=stepping)
    if needed > UNCHECKED_BYTES and needed > (free := free_bytes()):
        fits = largest_population(instance, threads, stepping=stepping)
        advice = f"a population of {fits:,} would fit" if fits else "use fewer threads or a smaller instance"
        raise TooLargeError(
            f"a population of {population:,} on {instance.size:,} spins with threads={threads} needs about "
            f"{needed // 10**6:,} MB of memory, and {free // 10**6:,} MB is free: {advice}"
        )


def free_bytes() -> int:
    """The least that the machine, the job's control groups and `ulimit` allow, of those that can be read."""
    limits = [2**46, *cgroups.memory_left()]
    with suppress(OSError, psutil.Error):
        limits.append(psutil.virtual_memory().available)
    if hasattr(psutil, "RLIMIT_AS"):  # Only Linux and FreeBSD enforce these.
        with suppress(OSError, psutil.Error):
            process = psutil.Process()
            for resource, usage in (psutil.RLIMIT_AS, "vms"), (psutil.RLIMIT_DATA, "data"):
                if (limit := process.rlimit(resource)[0]) != psutil.RLIM_INFINITY:
                    limits.append(limit - getattr(process.memory_info(), usage))
    return max(0, min(limits))


def _member_bytes(instance: Instance, stepping: bool) -> int:
    # Beside its spins, a member has an energy, a rank and a share of a family.
    return STEPPER_COPIES * instance.size + 1000 if stepping else COPIES * instance.size + 200
