"""Light that a path runs into: the world, an emissive surface, or a lamp that has a size.

Direct lighting aims at these sources too. A path that a material aimed at random therefore gets
only its share of the light, by multiple importance sampling.
"""

import numpy as np

from ...geometry.interaction import SurfaceInteraction
from ...intersect import MISS, Hits, RayKind
from ...lights.environment import radiance_of
from ...sampling.distributions import power_heuristic
from ...vectors import Array
from ..context import ShadingContext
from ..paths import Paths


def see_world(context: ShadingContext, paths: Paths) -> None:
    prepared, film = context.prepared, context.film
    if not len(paths) or (paths.density is not None and not prepared.world_gives_light):
        return
    film.record_escape(paths)
    if paths.kind == RayKind.CAMERA and prepared.scene.settings.transparent_film:
        film.uncover(paths.sample, paths.throughput[0])
        return
    radiance = radiance_of(prepared.scene.world, paths.rays.direction, paths.kind)
    if paths.density is not None and prepared.samples_world:
        other = prepared.environment.density(paths.rays.direction)
        radiance = radiance * power_heuristic(paths.density, other)
    film.add(paths, background=radiance)


def see_emitter(
    context: ShadingContext, paths: Paths, points: SurfaceInteraction, radiance: Array
) -> None:
    if paths.density is not None:
        other = context.prepared.emitters.density(points, paths.path_length + points.hits.t)
        radiance = radiance * power_heuristic(paths.density, other)
    context.film.add(paths, emission=radiance)


def see_lamps(context: ShadingContext, paths: Paths, hits: Hits) -> None:
    """A lamp with a size shows to the kinds of ray that it allows, unless a hit hides it."""
    for lamp in context.prepared.scene.lamps:
        if not lamp.is_ideal and lamp.seen_by & paths.kind:
            light = lamp.evaluate(paths.rays.origin, paths.rays.direction)
            # A sun lies beyond the camera's far clipping plane, and shows all the same.
            is_open_sky = np.isinf(light.distance) & (hits.triangle == MISS)
            is_clear = (light.distance <= hits.t) | is_open_sky
            factor = lamp.specular_factor if paths.kind == RayKind.GLOSSY else 1
            radiance = light.E * light.density * is_clear * factor
            context.film.add(paths, emission=light.color * radiance)
