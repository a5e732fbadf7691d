"""Chooses, builds and keeps the right structure for each kind of ray."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ..vectors import Array, pick
from ..work import Job, Steps, Stop
from .bvh import TreeIntersector, build_world_tree
from .embree import EmbreeIntersector, build_embree_instances, build_embree_world
from .embree_library import Device
from .grid import GridIntersector
from .instances import InstanceIntersector, build_instance_trees
from .projection import Projection, cube_faces_of
from .rays import MISS, Hits, Intersector, RayKind, Rays, Shadows, Target
from .soup import Soup
from .strips import build_grid

# Building a grid costs about as much a triangle as this many rays cost more in the BVH.
_RAYS_PER_TRIANGLE = 0.25
# Lamps beyond this many gridded triangles share the BVH, which bounds the memory.
_MOST_GRIDDED = 16_000_000

_KINDS = [kind for kind in RayKind if kind != RayKind.ALL]

Builds = dict[Hashable, Job[Any]]


class Caster:
    """Hands out intersectors for one frame of about `rays` camera rays.

    Nothing is built until it is used, or until someone runs the jobs in `builds`. Give those to
    the next frame's caster as `earlier`, and it keeps what it still needs. One that `is_hurried`
    takes the BVH wherever a grid is not ready yet.
    """

    def __init__(
        self,
        soup: Soup,
        rays: int,
        stop: Stop,
        earlier: Builds | None = None,
        embree: Device | None = None,
        is_hurried: bool = False,
    ) -> None:
        self._soup, self._rays, self._stop, self._embree = soup, rays, stop, embree
        self._earlier, self._is_hurried = earlier or {}, is_hurried
        self._gridded = 0
        self._same_view: dict[RayKind, RayKind] = {}
        self.builds: Builds = {}

    def scattered(self, kind: RayKind) -> Intersector:
        """For any rays."""
        return self._with_instances(self._tree(kind), kind)

    def from_camera(self, view: Projection | None) -> Intersector:
        """For the closest hits of rays that run away from the view's centre."""
        if view is None or not self._grid_pays([view], RayKind.CAMERA):
            return self.scattered(RayKind.CAMERA)
        return self._with_instances(self._grid(view, RayKind.CAMERA, self._rays), RayKind.CAMERA)

    def toward(self, target: Target) -> Shadows:
        """For shadow rays that all have one direction, or all end at one point."""
        vector = target.vector[:, 0]
        if target.is_direction:
            views, rays = [Projection.from_far_away(vector)], self._rays
        else:
            views, rays = [Projection.cube_face(vector, face) for face in range(6)], self._rays // 2
        if not self._grid_pays(views, RayKind.SHADOW):
            return _Cast(self.scattered(RayKind.SHADOW), target)
        grids = [self._grid(view, RayKind.SHADOW, rays) for view in views]
        instances = self._instances(RayKind.SHADOW)
        return _Projected(grids, target, None if instances is None else _Cast(instances, target))

    def _grid_pays(self, views: list[Projection], kind: RayKind) -> bool:
        if self._is_hurried:
            jobs = [self._earlier.get(_key(view, kind)) for view in views]
            return all(job is not None and job.done for job in jobs)
        triangles = self._soup.world_count
        self._gridded += triangles
        return self._rays >= _RAYS_PER_TRIANGLE * triangles and self._gridded <= _MOST_GRIDDED

    def _grid(self, view: Projection, kind: RayKind, rays: int) -> "_Deferred":
        soup, stop = self._soup, self._stop
        job = self._job(_key(view, kind), build_grid(soup, kind, view, rays))
        return _Deferred(job, lambda grid: GridIntersector(soup, grid, stop), stop)

    def _tree(self, kind: RayKind) -> Intersector:
        soup, stop = self._soup, self._stop
        if self._embree is not None:
            return self._embree_tree(build_embree_world, self._embree, kind)
        job = self._job("tree", build_world_tree(soup))
        return _Deferred(job, lambda forest: TreeIntersector(soup, forest, kind, stop), stop)

    def _instances(self, kind: RayKind) -> Intersector | None:
        soup, stop = self._soup, self._stop
        if not len(soup.shared):
            return None
        if self._embree is not None:
            return self._embree_tree(build_embree_instances, self._embree, kind)
        job = self._job("instances", build_instance_trees(soup))
        return _Deferred(job, lambda trees: InstanceIntersector(soup, trees, kind, stop), stop)

    def _embree_tree(
        self, build: Callable[..., Steps[Any]], device: Device, kind: RayKind
    ) -> Intersector:
        """Kinds of ray that see the same triangles share a tree."""
        soup, stop = self._soup, self._stop
        if kind not in self._same_view:
            self._same_view[kind] = next(each for each in _KINDS if soup.looks_the_same(each, kind))
        job = self._job((build, self._same_view[kind]), build(device, soup, kind))
        return _Deferred(job, lambda tree: EmbreeIntersector(soup, tree, stop), stop)

    def _with_instances(self, world: Intersector, kind: RayKind) -> Intersector:
        instances = self._instances(kind)
        return world if instances is None else _Both(world, instances)

    def _job(self, key: Hashable, steps: Steps[Any]) -> Job[Any]:
        return self.builds.setdefault(key, self._earlier.get(key) or Job(steps))


