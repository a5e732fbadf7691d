"""Renders for the viewport, in time slices on the caller's thread, so that Blender stays live.

The picture comes in up to three passes: coarse blocks at once, smaller blocks, then final tiles.
"""

import time
from dataclasses import replace

import numpy as np

from .film.camera_samples import color_of, trace_centres
from .film.tiles import cut, render_tile, to_image
from .intersect import RayKind
from .prepared import PreparedScene, Region, prepare
from .scene.description import Scene
from .vectors import Array
from .work import Job, Steps, spans

_COARSE_SAMPLES = 10_000  # In the whole first picture.
_MIDDLE_STRIDE = 3  # The side of the second picture's blocks, in pixels.
_STEP_SECONDS = 0.02  # Batches are sized so that a step takes about this long.
_SLICE_SECONDS = 0.03
_FIRST_SLICE_SECONDS = 0.2  # While there is no picture of the latest scene.


class Progressive:
    """`image` is (height, width, RGBA) for `region`. It keeps the old picture until a new one."""

    def __init__(self) -> None:
        self.image: Array | None = None
        self.region = Region(0, 0, 0, 0)
        self.is_current = False  # Whether `image` shows the latest scene, however coarsely.
        self.progress = 0.0
        self.prepared: PreparedScene | None = None
        self._job: Job[None] | None = None
        self._batch_size = 5120  # Samples a step; adjusted to what they cost in this scene.

    @property
    def is_finished(self) -> bool:
        return self._job is None or self._job.done

    def show(self, scene: Scene, region: Region) -> None:
        """Start on a new scene, and drop the work on the last one."""
        self._job, self.is_current, self.progress = Job(self._steps(scene, region)), False, 0.0

    def advance(self) -> None:
        """Work for one time slice. Return early as soon as a new scene has its first picture."""
        was_current, started = self.is_current, time.perf_counter()
        limit = _SLICE_SECONDS if was_current else _FIRST_SLICE_SECONDS
        while self._job is not None and not self._job.done and self.is_current == was_current:
            self._job.step()
            if time.perf_counter() - started > limit:
                break

    def _steps(self, scene: Scene, region: Region) -> Steps[None]:
        scene = replace(scene, settings=replace(scene.settings, is_live=True))
        prepared = self.prepared = yield from prepare(scene, region, self.prepared)
        # Ask for the BVH, so that after the view moves the first picture need not wait for a grid.
        for kind in (RayKind.CAMERA, RayKind.SHADOW, RayKind.GLOSSY, RayKind.DIFFUSE):
            prepared.accelerators.scattered(kind)
        preview = prepared.for_preview()
        yield from _finish_builds(preview)
        stride = int(np.ceil(np.sqrt(region.width * region.height / _COARSE_SAMPLES)))
        self.image, self.region = (yield from self._render_blocks(preview, stride)), region
        self.is_current = True
        yield

        yield from _finish_builds(prepared)
        if stride > _MIDDLE_STRIDE:
            self.image = yield from self._render_blocks(prepared, _MIDDLE_STRIDE)
        yield from self._render_tiles(prepared, self.image)

    def _render_tiles(self, prepared: PreparedScene, image: Array) -> Steps[None]:
        """Paint the final tiles over `image`, from the middle outward."""
        region = prepared.region
        tiles = list(cut(region, int(np.sqrt(self._batch_size))))
        middle = region.x + region.width / 2, region.y + region.height / 2
        tiles.sort(key=lambda at: np.hypot(at.x - middle[0], at.y - middle[1]))
        for number, at in enumerate(tiles, 1):
            tile = yield from render_tile(prepared, at, self._batch_size // 2)
            rows, columns = at.y - region.y, at.x - region.x
            image[rows : rows + at.height, columns : columns + at.width] = tile.passes["combined"]
            self.progress = number / len(tiles)

    def _render_blocks(self, prepared: PreparedScene, stride: int) -> Steps[Array]:
        """A picture with one sample for each block of stride x stride pixels.

        It also times its steps, and sets the batch size by the slowest.
        """
        at = prepared.region
        y, x = np.mgrid[: at.height : stride, : at.width : stride] + stride // 2
        pixels = np.stack(
            [at.x + x.clip(0, at.width - 1), at.y + y.clip(0, at.height - 1)]
        ).reshape(2, -1)
        colors, slowest = [], 1e-6
        for span in spans(x.size, self._batch_size):
            job = Job(trace_centres(prepared, pixels[:, span]))
            while not job.done:
                started = time.perf_counter()
                job.step()
                slowest = max(slowest, time.perf_counter() - started)
                yield
            colors.append(color_of(prepared, job.result().passes))
        affordable = min(self._batch_size, x.size) * _STEP_SECONDS / slowest
        self._batch_size = int(np.clip(affordable, 2048, 16384))
        blocks = to_image(np.hstack(colors), x.shape).repeat(stride, axis=1)[:, : at.width]
        return blocks[np.arange(at.height) // stride]


def _finish_builds(prepared: PreparedScene) -> Steps[None]:
    for job in list(prepared.accelerators.builds.values()):
        yield from job.join()
