"""Renders a whole frame on worker threads. NumPy lets go of Python's lock while it computes."""

import os
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from itertools import islice

import numpy as np

from .film.tiles import Tile, cut, render_tile
from .prepared import PreparedScene, prepare
from .scene.description import Scene
from .vectors import Array
from .work import Job

_LARGEST_TILE = 480
_NOISY_TILE = 180
_SMALLEST_TILE = 32


def render_tiles(prepared: PreparedScene, threads: int) -> Generator[Tile | None, None, None]:
    """Yield tiles as they finish, and None at least ten times a second.

    Closing the iterator stops the workers and joins them.
    """
    # Freeing one large block tells glibc to keep freed memory. Otherwise it hands each batch's
    # arrays back to the system, and a sixth of the time goes on faulting them in again.
    np.empty(31 << 20, np.uint8)
    region = prepared.region
    # Large tiles keep NumPy's calls long, and threads out of each other's way. Sampled light
    # fills the batches anyway, and takes so long that the picture should come in smaller pieces.
    largest = _NOISY_TILE if prepared.is_noisy else _LARGEST_TILE
    even_share = (region.width * region.height / (4 * threads)) ** 0.5
    size = int(np.clip(even_share, _SMALLEST_TILE, largest))
    jobs = (Job(render_tile(prepared, tile)) for tile in cut(region, size))
    running: set[Future[Tile]] = set()
    with ThreadPoolExecutor(threads, "glintray") as pool:
        try:
            # Started first, these are built side by side. A failure shows in the tile that asks.
            needs_edges = prepared.scene.settings.samples > 1 and not prepared.is_noisy
            for build in [
                *[prepared.outlines.edges] * needs_edges,
                *prepared.accelerators.builds.values(),
            ]:
                pool.submit(build.result, prepared.stop)
            while True:
                more = islice(jobs, 2 * threads - len(running))
                running |= {pool.submit(job.result, prepared.stop) for job in more}
                if not running:
                    return
                finished, running = wait(running, 0.1, FIRST_COMPLETED)
                yield from (future.result() for future in finished)
                yield None
        finally:
            prepared.stop.set()


def render(scene: Scene, threads: int | None = None) -> dict[str, Array]:
    """Each pass as (height, width, channels), bottom row first; "combined" is RGBA."""
    threads = threads or os.cpu_count() or 1
    prepared = Job(prepare(scene, threads=threads)).result()
    images: dict[str, Array] = {}
    with closing(render_tiles(prepared, threads)) as tiles:
        for tile in filter(None, tiles):
            at = tile.region
            for name, pixels in tile.passes.items():
                if name not in images:
                    shape = scene.settings.height, scene.settings.width, pixels.shape[2]
                    images[name] = np.empty(shape, np.float32)
                images[name][at.y : at.y + at.height, at.x : at.x + at.width] = pixels
    return images
