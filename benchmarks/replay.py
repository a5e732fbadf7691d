"""Records the jobs of a real render, and replays them on workers that each have a core.

The replay is a projection. It knows nothing of the memory and the caches that real cores share.
"""

import heapq
import time
from dataclasses import dataclass, field
from typing import Any
from unittest.mock import patch

import bpy
from glintray.engine.tracer.work import Job
from glintray.engine.tracer.workers.pool import Pool
from glintray.engine.tracer.workers.process import Ticket
from glintray.engine.tracer.workers.store import Outbox

_PREPARING = "_pack_batches", "tabulate_world"


@dataclass(eq=False)
class Recorded:
    function: str
    needs: list["Recorded"]
    seconds: float = 0.0  # Of its worker's processor time.


@dataclass
class Frame:
    """`serial` is all but the builds and tiles: Blender's own work, the export, and packing."""

    serial: float = 0.0
    parent_per_job: float = 0.0  # Sending a job, and writing its tile into Blender's result.
    jobs: list[Recorded] = field(default_factory=list)


def record() -> Frame:
    """Renders the current scene."""
    by_job: dict[int, Recorded] = {}
    jobs: list[Recorded] = []
    tickets: list[Ticket] = []
    marks: list[tuple[float, float]] = []
    send, submit, receive = Outbox.send, Pool.submit, Outbox.receive

    def noting_send(outbox: Outbox, job: Job[Any]) -> Any:
        needs = [by_job[id(each)] for each in job.arguments if id(each) in by_job]
        jobs.append(Recorded(job.function.__name__, needs))
        if jobs[-1].function == "find_edges":
            by_job[id(job)] = jobs[-1]
        return send(outbox, job)

    def noting_submit(pool: Pool, ticket: Ticket) -> None:
        tickets.append(ticket)
        if not marks and jobs[-1].function not in _PREPARING:
            marks.append((time.perf_counter(), time.thread_time()))
        submit(pool, ticket)

    def noting_receive(outbox: Outbox, job: Job[Any]) -> None:
        marks[1:] = [(time.perf_counter(), time.thread_time())] * bool(marks)
        receive(outbox, job)

    with (
        patch.multiple(Outbox, send=noting_send, receive=noting_receive),
        patch.object(Pool, "submit", noting_submit),
    ):
        started = time.perf_counter()
        bpy.ops.render.render()
        whole = time.perf_counter() - started
    for job, ticket in zip(jobs, tickets, strict=True):
        job.seconds = ticket.seconds
    shared_out = [job for job in jobs if job.function not in _PREPARING]
    (began, parent_began), (ended, parent_ended) = marks
    return Frame(
        whole - (ended - began), (parent_ended - parent_began) / len(shared_out), shared_out
    )


def replay(frame: Frame, workers: int) -> float:
    """Jobs go in order to whoever is free first. A tile waits for every build."""
    free, ends, builds_end = [0.0] * workers, dict[Recorded, float](), 0.0
    for job in frame.jobs:
        is_tile = job.function == "render_tile"
        start = max(heapq.heappop(free), builds_end * is_tile, *map(ends.__getitem__, job.needs), 0)
        ends[job] = start + job.seconds
        builds_end = builds_end if is_tile else max(builds_end, ends[job])
        heapq.heappush(free, ends[job])
    parent = 0.0
    for end in sorted(ends.values()):  # The parent takes the results one at a time.
        parent = max(parent, end) + frame.parent_per_job
    return frame.serial + parent
