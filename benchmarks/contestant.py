"""Measures one engine on one scene, for race.py: time, memory, error, and where the time goes."""

import json
import resource
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import povray
import scenes
from glintray.operators.building import assign
from measuring import last_render, use_cycles
from numpy.typing import NDArray

Pixels = NDArray[Any]

# A whole converged frame would take Cycles ten minutes, so errors are taken on these rows.
BAND = slice(450, 462)
_ENOUGH_SECONDS = 12
# A sample of a thread's stack belongs to the first of these with a function, file or package in it.
_PHASES = {
    "build": (
        "build_grid",
        "build_instance_grid",
        "grid_of",
        "fill",
        "build_world_tree",
        "build_instance_trees",
        "build_embree_world",
        "build_embree_instances",
        "pack",
        "find_edges",
        "tabulate_world",
    ),
    "export": ("exporter",),
    "BVH": ("bvh", "embree"),
    "grids": ("grid",),
    "thin detail": ("find_detail",),
    "shading": ("render_tile",),
}


class Sampler(threading.Thread):
    """Looks at every thread 25 times a second."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.counts: Counter[str] = Counter()

    def run(self) -> None:
        while True:
            time.sleep(0.04)
            for top in sys._current_frames().values():
                names, frame = set[str](), top
                while frame.f_back is not None:
                    names |= {frame.f_code.co_name, *frame.f_globals["__name__"].split(".")}
                    frame = frame.f_back
                self.counts.update(
                    [phase for phase, marks in _PHASES.items() if names & set(marks)][:1]
                )

    def shares(self) -> dict[str, float]:
        total = sum(self.counts.values())
        return {
            phase: count / total for phase, count in self.counts.most_common() if count > total / 50
        }


def timed(run: Callable[[], float], repeats: int) -> dict[str, Any]:
    times: list[float] = []
    while len(times) < repeats and sum(times) < _ENOUGH_SECONDS:
        times.append(run())
    return {"times": times}


def megabytes(who: int) -> int:
    return resource.getrusage(who).ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)


def error(pixels: Pixels, converged: Pixels) -> float:
    """RMS, after x/(1+x)."""
    ours, theirs = pixels[BAND, :, :3], converged[..., :3]
    return float(np.sqrt(np.mean((ours / (1 + ours) - theirs / (1 + theirs)) ** 2)))


def render_call() -> float:
    started = time.perf_counter()
    bpy.ops.render.render()
    return time.perf_counter() - started


def converged_band(scene: Any) -> Pixels:
    """256 samples a pixel. Ours are forced by a larger frame, so nothing is left to adaptivity."""
    render, zoom = scene.render, 4 if scene.render.engine == "GLINTRAY" else 1
    assign(scene.cycles, samples=256, seed=1)
    low, high = ((row + 0.1) / render.resolution_y for row in (BAND.start, BAND.stop))
    assign(render, use_border=True, use_crop_to_border=True, border_min_y=low, border_max_y=high)
    assign(render, border_min_x=0, border_max_x=1, resolution_percentage=100 * zoom)
    bpy.ops.render.render()
    return last_render().reshape(-1, zoom, render.resolution_x, zoom, 4).mean(axis=(1, 3))


def in_blender(scene: Any, engine: str, repeats: int, with_error: bool) -> dict[str, Any]:
    sampler = Sampler()
    if engine == "Cycles":
        materials: Any = bpy.data.materials
        has_mirrors = any(each.glintray.k_m for each in materials)
        use_cycles(scene, samples=16, depth=scene.glintray.max_depth * has_mirrors)
    else:
        scene.render.engine, scene.glintray.intersector = "GLINTRAY", engine
        sampler.start()
    result = timed(render_call, repeats)
    result |= {"megabytes": megabytes(resource.RUSAGE_SELF), "shares": sampler.shares()}
    if with_error:
        pixels = last_render()
        scene.glintray.intersector = "EMBREE"  # The same picture, sooner.
        result["error"] = error(pixels, converged_band(scene))
    return result


def in_povray(scene: Any, repeats: int, folder: Path) -> dict[str, Any]:
    text, renders = povray.describe(scene), []

    def run() -> float:
        renders.append(povray.render(text, scene, folder, anti_alias=True))
        return renders[-1].seconds

    result = timed(run, repeats)
    converged = povray.render(text, scene, folder, anti_alias=True, converged_rows=BAND).pixels[
        BAND
    ]
    return result | {"megabytes": "", "error": error(renders[0].pixels, converged)}


def main(name: str, engine: str, repeats: str, with_error: str, folder: str) -> None:
    scene = scenes.BY_NAME[name]()
    if engine == "POV-Ray":
        result = in_povray(scene, int(repeats), Path(folder))
    else:
        result = in_blender(scene, engine, int(repeats), with_error == "1")
    Path(folder, "result.json").write_text(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
