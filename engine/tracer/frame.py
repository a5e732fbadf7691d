"""Renders a whole frame: prepares the scene, cuts it into tiles and renders those on threads.

Threads help because NumPy releases Python's global lock while it computes.
"""

import os
import threading
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from itertools import islice
from typing import Any

import numpy as np

from .film.tiles import Tile, cut, render_tile
from .prepared import PreparedScene, prepare
from .scene.description import Scene
from .vectors import Array
from .work import Job, is_cancelled

# The sides of tiles, in pixels.
_LARGEST_TILE = 480
_LARGEST_NOISY_TILE = 180
_SMALL_TILE = 100  # Below this, NumPy's calls cost more than balancing the threads saves.
_SMALLEST_TILE = 32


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


def render_tiles(prepared: PreparedScene, threads: int) -> Generator[Tile | None, None, None]:
    """Yield tiles as they finish, and None at least ten times a second.

    The None lets the caller check for Esc. Closing the iterator stops the workers and joins them.
    """
    _keep_freed_memory()
    tiles = cut(prepared.region, _tile_size(prepared, threads))
    jobs = (Job(render_tile(prepared, tile)) for tile in tiles)
    running: set[Future[Tile]] = set()
    stop = threading.Event()
    with ThreadPoolExecutor(threads, "glintray", is_cancelled.set, (stop.is_set,)) as pool:
        try:
            # Submitted first, these run in parallel. If one fails, the tile that needs it raises.
            for build in _builds(prepared):
                pool.submit(build.result)
            while True:
                more = islice(jobs, 2 * threads - len(running))
                running |= {pool.submit(job.result) for job in more}
                if not running:
                    return
                finished, running = wait(running, 0.1, FIRST_COMPLETED)
                yield from (future.result() for future in finished)
                yield None
        finally:
            stop.set()


def _tile_size(prepared: PreparedScene, threads: int) -> int:
    """The side that gives each thread about four tiles, within limits."""
    # Large tiles make NumPy's calls long, so threads seldom wait for the lock. With sampled light
    # the calls are long anyway, and tiles so slow that the picture should come in smaller pieces.
    largest = _LARGEST_NOISY_TILE if prepared.is_noisy else _LARGEST_TILE
    one_each = (prepared.region.width * prepared.region.height / threads) ** 0.5
    side = max(one_each / 2, min(one_each, _SMALL_TILE))
    return int(np.clip(side, _SMALLEST_TILE, largest))


def _builds(prepared: PreparedScene) -> list[Job[Any]]:
    """The jobs whose results all tiles share: the meshes' edges, the grids and the BVH."""
    builds = list(prepared.accelerators.builds.values())
    needs_edges = prepared.scene.settings.samples > 1 and not prepared.is_noisy
    return [prepared.outlines.edges, *builds] if needs_edges else builds


def _keep_freed_memory() -> None:
    """Freeing one large block raises the amount of freed memory that glibc keeps for reuse.

    Otherwise it hands each batch's arrays back to the system, and page faults take a sixth of
    the time.
    """
    np.empty(31 << 20, np.uint8)
