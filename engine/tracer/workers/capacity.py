"""How many workers this machine has cores and memory for."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from .pool import running_workers

_WORKER_BYTES = 150_000_000


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def affordable_workers(shared_bytes: int, own_bytes: int) -> int:
    """At least one. A scene takes `shared_bytes` once, and `own_bytes` more in each worker."""
    free = free_bytes() + running_workers() * _WORKER_BYTES
    return max((free - shared_bytes) // (_WORKER_BYTES + own_bytes), 1)


if sys.platform == "win32":
    import ctypes

    def free_bytes() -> int:
        # MEMORYSTATUSEX: its own length and the load as two halves, the total, then the available.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2])

else:

    def free_bytes() -> int:
        """With what the system can take back from its caches."""
        with suppress(OSError, KeyError):
            return min(
                [1024 * _figures(Path("/proc/meminfo"))["MemAvailable"], *_left_in_cgroups()]
            )
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2  # macOS: a guess.


def _left_in_cgroups() -> list[int]:
    """Containers and farms limit the memory of a group of processes, and of the groups above it."""
    left = []
    with suppress(OSError):
        for name in re.findall("^0::/(.*)", Path("/proc/self/cgroup").read_text(), re.MULTILINE):
            for group in (Path("/sys/fs/cgroup", each) for each in (name, *Path(name).parents)):
                with suppress(OSError, ValueError, KeyError):  # It has no limit.
                    limit = int((group / "memory.max").read_text())
                    left.append(limit - _figures(group / "memory.stat")["anon"])
    return left


def _figures(path: Path) -> dict[str, int]:
    return {name: int(value) for name, value in re.findall(r"(\w+):?\s+(\d+)", path.read_text())}
