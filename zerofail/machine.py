"""What this process may use of the machine, which in a container is less than the machine has."""

import math
import os
from pathlib import Path

_CONTROL_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores(control_groups: Path = _CONTROL_GROUPS, own: Path = _OWN_GROUPS) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    for folder in _folders(control_groups, own, "cpu"):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                limits.append(math.ceil(quota / period))
    return min(limits)


def usable_memory_bytes(control_groups: Path = _CONTROL_GROUPS, own: Path = _OWN_GROUPS) -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for folder in _folders(control_groups, own, "memory"):
        limits += _numbers(folder, "memory.max", "memory.limit_in_bytes")
    return min(limits)


def _folders(root: Path, own: Path, controller: str) -> list[Path]:
    """This process's control group and all above it, in either version. Any may set a limit."""
    folders = [root, root / controller]
    for line in own.read_text().splitlines() if os.access(own, os.R_OK) else []:
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, path = root / controller if controllers else root, Path(group.lstrip("/"))
            folders += [top / each for each in (path, *path.parents)]
    return folders


def _numbers(folder: Path, *names: str) -> list[int]:
    """Where there is no limit, a file says `max` or -1."""
    paths = [folder / name for name in names if os.access(folder / name, os.R_OK)]
    return [int(word) for path in paths for word in path.read_text().split() if word.isdecimal()]
