"""The same scene and seed give the same pixels, however the work is split."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import bpy
import numpy as np
import pytest
import staging as s
from command import COMMAND, glintray
from numpy.testing import assert_array_equal


@pytest.fixture
def busy(scene, tmp_path):
    """Edges, glass, alpha and sampled light; returns a function that saves it."""
    s.plane(s.material(model="GGX", k_m=0.2)), s.world((0.1, 0.1, 0.2)), s.lamp("SUN")
    (
        s.sphere(s.material(k_t=0.9), location=(-0.5, 0, 1.1)),
        s.cube(s.material(alpha=0.5), size=1, location=(1, 0, 0.6)),
    )
    s.camera().driver_add("location", 0).driver.expression = "frame / 10"
    s.resize(90, 70)
    s.assign(scene.glintray, {"max_depth": 3, "samples": 12})

    def save(name="scene.blend"):
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / name), copy=True)
        return tmp_path / name

    return save


@pytest.mark.parametrize("sampled", [False, True])
def test_threads_and_tiles_change_nothing(busy, sampled):
    if sampled:
        s.lamp("AREA")
    render = s.assign(bpy.context.scene.render, {"threads_mode": "FIXED", "threads": 1})
    alone = s.render()
    render.threads = 5  # Which also makes the tiles smaller.
    assert_array_equal(s.render(), alone)


def test_borders_from_separate_processes_stitch_into_the_whole(busy, tmp_path):
    s.lamp("AREA")
    render, whole = bpy.context.scene.render, s.render()[..., 0]
    render.use_border = True
    stitched = np.zeros_like(whole)
    for left, right, bottom, top in ((0, 0.37, 0, 1), (0.37, 1, 0, 0.61), (0.37, 1, 0.61, 1)):
        render.border_min_x, render.border_max_x = left, right
        render.border_min_y, render.border_max_y = bottom, top
        glintray("render", busy(), "-o", tmp_path / "part.exr")
        stitched += s.read_exr(tmp_path / "part.exr")["R"]
    assert_array_equal(stitched, whole)


@contextlib.contextmanager
def started(*arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_cluster_skips_finished_frames_and_survives_losing_a_worker(busy, tmp_path):
    distributed = pytest.importorskip("distributed")
    s.lamp("AREA")
    blend, frames, card = busy(), tmp_path / "frames", tmp_path / "scheduler.json"
    frames.mkdir()
    (frames / "2.exr").write_text("finished")
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        card,
    ]
    worker = [
        "distributed.cli.dask_worker",
        *local,
        "--nthreads",
        1,
        "--no-nanny",
        "--local-directory",
        tmp_path,
    ]
    with (
        started("distributed.cli.dask_scheduler", *local, "--port", 0),
        started(*worker) as doomed,
        started(*worker),
        distributed.Client(scheduler_file=str(card)) as client,
    ):
        client.wait_for_workers(2, timeout=90)
        order = [
            "render",
            blend,
            "-o",
            frames / "#.exr",
            "--frames",
            "4,1-3",
            "--scheduler",
            client.scheduler.address,
            "--seed",
            3,
        ]
        with subprocess.Popen(
            [*COMMAND, *map(str, order)], stdout=subprocess.PIPE, text=True
        ) as farm:
            wait_until(lambda: len(list(frames.glob(".glintray-*"))) == 2)  # Both are mid-frame.
            os.killpg(doomed.pid, signal.SIGKILL)
            assert "Skipped 1 finished" in farm.communicate(timeout=200)[0]
        assert farm.returncode == 0
    assert (frames / "2.exr").read_text() == "finished"
    assert len(list(frames.glob(".glintray-*"))) == 1  # The lost frame's draft, never its name.
    for frame in (1, 3, 4):
        bpy.context.scene.frame_set(frame)
        assert_array_equal(s.read_exr(frames / f"{frame}.exr")["R"], s.render(seed=3)[..., 0])
