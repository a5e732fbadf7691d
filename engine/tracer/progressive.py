"""Renders in short time slices on the caller's thread: a coarse picture at once, then the final."""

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

_COARSE_SAMPLES = 10_000
_MIDDLE_STRIDE = 3
_STEP_SECONDS = 0.02
_SLICE_SECONDS = 0.03
_PATIENCE = 0.2


class Progressive:
    """`image` is (height, width, RGBA) for `region`. It keeps the old picture until a new one."""

    def __init__(self) -> None:
        self.image: Array | None = None
        self.region = Region(0, 0, 0, 0)
        self.is_current = False  # Whether `image` shows the latest scene, however coarsely.
        self.progress = 0.0
        self.prepared: PreparedScene | None = None
        self._job: Job[None] | None = None
        self._batch = 5120  # Samples a step. It follows what a sample costs in this scene.

    @property
    def is_finished(self) -> bool:
        return self._job is None or self._job.done

    def show(self, scene: Scene, region: Region) -> None:
        self._job, self.is_current, self.progress = Job(self._steps(scene, region)), False, 0.0

    def advance(self) -> None:
        """Work for one slice. A first picture gets a longer one, and ends it."""
        was_current, started = self.is_current, time.perf_counter()
        while self._job is not None and not self._job.done and self.is_current == was_current:
            self._job.step()
            if time.perf_counter() - started > (_SLICE_SECONDS if was_current else _PATIENCE):
                break

    def _steps(self, scene: Scene, region: Region) -> Steps[None]:
        scene = replace(scene, settings=replace(scene.settings, is_live=True))
        prepared = self.prepared = yield from prepare(scene, region, self.prepared)
        # With a BVH in hand, the next orbit need not wait for the camera's new grid.
        for kind in (RayKind.CAMERA, RayKind.SHADOW, RayKind.GLOSSY, RayKind.DIFFUSE):
            prepared.accelerators.scattered(kind)
        draft = prepared.for_preview()
        yield from _build(draft)
        stride = int(np.ceil(np.sqrt(region.width * region.height / _COARSE_SAMPLES)))
        self.image, self.region = (yield from self._sketch(draft, stride)), region
        self.is_current = True
        yield

        yield from _build(prepared)
        if stride > _MIDDLE_STRIDE:
            self.image = yield from self._sketch(prepared, _MIDDLE_STRIDE)
        image, tiles = self.image, list(cut(region, int(np.sqrt(self._batch))))
        middle = region.x + region.width / 2, region.y + region.height / 2
        tiles.sort(key=lambda at: np.hypot(at.x - middle[0], at.y - middle[1]))
        for number, at in enumerate(tiles, 1):
            tile = yield from render_tile(prepared, at, self._batch // 2)
            rows, columns = at.y - region.y, at.x - region.x
            image[rows : rows + at.height, columns : columns + at.width] = tile.passes["combined"]
            self.progress = number / len(tiles)

    def _sketch(self, prepared: PreparedScene, stride: int) -> Steps[Array]:
        """One sample for each block of stride x stride pixels."""
        at = prepared.region
        y, x = np.mgrid[: at.height : stride, : at.width : stride] + stride // 2
        pixels = np.stack(
            [at.x + x.clip(0, at.width - 1), at.y + y.clip(0, at.height - 1)]
        ).reshape(2, -1)
        colors, slowest = [], 1e-6
        for span in spans(x.size, self._batch):
            job = Job(trace_centres(prepared, pixels[:, span]))
            while not job.done:
                started = time.perf_counter()
                job.step()
                slowest = max(slowest, time.perf_counter() - started)
                yield
            colors.append(color_of(prepared, job.result().passes))
        self._batch = int(np.clip(min(self._batch, x.size) * _STEP_SECONDS / slowest, 2048, 16384))
        blocks = to_image(np.hstack(colors), x.shape).repeat(stride, axis=1)[:, : at.width]
        return blocks[np.arange(at.height) // stride]


def _build(prepared: PreparedScene) -> Steps[None]:
    for job in list(prepared.accelerators.builds.values()):
        yield from job.join()
