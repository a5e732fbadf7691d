"""Chooses, builds and keeps the right structure for each kind of ray."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ..vectors import Array
from ..work import Job, Steps, Stop
from .bvh import TreeIntersector, build_world_tree
from .grid import AllAround, GridIntersector
from .grid_build import build_grid
from .instances import InstanceIntersector, build_instance_trees
from .projection import Projection
from .rays import MISS, Hits, Intersector, Occluder, RayKind, Rays
from .soup import Soup

# Building a grid costs about as much a triangle as this many rays cost more in the BVH.
_RAYS_PER_TRIANGLE = 0.25
# Lamps beyond this many gridded triangles share the BVH, which bounds the memory.
_MOST_GRIDDED = 16_000_000

Builds = dict[Hashable, Job[Any]]


class Caster:
    """Hands out intersectors for one frame of about `rays` camera rays.

    Nothing is built until it is used, or until someone runs the jobs in `builds`. Give those to
    the next frame's caster as `earlier`, and it keeps what it still needs.
    """

    def __init__(self, soup: Soup, rays: int, stop: Stop, earlier: Builds | None = None) -> None:
        self._soup, self._rays, self._stop = soup, rays, stop
        self._earlier = earlier or {}
        self._gridded = 0
        self.builds: Builds = {}

    def scattered(self, kind: RayKind) -> Intersector:
        """For any rays."""
        return self._with_instances(self._tree(kind), kind)

    def from_camera(self, view: Projection | None) -> Intersector:
        """For rays that run away from the view's centre."""
        if view is None or not self._grid_pays():
            return self.scattered(RayKind.CAMERA)
        return self._with_instances(self._grid(view, RayKind.CAMERA, self._rays), RayKind.CAMERA)

    def toward_direction(self, direction: Array) -> Occluder:
        """For shadow rays that all have this direction."""
        if not self._grid_pays():
            return self.scattered(RayKind.SHADOW)
        grid = self._grid(Projection.from_far_away(direction), RayKind.SHADOW, self._rays)
        return self._with_instances(grid, RayKind.SHADOW)

    def toward_point(self, point: Array) -> Occluder:
        """For shadow rays that all end at this point."""
        if not self._grid_pays():
            return self.scattered(RayKind.SHADOW)
        views = [Projection.cube_face(point, face) for face in range(6)]
        cube = AllAround([self._grid(view, RayKind.SHADOW, self._rays // 2) for view in views])
        return self._with_instances(cube, RayKind.SHADOW)

    def _grid_pays(self) -> bool:
        triangles = self._soup.world_count
        self._gridded += triangles
        return self._rays >= _RAYS_PER_TRIANGLE * triangles and self._gridded <= _MOST_GRIDDED

    def _grid(self, view: Projection, kind: RayKind, rays: int) -> Intersector:
        soup, stop = self._soup, self._stop

        def steps() -> Steps[Any]:
            return (yield from build_grid(soup, soup.world_triangles(kind), view, rays))

        job = self._job((kind, view.matrix.tobytes(), view.window), steps())
        return _Deferred(job, lambda grid: GridIntersector(soup, grid, stop), stop)

    def _tree(self, kind: RayKind) -> Intersector:
        soup, stop = self._soup, self._stop
        job = self._job("tree", build_world_tree(soup))
        return _Deferred(job, lambda forest: TreeIntersector(soup, forest, kind, stop), stop)

    def _with_instances(self, world: Any, kind: RayKind) -> Any:
        soup, stop = self._soup, self._stop
        if not len(soup.shared):
            return world
        job = self._job("instances", build_instance_trees(soup))
        shared = _Deferred(job, lambda trees: InstanceIntersector(soup, trees, kind, stop), stop)
        return _Both(world, shared)

    def _job(self, key: Hashable, steps: Steps[Any]) -> Job[Any]:
        return self.builds.setdefault(key, self._earlier.get(key) or Job(steps))


class _Deferred:
    """An intersector whose structure is built on first use. None stands for nothing to hit."""

    def __init__(self, job: Job[Any], wrap: Callable[[Any], Intersector], stop: Stop) -> None:
        self._job, self._wrap, self._stop = job, wrap, stop

    def closest(self, rays: Rays) -> Hits:
        built = self._job.result(self._stop) if len(rays) else None
        return Hits.none(rays) if built is None else self._wrap(built).closest(rays)

    def occluded(self, rays: Rays) -> Array:
        built = self._job.result(self._stop) if len(rays) else None
        return np.zeros(len(rays), bool) if built is None else self._wrap(built).occluded(rays)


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
