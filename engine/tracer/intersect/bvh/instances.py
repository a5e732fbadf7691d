"""Ray queries on shared meshes: find the instances, then ask each mesh in its own space."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...vectors import Array, count_up, pick, transform_vectors
from ...work import Steps, Stop, spans
from ..buffer import TriangleBuffer
from ..rays import MISS, Hits, RayKind, Rays
from .build import Forest, build_forest
from .leaves import leaves_of
from .traversal import SLACK, TreeIntersector, walk

_MOST_PAIRS = 1 << 18
_BATCH = 1 << 16


@dataclass(frozen=True)
class InstanceTrees:
    instances: Forest  # One tree, whose items are instances.
    meshes: Forest  # One tree a mesh, whose items are those of leaves.py.


def build_instance_trees(buffer: TriangleBuffer) -> Steps[InstanceTrees]:
    shared = buffer.shared
    lower, upper, items = yield from leaves_of(buffer.shared_faces)
    sizes = np.diff(np.searchsorted(items, 2 * shared.starts))
    meshes = yield from build_forest(lower, upper, items, sizes)

    # The box of a turned box is loose, so fit each instance to its mesh's grandchildren.
    bounds = np.empty((2, 3, len(shared)))
    for span in spans(len(shared), 4096):
        root = shared.mesh[span]
        children = meshes.children[root]
        parts = meshes.boxes[:, np.where(children > 0, children, root[:, None])]
        parts = np.where((children > 0)[..., None], parts, meshes.boxes[:, root, :, None])
        low, high = parts.reshape(2, 3, len(root), -1).astype(float)
        matrix = shared.to_world[:, :, span, None]
        centre = transform_vectors(matrix, (low + high) / 2) + matrix[:, 3]
        radius = transform_vectors(np.abs(matrix), (high - low) / 2)
        bounds[..., span] = np.nanmin(centre - radius, axis=2), np.nanmax(centre + radius, axis=2)
        yield
    every = np.arange(len(shared), dtype=np.intp)
    instances = yield from build_forest(
        bounds[0], bounds[1], every, np.array([len(shared)], np.intp)
    )
    return InstanceTrees(instances, meshes)


class InstanceIntersector:
    def __init__(
        self, buffer: TriangleBuffer, trees: InstanceTrees, kind: RayKind, stop: Stop
    ) -> None:
        self._shared, self._trees, self._stop = buffer.shared, trees, stop
        self._meshes = TreeIntersector(buffer, trees.meshes, kind, stop)
        self._wanted = buffer.shared.visibility & np.uint8(kind) > 0

    def closest(self, rays: Rays) -> Hits:
        hits = Hits.none(rays)
        for ray, instance, local in self._visits(rays, hits.t):
            inner = self._meshes.closest(local, self._shared.mesh[instance])
            hit = np.flatnonzero(inner.triangle != MISS)
            hits.record(ray[hit], inner.t[hit], inner.triangle[hit], instance[hit])
        return hits

    def occluded(self, rays: Rays) -> Array:
        reach = rays.far.copy()
        for ray, instance, local in self._visits(rays, reach):
            reach[ray[self._meshes.occluded(local, self._shared.mesh[instance])]] = -1
        return reach < 0

    def _visits(self, rays: Rays, reach: Array) -> Iterator[tuple[Array, Array, Rays]]:
        """Batches of (ray, instance, the ray in its space), nearest instances first."""
        for ray, instance, enter in self._pairs(rays, reach):
            # By ray, then by entry: the bits of a positive float32 are in the same order as it.
            depth = enter.astype(np.float32).view(np.int32) >> 9 & 0x3FFFFF
            keys = (ray.astype(np.int64, copy=False) << 22 | depth) << 22 | np.arange(
                len(ray), dtype=np.intp
            )
            order = np.sort(keys) & 0x3FFFFF
            ray, instance, enter = pick(ray, order), pick(instance, order), pick(enter, order)
            _, rank = count_up(np.bincount(ray))
            # A hit in a ray's first instance spares it those behind; later rounds take more.
            rounds = np.frexp(rank)[1]
            for number in range(rounds.max() + 1):
                due = np.flatnonzero((rounds == number) & (enter <= pick(reach, ray) * SLACK))
                for span in spans(len(due), _BATCH):
                    pairs = ray[due[span]], instance[due[span]]
                    yield *pairs, self._localize(rays, reach, *pairs)

    def _pairs(self, rays: Rays, reach: Array) -> Iterator[list[Array]]:
        """What the walk over the instances finds, gathered into a few large batches."""
        found: list[list[Array]] = []
        roots = np.zeros(len(rays), np.intp)
        for batch in walk(self._trees.instances, rays, roots, reach, self._stop):
            if len(wanted := np.flatnonzero(pick(self._wanted, batch[1]))):
                found.append([pick(each, wanted) for each in batch])
            if sum(len(ray) for ray, *_ in found) > _MOST_PAIRS:
                yield [np.concatenate(parts) for parts in zip(*found, strict=True)]
                found = []
        if found:
            yield [np.concatenate(parts) for parts in zip(*found, strict=True)]

    def _localize(self, rays: Rays, reach: Array, ray: Array, instance: Array) -> Rays:
        far = np.nextafter(pick(reach, ray), np.inf)  # Ties must still reach `Hits.record`.
        return Rays(*self._shared.localize(instance, *rays.vectors(ray)), far)
