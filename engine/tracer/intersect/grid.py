"""Ray queries for rays that share a point or a direction: the camera's, and a lamp's shadows.

The grid only says which triangles are worth a test. Every answer comes from the same exact test
as in the BVH, so this is no shadow map and has no resolution.
"""

from collections.abc import Iterator

import numpy as np

from ..vectors import Array, pick, transform_points
from ..work import Stop
from .grid_build import STRIPE_BITS, Grid
from .projection import BITS, SIZE
from .rays import Hits, Occluder, Rays
from .soup import Soup
from .triangles import distances

_LAST_STRIPE = (1 << STRIPE_BITS) - 1


class GridIntersector:
    """`closest` takes rays that run away from the centre of projection, `occluded` toward it."""

    def __init__(self, soup: Soup, grid: Grid, stop: Stop) -> None:
        self._planes, self._grid, self._stop = soup.planes, grid, stop

    def closest(self, rays: Rays) -> Hits:
        hits = Hits.none(rays)
        spot = transform_points(self._grid.matrix[[0, 1, 3]], rays.origin)
        deepest = np.full(len(rays), np.inf)
        for ray, triangle, more in self._candidates(spot[:2] / spot[2], deepest):
            hits.record(ray, distances(self._planes, rays, ray, triangle), triangle)
            settled = more.compress(pick(hits.triangle, more) >= 0)
            z, w = transform_points(self._grid.matrix[2:], rays[settled].at(hits.t[settled]))
            deepest[settled] = z / w
        return hits

    def occluded(self, rays: Rays) -> Array:
        spot = transform_points(self._grid.matrix, rays.origin)
        spot[:3] /= np.maximum(spot[3], 1e-100)
        deepest = spot[2]
        for ray, triangle, _ in self._candidates(spot[:2], deepest):
            if rays.source is not None:
                other = np.flatnonzero(triangle != pick(rays.source, ray))
                ray, triangle = pick(ray, other), pick(triangle, other)
            blocked = distances(self._planes, rays, ray, triangle) < pick(rays.far, ray)
            deepest[ray.compress(blocked)] = np.nan
        return np.isnan(deepest)

    def _candidates(self, spot: Array, deepest: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield (ray, triangle) pairs, nearest first, and the rays that have entries left.

        Each round reads the next few entries of every ray's cell as one (width, rays) block. A
        ray is done once its entries begin beyond `deepest`, which the caller lowers as it goes.
        """
        grid = self._grid
        cell, stripe = self._locate(spot)
        entry, end = pick(grid.first_entry, cell), pick(grid.first_entry[1:], cell)
        ray = np.arange(len(cell))
        more = np.flatnonzero(entry < end)
        width = 1
        while True:
            more = more.compress(
                pick(grid.near, pick(entry, more)) <= pick(deepest, pick(ray, more))
            )
            if not len(more):
                return
            self._stop.check()
            ray, entry, end, stripe = (pick(each, more) for each in (ray, entry, end, stripe))
            # Blocks widen as rays drop out: large enough to be worth a call, never huge.
            width = max(width, (1 << 14) // len(ray))
            width = min(width, int((end - entry).max()), (1 << 19) // len(ray) + 1)
            block = entry + np.arange(width)[:, None]
            found = np.flatnonzero((pick(grid.stripes, block) & stripe == stripe) & (block < end))
            owner = pick(ray, found - found // len(ray) * len(ray))
            found = pick(block.ravel(), found)
            in_front = np.flatnonzero(pick(grid.near, found) <= pick(deepest, owner))
            entry += width
            more = np.flatnonzero(entry < end)
            yield pick(owner, in_front), pick(grid.triangle, pick(found, in_front)), ray[more]
            width *= 4

    def _locate(self, spot: Array) -> tuple[Array, Array]:
        """The leaf that holds each of the (2, N) spots, and its column and row there, as bits."""
        grid = self._grid
        place = spot.clip(0, SIZE - 1).astype(np.int32)
        cell = np.zeros(spot.shape[1], int)
        if grid.levels:
            bits = int(grid.split_bits[0])
            x, y = place >> (BITS - bits)
            cell += 1 + (y << bits) + x
        inner = np.flatnonzero(pick(grid.split_bits, cell)) if grid.levels > 1 else cell[:0]
        while len(inner):
            parent = pick(cell, inner)
            bits = pick(grid.split_bits, parent)
            x, y = pick(place, inner) >> (pick(grid.size_bits, parent) - bits) & ((1 << bits) - 1)
            cell[inner] = child = pick(grid.first_child, parent) + (y << bits) + x
            inner = inner.compress(pick(grid.split_bits, child))
        place >>= pick(grid.size_bits, cell) - STRIPE_BITS
        place &= _LAST_STRIPE
        column, row = np.uint32(1) << place.view(np.uint32)
        return cell, column | row << np.uint32(16)


class AllAround:
    """Shadow rays toward a point, each sent to the face of the cube around it that it crosses."""

    def __init__(self, faces: list[Occluder]) -> None:
        self._faces = faces

    def occluded(self, rays: Rays) -> Array:
        x, y, z = np.abs(rays.direction)
        on_z = (z >= x) & (z >= y)
        on_x = (x >= y) & ~on_z
        blocked = np.zeros(len(rays), bool)
        for axis, on_axis in enumerate([on_x, ~(on_x | on_z), on_z]):
            # The rays run toward the centre, against the way that their face looks.
            looks_up = rays.direction[axis] < 0
            for face, mine in enumerate([on_axis & looks_up, on_axis & ~looks_up], 2 * axis):
                if mine.all():
                    return self._faces[face].occluded(rays)
                if len(ray := np.flatnonzero(mine)):
                    blocked[ray] = self._faces[face].occluded(rays[ray])
        return blocked
