"""Ray queries for rays that share a point or a direction: the camera's, and a lamp's shadows.

The grid only says which triangles are worth a test. Every answer comes from the same exact test
as in the BVH, so this is no shadow map and has no resolution.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from ...vectors import Array, count_up, dot, pick, transform_points, transform_vectors
from ...work import check_cancelled, spans
from ..buffer import TriangleBuffer
from ..rays import MISS, SHORT_OF_TARGET, Hits, Rays, Target
from .build import LONG_LIST, SHORT_LIST, Grid
from .prefilter import passes_prefilter
from .projected_faces import SIZE
from .strips import BLOCK, strips_at

# A ray tests this many candidates one at a time, since a hit often rules out those behind it.
_ONE_BY_ONE = 4
# Fewer rays than this take all their candidates at once: another round costs more than it saves.
_FEW_RAYS = 6000
_BATCH = 1 << 15

Limits = Callable[[Array], Array]  # From ray numbers to the depths at which they end.
Batches = Iterator[tuple[Array, ...]]
# Grids, each with the rays that it holds; None for all of them.
Parts = Iterator[tuple[Any, Array | None]]


class GridIntersector:
    def __init__(self, buffer: TriangleBuffer, grid: Grid) -> None:
        self._buffer, self._grid = buffer, grid
        self._rows = grid.matrix[[0, 1, 2 if grid.is_parallel else 3]]  # x, y and depth

    def closest(self, rays: Rays) -> Hits:
        """For rays that run away from the centre of projection."""
        hits = Hits.none(rays)
        if self._grid.is_parallel:
            position, start = self._project(transform_points(self._rows, rays.origin))
            rate = dot(self._rows[2], rays.direction)
        else:  # The origin can be too close to the centre to say where the ray goes.
            position, rate = self._project(transform_vectors(self._rows, rays.direction))
            start = dot(self._rows[2], rays.origin) + self._rows[2, 3]
        max_depth = start + rate * hits.t
        for ray, triangle, instance in self._candidates(position, max_depth, rays.source):
            far = pick(hits.t, ray)
            hit, t = self._buffer.intersect(triangle, *rays.vectors(ray), far, instance)
            instance = None if instance is None else pick(instance, hit)
            hits.record(pick(ray, hit), t, pick(triangle, hit), instance)
            np.add(start, rate * hits.t, out=max_depth)
        return hits

    def blocked(self, origin: Array, source: Array | None, centre: Target) -> Array:
        """For shadow rays to the centre of projection. Most need no test, so it makes no `Rays`."""
        position, max_depth = self._project(transform_points(self._rows, origin))
        far = np.inf if centre.is_direction else 1 - SHORT_OF_TARGET
        for ray, triangle, instance in self._candidates(position, max_depth, source):
            start = pick(origin, ray)
            toward = centre.vector if centre.is_direction else centre.vector - start
            hit, _ = self._buffer.intersect(triangle, start, toward, far, instance)
            max_depth[pick(ray, hit)] = np.nan  # Fails every depth test, which ends the ray.
        return np.isnan(max_depth)

    def _project(self, clip: Array) -> tuple[Array, Array]:
        """(2, N) integer grid coordinates and (N,) depths, from the values of `_rows`."""
        xy = clip[:2]
        if not self._grid.is_parallel:
            xy /= clip[2] + 1e-100
        with np.errstate(invalid="ignore"):  # What overflows is outside the grid anyway.
            position = xy.astype(np.int32)
        return position, clip[2]

    def _candidates(
        self, position: Array, max_depth: Array, source: Array | None
    ) -> Iterator[tuple[Array, Array, Array | None]]:
        """Yield batches of (ray, triangle, instance) worth a test, nearest first.

        A ray is done once its entries begin beyond `max_depth`, which the caller lowers as it goes.
        """
        grid = self._grid
        x, y = position.view(np.uint32)
        is_outside = (x | y) >= SIZE
        if is_outside.all():
            return
        position &= SIZE - 1
        cell = grid.cells.locate(position)
        # On an open floor a cell lists one triangle at most, and needs no strips.
        contents = pick(grid.contents, cell)
        contents[is_outside] = MISS
        is_single = contents >= 0
        ray = np.flatnonzero(is_single if source is None else is_single & (contents != source))
        if len(ray):
            yield ray, pick(contents, ray), None

        in_short = np.flatnonzero(contents == SHORT_LIST)
        in_long = np.flatnonzero(contents == LONG_LIST)
        if len(in_short) or len(in_long):
            limits = grid.depth_limits(position, cell, max_depth)
            entries = self._entries(in_short, in_long, position, cell, limits)
            passed = self._prefilter(_coalesced(entries), position, source)
            for ray, triangle, face in _coalesced(passed):
                yield ray, triangle, None if grid.instance is None else pick(grid.instance, face)

    def _entries(
        self, in_short: Array, in_long: Array, position: Array, cell: Array, limits: Limits
    ) -> Batches:
        """(ray, entry): all of a short list, and of a long one those that the strips leave."""
        grid, short, long = self._grid, pick(cell, in_short), pick(cell, in_long)
        strips = strips_at(grid.cells, pick(position, in_long), long)
        in_strips = grid.candidate_bits(pick(grid.first_block, long), strips)
        bits = np.append((1 << pick(grid.count, short)) - 1, in_strips)
        first = pick(grid.first_entry, np.append(short, long))
        yield from self._first_block(np.append(in_short, in_long), first, bits, limits)
        yield from self._further_blocks(in_long, long, strips, limits)

    def _prefilter(self, entries: Batches, position: Array, source: Array | None) -> Batches:
        """From (ray, entry) to the (ray, triangle, face) that may be hits."""
        grid = self._grid
        for ray, entry in entries:
            check_cancelled()
            face = pick(grid.face, entry).astype(np.intp)
            may_hit = passes_prefilter(grid.prefilter, face, pick(position, ray))
            first = pick(grid.triangle, face)
            triangle = first + np.arange(2, dtype=np.int32)[:, None]
            if source is not None and grid.instance is None:
                may_hit &= triangle != pick(source, ray).astype(np.int32)
            found = np.flatnonzero(may_hit)  # First triangles, then second ones.
            pair = found - len(ray) * (found >= len(ray))
            yield pick(ray, pair), pick(triangle.ravel(), found).astype(np.intp), pick(face, pair)

    def _first_block(self, ray: Array, first: Array, bits: Array, limits: Limits) -> Batches:
        """(ray, entry) for the set `bits`, the nearest few singly. Bit 0 is the entry `first`."""
        grid = self._grid
        for _ in range(_ONE_BY_ONE):
            if len(ray) < _FEW_RAYS:
                break
            entry = first + _lowest_set_bit(bits)
            more = np.flatnonzero((bits != 0) & (pick(grid.near, entry) <= limits(ray)))
            ray, bits, first = pick(ray, more), pick(bits, more), pick(first, more)
            yield ray, pick(entry, more)
            bits &= bits - 1  # Clears the lowest set bit.
        yield from self._every_bit(ray, first, bits, limits)

    def _further_blocks(self, ray: Array, cell: Array, strips: Array, limits: Limits) -> Batches:
        """(ray, entry) from the blocks after the first. Each round takes about twice as many."""
        grid, taken = self._grid, 1
        left = np.flatnonzero(pick(grid.count, cell) > BLOCK)
        while len(left):
            upcoming = pick(grid.near, pick(grid.first_entry, pick(cell, left)) + taken * BLOCK)
            left = left.compress(upcoming <= limits(pick(ray, left)))
            blocks = (pick(grid.count, pick(cell, left)) + BLOCK - 1) // BLOCK
            width = max(min(taken, 8 * _BATCH // (len(left) + 1)), _FEW_RAYS // (len(left) + 1), 1)
            owner, number = count_up(np.minimum(blocks - taken, width))
            owner, number = pick(left, owner), number + taken
            own_cell = pick(cell, owner)
            bits = grid.candidate_bits(
                pick(grid.first_block, own_cell) + number, pick(strips, owner)
            )
            first = pick(grid.first_entry, own_cell) + number * BLOCK
            yield from self._every_bit(pick(ray, owner), first, bits, limits)
            taken += width
            left = left.compress(blocks > taken)

    def _every_bit(self, ray: Array, first: Array, bits: Array, limits: Limits) -> Batches:
        """(ray, entry) for all the set `bits` at once, but for entries behind the ray's end."""
        nearest = pick(self._grid.near, first + _lowest_set_bit(bits))
        words = np.flatnonzero((bits != 0) & (nearest <= limits(ray)))
        for span in spans(len(words), _BATCH // 2):
            flags = np.unpackbits(pick(bits, words[span]).view(np.uint8), bitorder="little")
            set_bits = np.flatnonzero(flags.view(bool))
            word = pick(words[span], set_bits >> 6)
            owner, entry = pick(ray, word), pick(first, word) + (set_bits & 63)
            in_front = np.flatnonzero(pick(self._grid.near, entry) <= limits(owner))
            yield pick(owner, in_front), pick(entry, in_front)


def blocked_in_parts(parts: Parts, origin: Array, source: Array | None, centre: Target) -> Array:
    """Send each shadow ray to the grid that holds it."""
    blocked = np.zeros(origin.shape[1], bool)
    for grid, ray in parts:
        if ray is None:
            return grid.blocked(origin, source, centre)
        own = None if source is None else pick(source, ray)
        blocked[ray] = grid.blocked(pick(origin, ray), own, centre)
    return blocked


def _coalesced(batches: Batches) -> Batches:
    """Join small batches into larger ones: NumPy's calls, unlike its loops, hold the GIL."""
    pending: list[tuple[Array, ...]] = []
    for batch in chain(batches, [None]):
        if batch is not None and len(batch[0]):
            pending.append(batch)
        if pending and (batch is None or sum(len(ray) for ray, *_ in pending) >= _FEW_RAYS):
            yield pending[0] if len(pending) == 1 else tuple(np.hstack(pending))
            pending = []


def _lowest_set_bit(bits: Array) -> Array:
    """The index of the lowest set bit, read from its exponent as a float; 1 if there is none."""
    return ((bits & -bits).astype(float).view(np.int64) >> 52) + 1 & 63
