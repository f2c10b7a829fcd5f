"""How much memory a run needs, so that one that cannot fit is refused before it starts."""

import os
from contextlib import suppress

from solver.errors import Refusal
from solver.instance import Instance

COPIES = 3
"""Of the population, at the peak: the old generation, the children, and the survivors among those."""
TRIFLE = 4_000_000
"""Bytes. A run that needs fewer lasts milliseconds, and is not held up to read the machine's limits."""


class TooLargeError(MemoryError, Refusal):
    """A request that the free memory cannot hold."""


def needed_bytes(instance: Instance, population: int, threads: int) -> int:
    """A little above the measured peak, without the instance itself."""
    # Each thread has a search's workspace, a family's parents and children, and its renormalized graphs.
    per_thread = 100_000 + 200 * instance.size + 36 * len(instance.graph.neighbour)
    return population * _member_bytes(instance) + threads * per_thread


def largest_population(instance: Instance, threads: int) -> int:
    """The most configurations that fit in the memory that is free now."""
    return max(0, (free_bytes() - needed_bytes(instance, 0, threads)) // _member_bytes(instance))


def require_memory(instance: Instance, population: int, threads: int) -> None:
    needed = needed_bytes(instance, population, threads)
    if needed > TRIFLE and needed > (free := free_bytes()):
        fits = largest_population(instance, threads)
        advice = f"a population of {fits:,} would fit" if fits else "use fewer threads or a smaller instance"
        raise TooLargeError(
            f"a population of {population:,} on {instance.size:,} spins with threads={threads} needs about "
            f"{needed // 10**6:,} MB of memory, and {free // 10**6:,} MB is free: {advice}"
        )


def free_bytes() -> int:
    """The least that the machine, the container and `ulimit -v` allow, of those that can be read."""
    limits = [2**46]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        limits.append(1024 * _number_after("MemAvailable:", "/proc/meminfo"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):  # a container without a limit says "max"
            limit = _number_after("", f"/sys/fs/cgroup/{name}")
            limits.append(limit - 1024 * _number_after("VmRSS:", "/proc/self/status"))
    with suppress(OSError, ValueError):  # or "unlimited"
        limit = _number_after("Max address space", "/proc/self/limits")
        limits.append(limit - 1024 * _number_after("VmSize:", "/proc/self/status"))
    return max(0, min(limits))


def _member_bytes(instance: Instance) -> int:
    return COPIES * instance.size + 200  # and its energy, its rank and its share of a family


def _number_after(key: str, path: str) -> int:
    with open(path, "rb", buffering=0) as file:
        text = file.read()
    return int(text[text.index(key.encode()) + len(key) :].split(maxsplit=1)[0])
