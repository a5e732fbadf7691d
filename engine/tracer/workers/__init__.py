"""Runs jobs in worker processes. It knows nothing of rays.

    Runner ── jobs ──► Pool ── names, by pipe ──► serve.py, in each worker
      │                                              │
      └──── calls ──►  files in one folder  ◄────────┘ results; all map the large arrays

Read runner.py, which is all that the rest of Glintray sees, then store.py for how a job is done
once for all workers and outbox.py for how long files last, then pool.py and serve.py for the two
ends of a pipe.

May import: work.
"""

from .capacity import affordable_workers, usable_cores
from .folder import remove_abandoned
from .pool import stop_workers
from .runner import Runner

__all__ = ["Runner", "affordable_workers", "remove_abandoned", "stop_workers", "usable_cores"]
