"""How a render's time and memory change with the number of workers.

    python benchmarks/scaling.py        # about five minutes on two cores

For more workers than there are cores, the jobs of a real render are replayed by replay.py.
"""

import os
import statistics
import time
from typing import Any

import bpy
import scenes
from escape_key import escape_key
from glintray.engine.tracer.workers import stop_workers
from glintray.operators.building import assign
from memory import proportional_megabytes
from replay import record, replay


def stage(name: str) -> Any:
    scene = scenes.BY_NAME[name]()
    return assign(scene.render, engine="GLINTRAY", threads_mode="FIXED")


def seconds(render: Any, workers: int) -> float:
    """After a small render, which starts the workers."""
    assign(render, threads=workers, resolution_percentage=25)
    bpy.ops.render.render()
    render.resolution_percentage, started = 100, time.perf_counter()
    bpy.ops.render.render()
    return time.perf_counter() - started


def speed_rows(name: str, counts: list[int], rounds: int) -> list[str]:
    render = stage(name)
    times = zip(*([seconds(render, count) for count in counts] for _ in range(rounds)), strict=True)
    medians = list(map(statistics.median, times))
    return [
        f"| {name} | {count} | {median:.2f} | {rounds} | {medians[0] / median:.2f}x |"
        for count, median in zip(counts, medians, strict=True)
    ]


def peak_megabytes(render: Any, workers: int) -> float:
    stop_workers()
    render.threads, samples, due = workers, [], 0.0

    def sample() -> bool:
        nonlocal due
        if time.perf_counter() > due:
            samples.append(sum(proportional_megabytes(os.getpid()).values()))
            due = time.perf_counter() + 0.1
        return False

    with escape_key(sample):
        bpy.ops.render.render()
    return max(samples)


def memory_rows() -> list[str]:
    render, rows = stage("many_monkeys"), []
    for intersector in ("NUMPY", "EMBREE"):
        render.id_data.glintray.intersector = intersector
        one, sixteen = (peak_megabytes(render, count) for count in (1, 16))
        rows.append(f"| {intersector} | {one:.0f} | {sixteen:.0f} | {(sixteen - one) / 15:.0f} |")
    return rows


def projection_rows(name: str, counts: list[int]) -> list[str]:
    render, rows, alone = stage(name), [], 0.0
    for count in counts:
        seconds(render, count)
        frame = sorted((record() for _ in range(3)), key=lambda each: replay(each, count))[1]
        alone = alone or replay(frame, count)
        cells = f"{frame.serial:.2f} | {sum(job.seconds for job in frame.jobs):.2f}"
        total = replay(frame, count)
        rows.append(f"| {name} | {count} | {cells} | {total:.2f} | {alone / total:.1f}x |")
    return rows


def show(heads: str, rows: list[str]) -> None:
    names = heads.split(";")
    print(
        "| " + " | ".join(names) + " |", "|---" * len(names) + "|", *rows, "", sep="\n", flush=True
    )


if __name__ == "__main__":
    speeds = speed_rows("monkeys", [1, 2, 8], 5) + speed_rows("area_lamp", [1, 2], 1)
    show("Scene;Workers;Seconds;Runs;Speed", speeds)
    show("Intersector;MB with 1 worker;With 16;For each one more", memory_rows())
    heads = "Scene;Workers;Serial, s;All jobs, s;Projected seconds;Projected speed"
    show(heads, projection_rows("monkeys", [1, 2, 8, 16]))
