"""Light that a path runs into: the world, an emissive surface, or a lamp that has a size.

Direct lighting aims at these sources too. A path that a material aimed at random therefore gets
only its share of the light, by multiple importance sampling.
"""

from .context import Context
from .environment import radiance_of
from .intersect import RayKind
from .paths import Paths
from .points import Points
from .sampling import power_heuristic
from .vectors import Array


def see_world(context: Context, paths: Paths) -> None:
    stage, film = context.stage, context.film
    if not len(paths) or (paths.density is not None and not stage.world_gives_light):
        return
    film.record_escape(paths)
    if paths.kind == RayKind.CAMERA and stage.scene.settings.transparent_film:
        film.uncover(paths.sample, paths.weight[0])
        return
    radiance = radiance_of(stage.scene.world, paths.rays.direction, paths.kind)
    if paths.density is not None and stage.samples_world:
        other = stage.environment.density(paths.rays.direction)
        radiance = radiance * power_heuristic(paths.density, other)
    film.add(paths, background=radiance)


def see_emitter(context: Context, paths: Paths, points: Points, radiance: Array) -> None:
    if paths.density is not None:
        other = context.stage.emitters.density(points, paths.travelled + points.hits.t)
        radiance = radiance * power_heuristic(paths.density, other)
    context.film.add(paths, emission=radiance)


def see_lamps(context: Context, paths: Paths, t: Array) -> None:
    """A lamp with a size shows in mirrors and through glass, unless a hit at `t` hides it."""
    for lamp in context.stage.scene.lamps:
        if not lamp.is_ideal and lamp.specular_factor:
            light = lamp.along(paths.rays.origin, paths.rays.direction)
            radiance = light.E * light.density * (light.distance <= t) * lamp.specular_factor
            context.film.add(paths, emission=light.color * radiance)
