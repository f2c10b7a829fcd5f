"""The cores that a search may use, and how a thread is woken on a free one."""

import ctypes
import math
import os
from contextlib import suppress

from solver.runtime import cgroups

# Linux only. PyDLL keeps the GIL, which costs less than giving it up for so short a call.
_LIBC = ctypes.PyDLL(None) if hasattr(os, "sched_setaffinity") else None


def available_cores() -> int:
    """The cores that this process may run on, or fewer if its job's CPU quota cannot keep them busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, cgroups.cpu_quotas())])


def steer_away(thread: int) -> set[int]:
    """Bar a sleeping thread from the caller's core. Returns its cores until now, for `set_free` once it runs.

    Linux may wake a thread on the core of its waker, and take milliseconds to part them: as long as most jobs
    last. Pinning would part them too, but the searches of several processes would then crowd the same cores.
    """
    if _LIBC:
        with suppress(OSError):  # there is no other core, or a sandbox forbids it
            cores = os.sched_getaffinity(thread)
            os.sched_setaffinity(thread, cores - {_LIBC.sched_getcpu()})
            return cores
    return set()


def set_free(cores: set[int]) -> None:
    if cores:
        with suppress(OSError):
            os.sched_setaffinity(0, cores)
