"""The memory and the cores that a job may use, on made-up machines."""

import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

import solver
from solver.runtime import cgroups, cores, memory

MB = 10**6
V1_UNLIMITED = 9223372036854771712


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """64 cores and 100,000 MB, with the given control groups. A mount is (root, folder, type, options)."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100_000 * MB))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.delattr(psutil, "RLIMIT_AS", raising=False)
    monkeypatch.setattr(cgroups, "PROCESS", str(tmp_path))

    def build(membership, mounts, files):
        lines = ["22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw"]
        for root, folder, kind, options in mounts:
            point = str(tmp_path / folder).replace(" ", r"\040")
            lines.append(f"30 22 0:26 {root} {point} rw,nosuid shared:4 - {kind} cgroup {options}")
        for name, text in {"cgroup": membership, "mountinfo": "\n".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return memory.free_bytes() // MB, cores.available_cores()

    return build


def test_without_control_groups_the_available_memory_counts(machine, monkeypatch):
    """This is all that Windows and macOS have."""
    assert (memory.free_bytes(), cores.available_cores()) == (100_000 * MB, 64)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=10**12, available=50 * MB))
    with pytest.raises(MemoryError, match="50 MB is free"):
        solver.solve(solver.edwards_anderson(100), 10_000)


@pytest.mark.parametrize("limited", ["slurm", "slurm/job", "slurm/job/step"])
def test_version_2_obeys_any_ancestor(machine, limited):
    files = {}
    for group in ("slurm", "slurm/job", "slurm/job/step", "elsewhere"):
        files |= {f"c g/{group}/memory.max": "max", f"c g/{group}/cpu.max": "max 100000"}
    files |= {
        "c g/elsewhere/memory.max": MB,
        f"c g/{limited}/memory.max": 2000 * MB,
        f"c g/{limited}/memory.current": 1500 * MB,
        f"c g/{limited}/memory.stat": f"anon {500 * MB}\ninactive_file {900 * MB}\nactive_file {100 * MB}",
        f"c g/{limited}/cpu.max": "150000 100000",
    }
    assert machine("0::/slurm/job/step", [("/", "c g", "cgroup2", "rw")], files) == (1500, 2)


def test_version_1_beside_an_empty_version_2(machine):
    mounts = [
        ("/", "memory", "cgroup", "rw,memory"),
        ("/", "cpu", "cgroup", "rw,cpu,cpuacct"),
        ("/", "cpuset", "cgroup", "rw,cpuset"),
        ("/", "unified", "cgroup2", "rw"),
    ]
    files = {
        "memory/job/step/memory.limit_in_bytes": V1_UNLIMITED,
        "memory/job/memory.limit_in_bytes": 800 * MB,
        "memory/job/memory.usage_in_bytes": 300 * MB,
        "memory/job/memory.stat": f"inactive_file 0\ntotal_inactive_file {100 * MB}",
        "cpu/a/b/cpu.cfs_quota_us": -1,
        "cpu/a/b/cpu.cfs_period_us": 100000,
        "cpu/a/cpu.cfs_quota_us": 150000,
        "cpu/a/cpu.cfs_period_us": 50000,
    }
    assert machine("5:memory:/job/step\n4:cpu,cpuacct:/a/b\n3:cpuset:/x\n0::/", mounts, files) == (600, 3)


def test_a_container_that_mounts_only_its_own_group(machine):
    mounts = [("/docker/1f", "memory", "cgroup", "ro,memory"), ("/docker/1f", "cpu", "cgroup", "ro,cpu")]
    files = {
        "memory/memory.limit_in_bytes": V1_UNLIMITED,
        "memory/memory.stat": f"hierarchical_memory_limit {700 * MB}",
        "cpu/inner/cpu.cfs_quota_us": 10000,
        "cpu/inner/cpu.cfs_period_us": 100000,
    }
    assert machine("5:memory:/docker/1f\n4:cpu:/docker/1f/inner", mounts, files) == (700, 1)


def test_files_that_make_no_sense_are_no_limit(machine):
    files = {"cg/memory.max": "lots", "cg/cpu.max": "5 0", "cg/memory.stat": "?"}
    assert machine("nonsense\n0::/", [("/", "cg", "cgroup2", "rw")], files) == (100_000, 64)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux is known to enforce these limits")
def test_ulimit_counts():
    program = """
import psutil, resource
from solver.runtime.memory import free_bytes
for limit, usage, room in (resource.RLIMIT_AS, "vms", 90), (resource.RLIMIT_DATA, "data", 40):
    used = getattr(psutil.Process().memory_info(), usage)
    resource.setrlimit(limit, (used + room * 10**6, resource.getrlimit(limit)[1]))
    assert room - 10 < free_bytes() / 10**6 <= room + 1
"""
    subprocess.run([sys.executable, "-c", program], check=True)
