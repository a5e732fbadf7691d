"""Ray queries on a bounding volume hierarchy, for rays that go anywhere."""

from collections.abc import Iterator

import numpy as np

from ..vectors import Array, largest, pick, pick_rows, smallest
from ..work import Steps, Stop, spans
from .bvh_build import WIDTH, Forest, build_forest
from .rays import Hits, RayKind, Rays
from .soup import Soup
from .triangles import distances

_BATCH = 1 << 13  # Pairs at a time: their boxes fit the cache.
_SLACK = np.float32(1 + 1e-6)  # Covers the rounding of the float32 box test.


def walk(
    forest: Forest, rays: Rays, roots: Array, reach: Array, stop: Stop
) -> Iterator[tuple[Array, Array]]:
    """Yield batches of (ray, item) for every leaf box that a ray enters before t = reach.

    All rays descend together as a list of (ray, node) pairs. The caller shortens `reach` as it
    finds hits, or makes it negative to drop a ray. A stack of batches bounds the memory.
    """
    with np.errstate(all="ignore"):
        inverse = 1 / np.copysign(np.maximum(np.abs(rays.direction), 1e-30), rays.direction)
        slabs = np.vstack([rays.origin, inverse]).astype(np.float32)
    pending = [(np.arange(len(rays)), roots)]
    while pending:
        ray, node = pending.pop()
        if len(ray) > 16 * _BATCH:
            pending += [(ray[span], node[span]) for span in spans(len(ray), 8 * _BATCH)]
            continue
        if not len(ray):
            continue
        stop.check()
        entered = [
            _children_entered(forest, slabs, reach, ray[span], node[span])
            for span in spans(len(ray), _BATCH)
        ]
        ray, child = (np.concatenate(parts) for parts in zip(*entered, strict=True))
        leaves = np.flatnonzero(child < 0)
        if len(leaves):
            yield pick(ray, leaves), ~pick(child, leaves)
            inner = np.flatnonzero((child >= 0) & (pick(reach, ray) > 0))
            ray, child = pick(ray, inner), pick(child, inner)
        pending.append((ray, child))


def _children_entered(
    forest: Forest, slabs: Array, reach: Array, ray: Array, node: Array
) -> tuple[Array, Array]:
    """The slab test of P rays against their nodes' children, on (2, 3, WIDTH, P) arrays."""
    origin, inverse = pick(slabs, ray).reshape(2, 3, 1, -1)
    t = np.ascontiguousarray(pick_rows(forest.boxes, node)).reshape(2, 3, WIDTH, -1)
    with np.errstate(all="ignore"):
        t -= origin
        t *= inverse
        enter = largest(np.minimum(t[0], t[1]))
        leave = smallest(np.maximum(t[0], t[1], out=t[0]))
        np.minimum(leave, pick(reach, ray).astype(np.float32), out=leave)
        leave *= _SLACK
        found = np.flatnonzero((enter <= leave) & (leave >= 0))
    slot = found // len(ray)
    pair = found - slot * len(ray)
    return pick(ray, pair), pick(forest.children, pick(node, pair) * WIDTH + slot)


def build_world_tree(soup: Soup) -> Steps[Forest | None]:
    triangles = np.flatnonzero(soup.visibility[: soup.world_count])
    if not len(triangles):
        return None
    lower, upper = soup.boxes(triangles)
    yield
    return (yield from build_forest(lower, upper, triangles, np.array([len(triangles)])))


class TreeIntersector:
    """Finds the triangles of a forest that one kind of ray can see."""

    def __init__(self, soup: Soup, forest: Forest, kind: RayKind, stop: Stop) -> None:
        self._soup, self._forest, self._kind, self._stop = soup, forest, np.uint8(kind), stop

    def closest(self, rays: Rays, roots: Array | None = None) -> Hits:
        hits = Hits.none(rays)
        for ray, t, triangle in self._tests(rays, roots, hits.t):
            hits.record(ray, t, triangle)
        return hits

    def occluded(self, rays: Rays, roots: Array | None = None) -> Array:
        reach = rays.far.copy()
        for ray, t, _ in self._tests(rays, roots, reach):
            reach[ray.compress(t < pick(reach, ray))] = -1
        return reach < 0

    def _tests(
        self, rays: Rays, roots: Array | None, reach: Array
    ) -> Iterator[tuple[Array, Array, Array]]:
        roots = np.zeros(len(rays), int) if roots is None else roots
        for ray, triangle in walk(self._forest, rays, roots, reach, self._stop):
            wanted = pick(self._soup.visibility, triangle) & self._kind > 0
            if rays.source is not None:
                wanted &= triangle != pick(rays.source, ray)
            ray, triangle = ray.compress(wanted), triangle.compress(wanted)
            yield ray, distances(self._soup.planes, triangle, *rays.vectors(ray)), triangle
