"""One worker process, as its parent sees it."""

import json
import os
import signal
import subprocess
import sys
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from . import messages
from .outbox import Lease

IDLE_SECONDS = 300.0  # A worker that has had no job for so long ends.
_ENVIRONMENT = {
    # A worker has one core, whichever BLAS NumPy was built with.
    **{f"{name}_THREADS": "1" for name in ("OPENBLAS_NUM", "OMP_NUM", "MKL_NUM", "VECLIB_MAXIMUM")},
    # Else glibc unmaps each batch's arrays, and page faults take a sixth of the time.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}


@dataclass(eq=False)
class Ticket:
    """A request to do one job, and what came of it."""

    lease: Lease
    workers: int  # It may go to any of the pool's first so many.
    may_queue: bool  # Whether it may wait in a worker, behind another such job.
    number: int = field(default_factory=count().__next__)
    is_cancelled: bool = False
    is_finished: bool = False
    error: Exception | None = None
    seconds: float = 0.0  # Of the worker's processor time.
    crashes: int = 0


class Worker:
    """Raises OSError if the process cannot be started."""

    def __init__(self, folder: Path) -> None:
        self.tickets: deque[Ticket] = deque()  # It is working on the first.
        self._cancelled: set[int] = set()  # Those of them that it has been told to stop.
        self.is_ready, self.started = False, time.monotonic()
        # The reading end stays open here too. Else a write to a dead worker would raise SIGPIPE,
        # which not every Blender ignores.
        self._their_end, self._commands = os.pipe()
        try:
            self.process = _start(folder, self._their_end)
        except OSError:
            os.close(self._their_end)
            os.close(self._commands)
            raise
        assert self.process.stdout is not None
        self._stdout, self.replies = self.process.stdout, self.process.stdout.fileno()

    def give(self, ticket: Ticket) -> None:
        self.tickets.append(ticket)
        messages.send(self._commands, "run", ticket.number, ticket.lease.number)

    def pass_on_cancellations(self) -> None:
        cancelled = {ticket.number for ticket in self.tickets if ticket.is_cancelled}
        for number in cancelled - self._cancelled:
            messages.send(self._commands, "cancel", number)
        self._cancelled = cancelled

    def read_replies(self) -> bool:
        """Those that have come. Returns whether the worker is still there."""
        while messages.readable([self.replies], 0):
            match messages.receive(self.replies):
                case None:
                    return False
                case ("ready",):
                    self.is_ready = True
                case "finished", error, seconds:
                    ticket = self.tickets.popleft()
                    ticket.error, ticket.seconds, ticket.is_finished = error, seconds, True
        return True

    def stop(self) -> int:
        """Returns its exit code."""
        self.process.kill()
        self.close_pipes()
        return self.process.wait()

    def close_pipes(self) -> None:
        os.close(self._commands)
        os.close(self._their_end)
        self._stdout.close()


def describe_exit(code: int) -> str:
    with suppress(ValueError):
        return signal.Signals(-code).name
    return f"exit code {code:#x}" if code > 255 else f"exit code {code}"


def _start(folder: Path, commands: int) -> subprocess.Popen[bytes]:
    # Where Python is built into another program, starting that could open a second Blender.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        raise OSError(f"{sys.executable or 'this program'} is not Python")
    setup = {
        "python": sys.version_info[:2],
        "path": [os.path.abspath(each) for each in sys.path],  # noqa: PTH100
        "tracer": __name__.removesuffix(".workers.process"),
        "engine": str(Path(__file__).parents[2]),
        "folder": str(folder),
        "idle": IDLE_SECONDS,
    }
    # In a group of its own, so that Ctrl-C reaches only the parent. On Windows, with no console.
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW}
    # No site hooks, and no shadowing by this folder. Blender ignores variables such as PYTHONHOME.
    flags = "-SP" + "E" * sys.flags.ignore_environment + "B" * sys.dont_write_bytecode
    return subprocess.Popen(
        [sys.executable, flags, Path(__file__).with_name("start.py"), json.dumps(setup)],
        stdin=commands,
        stdout=subprocess.PIPE,
        bufsize=0,
        env=os.environ | _ENVIRONMENT,
        **apart,
    )
