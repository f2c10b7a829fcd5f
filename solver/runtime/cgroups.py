"""The limits of Linux control groups, by which containers, SLURM and systemd confine a job.

A process belongs to a group, which is a folder, and the limits of every folder above it hold too. Version 1
has a tree of folders for each resource, version 2 has one for all, and a machine may mix them.
"""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath

PROCESS = "/proc/self"
UNLIMITED = 2**60
"""Version 1 writes a number above this where version 2 writes "max"."""


def cpu_quotas() -> Iterator[float]:
    """How many cores' worth of time each group allows, for those that have a quota."""
    for folder in _folders("cpu"):
        words = _read(folder, "cpu.max").split()
        quota, period = map(_number, words if len(words) == 2 else _version_1_quota(folder))
        if quota and period:
            yield quota / period


def memory_left() -> Iterator[int]:
    """The bytes that each group can still give, for those that have a limit."""
    for folder in _folders("memory"):
        statistics = _read(folder, "memory.stat")
        limits = (
            _number(_read(folder, "memory.max") or _read(folder, "memory.limit_in_bytes")),
            _statistic(statistics, "hierarchical_memory_limit"),  # It covers groups that a container hides.
        )
        if known := [limit for limit in limits if limit is not None and limit < UNLIMITED]:
            used = _number(_read(folder, "memory.current") or _read(folder, "memory.usage_in_bytes")) or 0
            # Cached files count as used, but the kernel gives them up before it ends the job.
            cached = sum(
                _statistic(statistics, f"total_{name}") or _statistic(statistics, name) or 0
                for name in ("active_file", "inactive_file")
            )
            yield min(known) - max(0, used - cached)


def _version_1_quota(folder: str) -> tuple[str, str]:
    return _read(folder, "cpu.cfs_quota_us"), _read(folder, "cpu.cfs_period_us")


def _folders(resource: str) -> tuple[str, ...]:
    return _mounted_folders(PROCESS, _read(PROCESS, "cgroup"), resource)


@lru_cache(maxsize=4)
def _mounted_folders(process: str, membership: str, resource: str) -> tuple[str, ...]:
    """This process's group for a resource, and all its ancestors that can be seen."""
    groups = {}
    for controllers, group in re.findall(r"^\d+:([^:\n]*):(.*)$", membership, re.MULTILINE):
        if not controllers or resource in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    folders: list[str] = []
    mounts = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for root, point, kind, options in re.findall(mounts, _read(process, "mountinfo"), re.MULTILINE):
        if kind in groups and (kind == "cgroup2" or resource in options.split(",")):
            # A container may mount only its own part of the tree, which then begins at `root`.
            group, root = groups[kind], _unescaped(root)
            below = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
            folders += (str(Path(_unescaped(point), part)) for part in (below, *below.parents))
    return tuple(folders)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def _statistic(statistics: str, name: str) -> int | None:
    found = re.search(rf"^{name} (\d+)$", statistics, re.MULTILINE)
    return int(found[1]) if found else None


def _number(text: str) -> int | None:
    """None for "max" and -1, which mean that there is no limit."""
    return int(text) if text.strip().isdecimal() else None


def _read(folder: str, name: str) -> str:
    try:
        with open(f"{folder}/{name}", "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