def _key(view: Projection, kind: RayKind) -> Hashable:
    return kind, view.matrix.tobytes(), view.window


class _Deferred:
    """An intersector whose structure is built on first use. None stands for nothing to hit."""

    def __init__(self, job: Job[Any], wrap: Callable[[Any], Any], stop: Stop) -> None:
        self._job, self._wrap, self._stop = job, wrap, stop

    def get(self) -> Any:
        built = self._job.result(self._stop)
        return built and self._wrap(built)

    def closest(self, rays: Rays) -> Hits:
        built = len(rays) and self.get()
        return built.closest(rays) if built else Hits.none(rays)

    def occluded(self, rays: Rays) -> Array:
        built = len(rays) and self.get()
        return built.occluded(rays) if built else np.zeros(len(rays), bool)


class _Both:
    """The world's own triangles and the instances, as one intersector."""

    def __init__(self, world: Intersector, instances: Intersector) -> None:
        self._world, self._instances = world, instances

    def closest(self, rays: Rays) -> Hits:
        hits = self._world.closest(rays)
        nearer = self._instances.closest(Rays(rays.origin, rays.direction, hits.t.copy()))
        ray = np.flatnonzero(nearer.triangle != MISS)
        hits.record(ray, nearer.t[ray], nearer.triangle[ray], nearer.instance[ray])
        return hits

    def occluded(self, rays: Rays) -> Array:
        blocked = self._world.occluded(rays)
        free = np.flatnonzero(~blocked)
        blocked[free] = self._instances.occluded(rays[free])
        return blocked


class _Cast:
    """Shadows by casting each ray."""

    def __init__(self, intersector: Intersector, target: Target) -> None:
        self._intersector, self._target = intersector, target

    def blocked(self, origin: Array, source: Array | None) -> Array:
        return self._intersector.occluded(self._target.rays_from(origin, source))


class _Projected:
    """Shadows from a sun's grid, or from the six of a cube around a point."""

    def __init__(self, grids: list[_Deferred], target: Target, instances: Shadows | None) -> None:
        self._grids, self._target, self._instances = grids, target, instances

    def blocked(self, origin: Array, source: Array | None) -> Array:
        blocked = np.zeros(origin.shape[1], bool)
        is_sun = self._target.is_direction
        for face, ray in [(0, None)] if is_sun else cube_faces_of(origin - self._target.vector):
            if not (grid := self._grids[face].get()):
                continue
            if ray is None:
                blocked = grid.blocked(origin, source, self._target)
            else:
                own = None if source is None else pick(source, ray)
                blocked[ray] = grid.blocked(pick(origin, ray), own, self._target)
        if self._instances is not None:
            free = np.flatnonzero(~blocked)
            blocked[free] = self._instances.blocked(pick(origin, free), None)
        return blocked
