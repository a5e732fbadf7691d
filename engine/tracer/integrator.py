"""The sum that every pixel equals:

    L = L_e + k_m c_m L_r + (1 − k_m) (L_a + Σ (L_d + L_s))

Where the equation recurses, a batch of paths spawns new batches, each carrying the factor in
front of its term. Whatever a path sees, times that weight, goes straight to the film.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from . import catcher
from .branching import Branching
from .direct import DirectLight
from .environment import radiance_of
from .film import DATA_PASSES, Film
from .gathering import Gathering
from .intersect import MISS, RayKind
from .paths import Paths, Queue
from .points import Points
from .reflectance import fresnel
from .sampling import Dice, power_heuristic
from .shadows import MOST_LAYERS
from .stage import Stage
from .surface import Surface
from .vectors import Array, dot, pick, reflect
from .work import Steps

_LEAST_JOINED = 4096  # However few the camera samples, their paths are joined up to this many.


class Integrator:
    """Follows one batch of camera samples to the end of their paths."""

    def __init__(self, stage: Stage, film: Film, dice: Dice) -> None:
        self._stage, self._film, self._dice = stage, film, dice
        self._scene, self._settings = stage.scene, stage.scene.settings
        self._branching = Branching(film, dice, plays_roulette=stage.is_noisy)
        self._gathering = Gathering(stage, film, dice, self._branching)

    def trace(self, camera_paths: Paths) -> Steps[None]:
        queue = Queue(
            largest_batch=max(len(camera_paths), _LEAST_JOINED) * self._film.takes_joined_paths
        )
        queue.push(camera_paths)
        while queue:
            for paths in self._advance(queue.pop()):
                queue.push(paths)
            yield

    def _advance(self, paths: Paths) -> Iterator[Paths]:
        """Take the paths to their next surface, and yield those that go on from there."""
        stage = self._stage
        stage.counts.add(paths.kind, len(paths))
        is_camera = paths.kind == RayKind.CAMERA
        intersector = stage.camera if is_camera else stage.caster.scattered(paths.sees)
        only_gathers = paths.bounces > self._settings.indirect_bounces
        if only_gathers and not (stage.emitters.exist or stage.has_alpha):
            self._see_world(paths[np.flatnonzero(~intersector.occluded(paths.rays))])
            return

        if only_gathers and not stage.world_gives_light:
            paths = paths[np.flatnonzero(stage.emitters.may_meet(paths.rays))]

        hits = intersector.closest(paths.rays)
        if not is_camera and not paths.bounces:
            self._see_lamps(paths, hits.t)
        self._see_world(paths[np.flatnonzero(hits.triangle == MISS)])
        hit = np.flatnonzero(hits.triangle != MISS)
        if not len(hit):
            return
        paths, hits = paths[hit], hits if len(hit) == len(paths) else hits[hit]
        points = Points.hit_by(stage.geometry, paths.rays, hits, paths.kind)
        surface = Surface(self._scene.materials, points)

        self._film.witness_surface(paths, surface)
        if is_camera:
            self._describe(paths, surface)
        if surface.uses(lambda material: not material.is_opaque):
            if paths.layers < MOST_LAYERS:
                yield self._branching.pass_through(paths, surface)
            paths = replace(paths, weight=paths.weight * surface.values.alpha)
        if is_camera and stage.has_holdout:
            is_holdout = pick(stage.geometry.is_holdout, points.owner)
            self._film.uncover(paths.sample, paths.weight[0] * is_holdout)
            paths = replace(paths, weight=paths.weight * ~is_holdout)
        if is_camera and stage.has_catcher:
            is_catcher = pick(stage.geometry.is_catcher, points.owner)
            if is_catcher.any():
                index = np.flatnonzero(is_catcher)
                yield from self._catch(paths[index], Surface(self._scene.materials, points[index]))
                paths = replace(paths, weight=paths.weight * ~is_catcher)
        if surface.uses(lambda material: material.emits):
            self._see_emission(paths, surface)
        if not only_gathers:
            yield from self._shade(paths, surface)

    def _catch(self, paths: Paths, surface: Surface) -> Iterator[Paths]:
        """See catcher.py."""
        behind = radiance_of(self._scene.world, paths.rays.direction, RayKind.CAMERA)
        self._film.add(replace(paths, term=catcher.SHARE), background=np.ones((3, 1)))
        self._film.add(replace(paths, term=catcher.BEHIND), background=behind)
        for term in (catcher.SHADED, catcher.UNSHADED):
            yield from self._shade(replace(paths, term=term), surface)

    def _shade(self, paths: Paths, surface: Surface) -> Iterator[Paths]:
        """All of the sum but L_e."""
        p = surface.values
        k_m = p.k_m
        if np.any(p.mirror_fresnel):
            k_m = np.where(p.mirror_fresnel, fresnel.schlick(surface.n_v, k_m), k_m)
        body = (1 - k_m) * (1 - p.k_t)
        c_a = np.where(p.own_ambient, p.c_a, p.c_d) if np.any(p.own_ambient) else p.c_d
        diffuse, specular = body * p.k_d * p.c_d, (1 - k_m) * p.k_s * p.c_s

        specular = specular * surface.has_highlight
        light = DirectLight(
            self._stage, surface, paths, self._dice, self._film, (diffuse, specular)
        )
        light.add_lamps()
        self._film.add(
            paths,
            ambient=body * p.k_a * self._stage.ambient * c_a,
            diffuse=diffuse * light.diffuse,
            specular=specular * light.specular,
        )
        if self._stage.scatters and light.matters.any():
            yield from self._gathering.gather(paths, surface, diffuse, specular, light)
        if paths.depth < self._settings.max_depth and surface.uses(lambda m: m.reflects_the_scene):
            yield from self._bounce(paths, surface, k_m, specular)

    def _bounce(
        self, paths: Paths, surface: Surface, k_m: Array, specular: Array
    ) -> Iterator[Paths]:
        """Mirrors and glass."""
        p, points = surface.values, surface.points
        # On a silhouette the smooth normal can face away; the facet's own never does.
        n = np.where(surface.n_v > 0, surface.n, points.face_normal)
        r = reflect(points.v, n)
        paths = replace(paths, depth=paths.depth + 1, density=None, kind=RayKind.GLOSSY)
        yield self._branching.turn(paths, points, "mirror", "mirror", r, k_m * p.c_m)

        spikes = [g.model.spike and g.model.spike(g.view, g.values) for g in surface.groups]
        if any(spike is not None for spike in spikes):
            yield self._branching.turn(
                paths, points, "spike", "specular", r, specular * surface.join(spikes)
            )

        if np.any(p.k_t):
            glass, cosine = (1 - k_m) * p.k_t, dot(n, points.v)
            ior = np.where(points.side > 0, p.ior, 1 / p.ior)
            reflected = fresnel.dielectric(cosine, ior)
            yield self._branching.turn(
                paths, points, "reflection", "transmission", r, glass * reflected
            )
            bent = (cosine / ior - fresnel.refracted_cosine(cosine, ior)) * n - points.v / ior
            paths = replace(paths, kind=RayKind.TRANSMISSION)
            passed = glass * (1 - reflected) * p.c_t
            yield self._branching.turn(paths, points, "refraction", "transmission", bent, passed)

    def _see_world(self, paths: Paths) -> None:
        stage = self._stage
        if not len(paths) or (paths.density is not None and not stage.world_gives_light):
            return
        if paths.kind == RayKind.CAMERA and self._settings.transparent_film:
            self._film.uncover(paths.sample, paths.weight[0])
            return
        radiance = radiance_of(self._scene.world, paths.rays.direction, paths.kind)
        if paths.density is not None and stage.samples_world:
            other = stage.environment.density(paths.rays.direction)
            radiance = radiance * power_heuristic(paths.density, other)
        self._film.add(paths, background=radiance)

    def _see_lamps(self, paths: Paths, t: Array) -> None:
        """A lamp with a size shows in mirrors and through glass."""
        for lamp in self._scene.lamps:
            if not lamp.is_ideal and lamp.specular_factor:
                light = lamp.along(paths.rays.origin, paths.rays.direction)
                radiance = light.E * light.density * (light.distance <= t) * lamp.specular_factor
                self._film.add(paths, emission=light.color * radiance)

    def _see_emission(self, paths: Paths, surface: Surface) -> None:
        radiance, points = surface.values.emission, surface.points
        if paths.density is not None:
            other = self._stage.emitters.density(points, paths.travelled + points.hits.t)
            radiance = radiance * power_heuristic(paths.density, other)
        self._film.add(paths, emission=radiance)

    def _describe(self, paths: Paths, surface: Surface) -> None:
        if DATA_PASSES.keys() & self._film.passes.keys():
            points = surface.points
            indices = np.array([material.pass_index for material in self._scene.materials])
            self._film.describe(
                paths.sample,
                surface.values.alpha >= 0.5,
                depth=self._scene.camera.depth(points.position),
                normal=surface.n,
                object_index=pick(points.geometry.pass_index, points.owner),
                material_index=pick(indices, points.material),
            )
