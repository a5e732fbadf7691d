"""Ray queries on a bounding volume hierarchy, for rays that go anywhere."""

from collections.abc import Iterator

import numpy as np

from ..vectors import Array, pick
from ..work import Steps, Stop, spans
from .bvh_build import WIDTH, Forest, build_forest
from .rays import Hits, RayKind, Rays
from .soup import Soup
from .triangles import distances

_BATCH = 1 << 14  # Pairs at a time: their boxes fit the cache.
_MOST_PAIRS = 1 << 18
_BUSHY = 6  # With more nodes than this a ray, the nearer half goes first.
SLACK = np.float32(1 + 1e-6)  # Covers the rounding of the float32 box test.


def walk(
    forest: Forest, rays: Rays, roots: Array, reach: Array, stop: Stop
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield batches of (ray, item, t on entering its box) for the leaves met before t = reach.

    All rays descend together as a list of (ray, node) pairs, in order of ray. The caller shortens
    `reach` as it finds hits, or makes it negative to drop a ray. A stack bounds the memory.
    """
    slabs = _slabs(rays)
    pending = [(np.arange(len(rays)), roots, np.zeros(len(rays), np.float32))]
    is_stale = False  # Whether `reach` may have shrunk since the pairs were listed.
    while pending:
        ray, node, enter = pending.pop()
        if is_stale:
            live = np.flatnonzero(enter <= pick(reach, ray) * SLACK)
            ray, node, enter = pick(ray, live), pick(node, live), pick(enter, live)
        if not len(ray):
            continue
        if halves := _halves(ray, enter):
            pending += [(pick(ray, each), pick(node, each), pick(enter, each)) for each in halves]
            continue
        stop.check()
        entered = [
            _children_entered(forest, slabs, ray[span], node[span])
            for span in spans(len(ray), _BATCH)
        ]
        ray, child, enter = (np.concatenate(parts) for parts in zip(*entered, strict=True))
        is_near = enter <= pick(reach, ray) * SLACK
        inner, leaves = (
            np.flatnonzero(is_near & (child >= 0)),
            np.flatnonzero(is_near & (child < 0)),
        )
        pending.append((pick(ray, inner), pick(child, inner), pick(enter, inner)))
        if len(leaves):
            is_stale = True
            yield pick(ray, leaves), ~pick(child, leaves), pick(enter, leaves)


def _slabs(rays: Rays) -> Array:
    """(6, N, WIDTH) float32: origins and inverse directions, once for each child of a node."""
    with np.errstate(all="ignore"):
        slabs = np.vstack([rays.origin, 1 / rays.direction]).astype(np.float32)
    np.clip(slabs, -1e30, 1e30, out=slabs)
    return np.stack([slabs] * WIDTH, axis=2)


def _halves(ray: Array, enter: Array) -> list[Array]:
    """If the pairs are too many to take at once, which to take last and which first."""
    if len(ray) < _BATCH:
        return []
    starts = np.flatnonzero(np.append(True, ray[1:] != ray[:-1]))
    if len(ray) > _BUSHY * len(starts):
        counts = np.diff(starts, append=len(ray))
        is_far = enter > np.repeat(np.add.reduceat(enter, starts) / counts, counts)
        if 0.1 < is_far.mean() < 0.9:
            return [np.flatnonzero(is_far), np.flatnonzero(~is_far)]
    return np.array_split(np.arange(len(ray)), 2) if len(ray) > _MOST_PAIRS else []


def _children_entered(
    forest: Forest, slabs: Array, ray: Array, node: Array
) -> tuple[Array, Array, Array]:
    """The slab test of P rays against their nodes' children, on (3, P * WIDTH) arrays."""
    origin, inverse = slabs.take(ray, axis=1, mode="clip").reshape(2, 3, -1)
    t = forest.boxes.take(node, axis=1, mode="clip").reshape(2, 3, -1)
    with np.errstate(all="ignore"):
        t -= origin
        t *= inverse
        enter = np.minimum(t[0], t[1], out=origin).max(axis=0, initial=0)
        leave = np.maximum(t[0], t[1], out=origin).min(axis=0)
        leave *= SLACK
        found = np.flatnonzero(enter <= leave)
    children = forest.children.take(node, axis=0, mode="clip").ravel()
    return pick(ray, found // WIDTH), pick(children, found), pick(enter, found)


def build_world_tree(soup: Soup) -> Steps[Forest | None]:
    triangles = np.flatnonzero(soup.visibility[: soup.world_count])
    if not len(triangles):
        return None
    lower, upper, triangles = yield from soup.boxes(triangles)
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
        for ray, triangle, _ in walk(self._forest, rays, roots, reach, self._stop):
            wanted = pick(self._soup.visibility, triangle) & self._kind > 0
            if rays.source is not None:
                wanted &= triangle != pick(rays.source, ray)
            index = np.flatnonzero(wanted)
            ray, triangle = pick(ray, index), pick(triangle, index)
            yield ray, distances(self._soup.planes, triangle, *rays.vectors(ray)), triangle
