"""Chooses, builds and keeps the right structure for each kind of ray."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..vectors import Array, pick
from ..work import Job, Steps, Stop
from .bvh import TreeIntersector, build_world_tree
from .embree import EmbreeIntersector, build_embree_instances, build_embree_world
from .embree_library import Device
from .grid import GridIntersector, blocked_in_parts
from .instances import InstanceIntersector, build_instance_trees
from .mosaic import MosaicIntersector, build_mosaic
from .projection import Projection, cube_faces_of
from .rays import MISS, Hits, Intersector, RayKind, Rays, Shadows, Target
from .soup import Soup
from .strips import Grid, build_grid

# A triangle costs a grid's build about as much as this many rays save by not walking a BVH.
_RAYS_PER_TRIANGLE = 0.12
# Views beyond this many gridded triangles share the BVH, which bounds the memory.
_MOST_GRIDDED = 24_000_000
_MOST_GRIDDED_INSTANCES = 40_000_000

_KINDS = [kind for kind in RayKind if kind != RayKind.ALL]

Builds = dict[Hashable, Job[Any]]


class Caster:
    """Hands out intersectors for one frame of about `rays` camera rays.

    Instances tend to be fine detail, whose pixels take many samples: they get `detail_rays`.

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
        detail_rays: int = 0,
    ) -> None:
        self._soup, self._rays, self._stop, self._embree = soup, rays, stop, embree
        self._earlier, self._is_hurried, self._detail_rays = earlier or {}, is_hurried, detail_rays
        self._views = 0  # Asked for so far; a lamp's cube counts as one.
        self._same_view: dict[RayKind, RayKind] = {}
        self.builds: Builds = {}

    def scattered(self, kind: RayKind) -> Intersector:
        """For any rays."""
        world = self._tree(kind)
        return _Both(world, self._instances(kind)) if len(self._soup.shared) else world

    def from_camera(self, view: Projection | None) -> Intersector:
        """For the closest hits of rays that run away from the view's centre."""
        kind = RayKind.CAMERA
        if view is None:
            return self.scattered(kind)
        grids, mosaics = self._projected([view], kind)
        world = grids[0] if grids else self._tree(kind)
        if not len(self._soup.shared):
            return world
        return _Both(world, mosaics[0] if mosaics else self._instances(kind))

    def toward(self, target: Target) -> Shadows:
        """For shadow rays that all have one direction, or all end at one point."""
        vector, kind = target.vector[:, 0], RayKind.SHADOW
        if target.is_direction:
            views = [Projection.from_far_away(vector)]
        else:
            views = [Projection.cube_face(vector, face) for face in range(6)]
        grids, mosaics = self._projected(views, kind)
        world = _Projected(grids, target) if grids else _Cast(self._tree(kind), target)
        if not len(self._soup.shared):
            return world
        instances = _Projected(mosaics, target) if mosaics else _Cast(self._instances(kind), target)
        return _Either(world, instances)

    def _projected(
        self, views: list[Projection], kind: RayKind
    ) -> tuple[list["_Deferred"], list["_Deferred"]]:
        """For each view a grid of the world and a mosaic of the instances, where those pay."""
        soup, stop = self._soup, self._stop
        self._views += 1
        grids, mosaics = [], []
        if self._grids_pay(views, kind):
            for view in views:
                steps = _build_world_grid(soup, kind, view, self._rays // min(len(views), 2))
                grids.append(
                    _Deferred(self._job(_key(view, kind), steps), GridIntersector, soup, stop)
                )
        if self._mosaics_pay():
            for view in views:
                job = self._job(
                    ("mosaic", _key(view, kind)), build_mosaic(soup, kind, view, self._detail_rays)
                )
                mosaics.append(_Deferred(job, MosaicIntersector, soup, stop))
        return grids, mosaics

    def _grids_pay(self, views: list[Projection], kind: RayKind) -> bool:
        if self._is_hurried:
            jobs = [self._earlier.get(_key(view, kind)) for view in views]
            return all(job is not None and job.done for job in jobs)
        triangles = self._soup.world_count
        fits = self._views * triangles <= _MOST_GRIDDED
        return fits and self._rays >= _RAYS_PER_TRIANGLE * triangles

    def _mosaics_pay(self) -> bool:
        triangles = self._soup.shared.triangle_count
        fits = 0 < self._views * triangles <= _MOST_GRIDDED_INSTANCES
        return fits and self._detail_rays >= _RAYS_PER_TRIANGLE * triangles and not self._embree

    def _tree(self, kind: RayKind) -> Intersector:
        if self._embree is not None:
            return self._embree_tree(build_embree_world, self._embree, kind)
        job = self._job("tree", build_world_tree(self._soup))
        return _Deferred(job, partial(TreeIntersector, kind=kind), self._soup, self._stop)

    def _instances(self, kind: RayKind) -> Intersector:
        if self._embree is not None:
            return self._embree_tree(build_embree_instances, self._embree, kind)
        job = self._job("instances", build_instance_trees(self._soup))
        return _Deferred(job, partial(InstanceIntersector, kind=kind), self._soup, self._stop)

    def _embree_tree(
        self, build: Callable[..., Steps[Any]], device: Device, kind: RayKind
    ) -> Intersector:
        """Kinds of ray that see the same triangles share a tree."""
        soup = self._soup
        if kind not in self._same_view:
            self._same_view[kind] = next(each for each in _KINDS if soup.looks_the_same(each, kind))
        job = self._job((build, self._same_view[kind]), build(device, soup, kind))
        return _Deferred(job, EmbreeIntersector, soup, self._stop)

    def _job(self, key: Hashable, steps: Steps[Any]) -> Job[Any]:
        return self.builds.setdefault(key, self._earlier.get(key) or Job(steps))


def _key(view: Projection, kind: RayKind) -> Hashable:
    return kind, view.matrix.tobytes(), view.window


def _build_world_grid(soup: Soup, kind: RayKind, view: Projection, rays: int) -> Steps[Grid | None]:
    return (yield from build_grid(soup.world_faces(kind), view, rays))


class _Deferred:
    """An intersector whose structure is built on first use. None stands for nothing to hit."""

    def __init__(self, job: Job[Any], wrap: Callable[..., Any], soup: Soup, stop: Stop) -> None:
        self._job, self._wrap, self._soup, self._stop = job, wrap, soup, stop

    def get(self) -> Any:
        built = self._job.result(self._stop)
        return built and self._wrap(self._soup, built, stop=self._stop)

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
        first = self._world.closest(rays)
        hits = self._instances.closest(replace(rays, far=first.t))
        np.copyto(hits.triangle, first.triangle, where=hits.triangle == MISS)
        return hits

    def occluded(self, rays: Rays) -> Array:
        blocked = self._world.occluded(rays)
        free = np.flatnonzero(~blocked)
        blocked[free] = self._instances.occluded(rays[free])
        return blocked


class _Either:
    """The shadows of both."""

    def __init__(self, world: Shadows, instances: Shadows) -> None:
        self._world, self._instances = world, instances

    def blocked(self, origin: Array, source: Array | None) -> Array:
        blocked = self._world.blocked(origin, source)
        free = np.flatnonzero(~blocked)
        own = None if source is None else pick(source, free)
        blocked[free] = self._instances.blocked(pick(origin, free), own)
        return blocked


class _Cast:
    """Shadows by casting each ray."""

    def __init__(self, intersector: Intersector, target: Target) -> None:
        self._intersector, self._target = intersector, target

    def blocked(self, origin: Array, source: Array | None) -> Array:
        return self._intersector.occluded(self._target.rays_from(origin, source))


class _Projected:
    """Shadows from a sun's view, or from the six of a cube around a point."""

    def __init__(self, views: list[_Deferred], target: Target) -> None:
        self._views, self._target = views, target

    def blocked(self, origin: Array, source: Array | None) -> Array:
        is_sun = self._target.is_direction
        faces = [(0, None)] if is_sun else cube_faces_of(origin - self._target.vector)
        parts = ((grid, ray) for face, ray in faces if (grid := self._views[face].get()))
        return blocked_in_parts(parts, origin, source, self._target)
