"""Ray queries on shared meshes: find the instances, then ask each mesh in its own space."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..vectors import (
    Array,
    count_up,
    largest,
    pick,
    smallest,
    transform_points,
    transform_vectors,
)
from ..work import Steps, Stop, spans
from .bvh import TreeIntersector, walk
from .bvh_build import Forest, build_forest
from .rays import MISS, Hits, RayKind, Rays
from .soup import Soup

_MOST_PAIRS = 1 << 20
_BATCH = 1 << 16


@dataclass(frozen=True)
class InstanceTrees:
    instances: Forest  # One tree, whose items are instances.
    meshes: Forest  # One tree a mesh, whose items are triangles.
    lower: Array  # (3, I) the instances' boxes in world space
    upper: Array


def build_instance_trees(soup: Soup) -> Steps[InstanceTrees]:
    shared = soup.shared
    triangles = soup.world_count + np.flatnonzero(soup.visibility[soup.world_count :])
    starts = np.searchsorted(triangles, shared.starts)
    lower, upper = soup.boxes(triangles)
    meshes = yield from build_forest(lower, upper, triangles, np.diff(starts))

    lower = pick(np.minimum.reduceat(lower, starts[:-1], axis=1), shared.mesh)
    upper = pick(np.maximum.reduceat(upper, starts[:-1], axis=1), shared.mesh)
    centre = transform_points(shared.to_world, (lower + upper) / 2)
    radius = transform_vectors(np.abs(shared.to_world), (upper - lower) / 2)
    lower, upper = centre - radius, centre + radius
    instances = yield from build_forest(
        lower, upper, np.arange(len(shared)), np.array([len(shared)])
    )
    return InstanceTrees(instances, meshes, lower, upper)


class InstanceIntersector:
    def __init__(self, soup: Soup, trees: InstanceTrees, kind: RayKind, stop: Stop) -> None:
        self._shared, self._trees, self._stop = soup.shared, trees, stop
        self._meshes = TreeIntersector(soup, trees.meshes, kind, stop)
        self._wanted = soup.shared.visibility & np.uint8(kind) > 0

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
        for ray, instance in self._pairs(rays, reach):
            enter = self._entry(rays[ray], instance)
            order = np.argsort(ray + enter / (2 * enter.max() + 1e-30))  # By ray, then by entry.
            ray, instance, enter = ray[order], instance[order], enter[order]
            _, rank = count_up(np.bincount(ray))
            # A hit in a ray's first instance spares it those behind; later rounds take more.
            rounds = np.frexp(rank)[1]
            for number in range(rounds.max() + 1):
                due = np.flatnonzero((rounds == number) & (enter <= pick(reach, ray)))
                for span in spans(len(due), _BATCH):
                    pairs = ray[due[span]], instance[due[span]]
                    yield *pairs, self._localize(rays, reach, *pairs)

    def _pairs(self, rays: Rays, reach: Array) -> Iterator[Array]:
        """What the walk over the instances finds, gathered into a few (2, P) batches."""
        found: list[Array] = []
        roots = np.zeros(len(rays), int)
        for ray, instance in walk(self._trees.instances, rays, roots, reach, self._stop):
            if (wanted := pick(self._wanted, instance)).any():
                found.append(np.stack([ray, instance]).compress(wanted, axis=1))
            if sum(pairs.shape[1] for pairs in found) > _MOST_PAIRS:
                yield np.hstack(found)
                found = []
        if found:
            yield np.hstack(found)

    def _entry(self, rays: Rays, instance: Array) -> Array:
        """A little less than the t at which each ray enters its instance's box."""
        with np.errstate(all="ignore"):
            lower, upper = (
                (pick(side, instance) - rays.origin) / rays.direction
                for side in (self._trees.lower, self._trees.upper)
            )
            enter = np.minimum(
                largest(np.minimum(lower, upper)), smallest(np.maximum(lower, upper))
            )
        return np.nan_to_num(enter, posinf=0).clip(0) * (1 - 1e-9)

    def _localize(self, rays: Rays, reach: Array, ray: Array, instance: Array) -> Rays:
        # The direction is left unnormalised, so t means the same in both spaces.
        to_object = pick(self._shared.to_object, instance)
        return Rays(
            transform_points(to_object, pick(rays.origin, ray)),
            transform_vectors(to_object, pick(rays.direction, ray)),
            np.nextafter(pick(reach, ray), np.inf),  # Ties must still reach `Hits.record`.
        )
