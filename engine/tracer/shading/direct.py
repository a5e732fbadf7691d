"""Light that comes straight from a source: Σ (L_d + L_s), with shadows."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..geometry.surface import MaterialGroup, Surface, Weights
from ..geometry.tangents import tangent_at
from ..intersect import RayKind, Shadows, Target
from ..reflectance import NONE, Directions
from ..sampling.distributions import power_heuristic
from ..sampling.sampler import Dimension
from ..scene.lamps import Lamp, LightSample
from ..vectors import Array, dot, largest, normalize, pick
from .context import ShadingContext
from .paths import Paths
from .shadows import transmittance

# The body's and the highlight's answer to one light, before colours and shadows.
Response = tuple[Array, Array | None]


def _add_to(fresh: Array, total: Array) -> Array:
    """Their sum, in the memory of `fresh`. A narrower total is still the constant 0."""
    return fresh if total.shape[1] < fresh.shape[1] else np.add(fresh, total, out=fresh)


class DirectLight:
    """Adds up the light at a batch of points.

    `diffuse` and `specular` are (3, N), or (3, 1) while zero, and still lack k_d c_d and k_s c_s.
    Where a light has a size, both it and the material aim rays, and the power heuristic shares the
    result out.
    """

    def __init__(
        self, context: ShadingContext, paths: Paths, surface: Surface, weights: Weights
    ) -> None:
        """`weights` will multiply the two sums. Where both are zero, no shadow ray is cast."""
        self._prepared, self._film, self._sampler = context.prepared, context.film, context.sampler
        self._paths, self._surface = paths, surface
        self._factors = [largest(each) for each in weights]
        self.matters = paths.throughput.any(axis=0) & (self._factors[0] + self._factors[1] > 0)
        self.diffuse, self.specular = np.zeros((2, 3, 1))

    def add_lamps(self) -> None:
        for number, lamp in enumerate(self._prepared.scene.lamps if self.matters.any() else ()):
            self._prepared.stop.check()
            self._add_lamp(lamp, self._prepared.shadows[number], Dimension.LAMP + 2 * number)

    def add_emitters_and_world(self, faint: Array | None) -> None:
        """An emitter's sample that adds less than `faint` gets a shadow ray only now and then."""
        prepared = self._prepared
        if prepared.emitters.can_be_sampled:
            light = prepared.emitters.illuminate(
                self._surface.points.position, self._next_2d(Dimension.EMITTER)
            )
            self._add_shared("emissive meshes", light, faint=faint)
        if prepared.samples_world:
            light = prepared.environment.illuminate(self._next_2d(Dimension.WORLD))
            self._add_shared("world", light, prepared.scene.world.visibility)

    def _next_2d(self, dimension: int) -> Array:
        return self._sampler.next_2d(self._paths, dimension)

    def _add_lamp(self, lamp: Lamp, projected: Shadows | None, dimension: int) -> None:
        surface = self._surface
        u = None if lamp.is_ideal else self._next_2d(dimension)
        light = lamp.illuminate(surface.points.position, u)
        responses = [
            self._at_corners(group, lamp, u)
            if group.values.interpolation == "GOURAUD"
            else self._respond(group, light, shares_diffuse=False)
            for group in surface.groups
        ]
        shadows = partial(self._transmittance, ideal=lamp.target, projected=projected)
        cast = shadows if lamp.casts_shadow else None
        self._add(lamp.name, light, responses, lamp.diffuse_factor, lamp.specular_factor, cast)

        # A sharp highlight of a large lamp is found by the lobe's own rays.
        if not lamp.is_ideal and lamp.specular_factor and surface.uses(lambda m: m.has_highlight):
            light = lamp.along(
                surface.points.position, surface.draw_lobe(self._next_2d(dimension + 1))
            )
            responses = [self._respond_to_lobe(group, light) for group in surface.groups]
            self._add(lamp.name, light, responses, 0, lamp.specular_factor, cast)

    def _add_shared(
        self,
        name: str,
        light: LightSample,
        visibility: int = RayKind.ALL,
        faint: Array | None = None,
    ) -> None:
        """The light's half of a source that the integrator's scattered rays find too."""
        responses = [self._respond(g, light, shares_diffuse=True) for g in self._surface.groups]
        diffuse, glossy = (bool(visibility & kind) for kind in (RayKind.DIFFUSE, RayKind.GLOSSY))
        self._add(name, light, responses, diffuse, glossy, self._transmittance, faint)

    def _respond(self, group: MaterialGroup, light: LightSample, shares_diffuse: bool) -> Response:
        d, irradiance = group.toward(light.l), group.part_of(light.E)
        body, highlight = group.body(d), group.highlight(d)
        if light.density is not None:
            density = group.part_of(light.density)
            if shares_diffuse:
                body *= power_heuristic(density, d.n_l / np.pi)
            if highlight is not None:
                highlight *= power_heuristic(density, group.model.sampler.density(d, group.values))
        return body * irradiance, None if highlight is None else highlight * irradiance

    def _respond_to_lobe(self, group: MaterialGroup, light: LightSample) -> Response:
        assert light.density is not None
        d, density = group.toward(light.l), group.part_of(light.density)
        if group.model is NONE or group.values.interpolation == "GOURAUD":
            return np.zeros_like(density), None
        own = group.model.sampler.density(d, group.values)
        radiance = group.part_of(light.E) * density
        weight = radiance * power_heuristic(own, density) / np.maximum(own, 1e-100)
        return np.zeros_like(density), group.model.brdf(d, group.values) * d.cosine * weight

    def _at_corners(self, group: MaterialGroup, lamp: Lamp, u: Array | None) -> Response:
        """Gouraud (1971): light the triangle's corners, and interpolate the results."""
        points = self._surface.points
        points = points if group.index is None else points[group.index]
        # In a flat mirror too, this is where the viewer seems to be.
        eye = points.position + points.v * (group.part_of(self._paths.path_length) + points.hits.t)
        body = highlight = np.zeros(1)
        for weight, corner, n in zip(
            points.weights, points.corners, points.corner_normals, strict=True
        ):
            light = lamp.illuminate(corner, None if u is None else group.part_of(u))
            tangent = tangent_at(points.moved_to(corner), n) if group.model.is_anisotropic else None
            d = Directions(n, normalize(eye - corner), light.l, tangent)
            body = body + group.body(d) * (weight * light.E)
            if (lobe := group.highlight(d)) is not None:
                highlight = highlight + lobe * (weight * light.E)
        return body, None if group.model is NONE else highlight

    def _add(
        self,
        name: str,
        light: LightSample,
        responses: list[Response],
        diffuse_factor: float,
        specular_factor: float,
        shadows: Callable[[LightSample, Array], Array] | None,
        faint: Array | None = None,
    ) -> None:
        surface = self._surface
        bodies, highlights = zip(*responses, strict=True)
        body, highlight = surface.join(bodies) * diffuse_factor, None
        sizes = [np.abs(body)]
        if any(part is not None for part in highlights):
            highlight = surface.join(highlights) * specular_factor
            sizes.append(np.abs(highlight if highlight.ndim == 1 else highlight.sum(axis=0)))
        size = sum(sizes[1:], sizes[0])
        visible = np.ones(len(size))
        if light.density is not None:
            strength = largest(np.abs(light.color))
            size = size * strength
            share = strength * sum(map(np.multiply, sizes, self._factors))
            # Where this sample found nothing, the next one might; so it never counts as zero.
            noted = (np.minimum(share, 1e30) + 1e-30) * self.matters
            self._film.record_estimate(self._paths, noted * self._paths.throughput.max(axis=0))
            if faint is not None:  # Russian roulette.
                chance = np.minimum((share + 1e-100) / (faint + 1e-100), 1)
                visible = (self._next_2d(Dimension.FAINT_EMITTER)[0] < chance) / chance
                size *= visible

        if shadows is not None:
            lit = np.flatnonzero((size > 0) & self.matters)
            visible[lit] = pick(visible, lit) * shadows(light, lit)
        self._film.record_light(name, light, body, highlight, visible)
        self.diffuse = _add_to(light.color * (body * visible), self.diffuse)
        if highlight is not None:
            self.specular = _add_to(light.color * (highlight * visible), self.specular)

    def _transmittance(
        self,
        light: LightSample,
        lit: Array,
        ideal: Target | None = None,
        projected: Shadows | None = None,
    ) -> Array:
        points = self._surface.points
        origin, source = points.origins(lit, pick(dot(points.face_normal, light.l), lit))
        if ideal is not None:
            target = ideal
        elif np.isinf(light.distance[0]):
            target = Target(pick(light.l, lit), is_direction=True)
        else:
            target = Target(pick(points.position + light.l * light.distance, lit))
        if self._paths.sees == RayKind.CATCHER:
            catchers = self._prepared.accelerators.scattered(RayKind.CATCHER)
            return 1.0 - catchers.occluded(target.rays_from(origin, source))
        return transmittance(self._prepared, origin, source, target, projected)
