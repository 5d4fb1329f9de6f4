"""What this process may use of the machine, which in a container is less than the machine has."""

import math
import os
from pathlib import Path

_CONTROL_GROUPS = Path("/sys/fs/cgroup")


def usable_cores(control_groups: Path = _CONTROL_GROUPS) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    match _numbers(control_groups, "cpu.max", "cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"):
        case [quota, period]:
            return min(cores or 1, math.ceil(quota / period))
    return cores or 1


def usable_memory_bytes(control_groups: Path = _CONTROL_GROUPS) -> int:
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([installed, *_numbers(control_groups, "memory.max", "memory/memory.limit_in_bytes")])


def _numbers(folder: Path, *names: str) -> list[int]:
    """From whichever version of control groups there is. "No limit" is `max` or -1."""
    paths = [folder / name for name in names if os.access(folder / name, os.R_OK)]
    return [int(word) for path in paths for word in path.read_text().split() if word.isdecimal()]
