"""A worker's life: do the jobs that the parent names, until it is idle for long or left alone."""

import gc
import os
import pickle
import queue
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ..work import CancelledError, finish
from . import messages
from .folder import keep_removing, remove_after_exit
from .store import Store

_TIDYING_SECONDS = 0.5  # How often an idle worker lets go of what the parent has removed.
_GRACE_SECONDS = 0.5  # For the job in hand to stop, once the parent has gone.


def serve(commands: int, replies: int, folder: str, idle_seconds: float) -> NoReturn:
    _raise_limit_of_open_files()
    gc.freeze()  # Then a collection looks only at what jobs have made.
    store, inbox = Store(Path(folder)), _Inbox(commands, Path(folder))
    _yield_to_parent()
    with suppress(OSError):  # From a reply to a parent that has gone.
        messages.send(replies, "ready")
        while ticket := _next_ticket(inbox, store, idle_seconds):
            number, name = ticket
            started, error = time.process_time(), None
            try:
                finish(store.ensure(name), lambda: inbox.is_cancelled(number))  # noqa: B023
            except Exception as raised:
                error = _portable(raised)
            inbox.cancelled.discard(number)
            messages.send(replies, "finished", error, time.process_time() - started)
        if not inbox.is_closed:
            os._exit(0)
    store.loaded.clear()  # Windows cannot remove the files while they are mapped.
    gc.collect()
    _leave(store.path)


class _Inbox:
    """Listens on a thread, so that the worker ends with its parent even during a long call."""

    def __init__(self, pipe: int, folder: Path) -> None:
        self.tickets = queue.SimpleQueue[tuple[int, str] | None]()
        self.cancelled: set[int] = set()
        self.is_closed = False
        threading.Thread(target=self._listen, args=(pipe, folder), daemon=True).start()

    def is_cancelled(self, number: int) -> bool:
        return self.is_closed or number in self.cancelled

    def _listen(self, pipe: int, folder: Path) -> None:
        while message := messages.receive(pipe):
            match message:
                case "run", number, name:
                    self.tickets.put((number, name))
                case "cancel", number:
                    self.cancelled.add(number)
        self.is_closed = True
        self.tickets.put(None)
        time.sleep(_GRACE_SECONDS)
        _leave(folder)


def _next_ticket(inbox: _Inbox, store: Store, idle_seconds: float) -> tuple[int, str] | None:
    deadline = time.monotonic() + idle_seconds
    while time.monotonic() < deadline:
        if store.loaded:
            for file in store.loaded.keys() - set(os.listdir(store.path)):  # noqa: PTH208
                del store.loaded[file]
        with suppress(queue.Empty):
            return inbox.tickets.get(timeout=_TIDYING_SECONDS)
        gc.collect()
    return None


def _portable(error: Exception) -> Exception:
    """The error for the parent to raise. It holds this process's traceback as a note."""
    if isinstance(error, CancelledError | MemoryError):
        return CancelledError() if isinstance(error, CancelledError) else MemoryError()
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(repr(error))
    copy.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return copy


def _leave(folder: Path) -> NoReturn:
    """A killed parent could not remove the files. Its lock may outlast its pipe by a moment."""
    keep_removing(folder, 0.5)
    remove_after_exit(folder)
    os._exit(0)


def _yield_to_parent() -> None:
    """Else Linux gives a worker that has just been woken the core that Blender is running on."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def _raise_limit_of_open_files() -> None:
    """Each mapped file is open, and a point lamp has six grids."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            wanted = 10_000 if hard == resource.RLIM_INFINITY else min(hard, 10_000)
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
