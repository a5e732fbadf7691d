"""Light that comes straight from a source: Σ (L_d + L_s), with shadows."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...geometry.surface import Surface, Weights
from ...intersect import RayKind, Shadows, Target
from ...sampling.sampler import Dimension
from ...scene.lamps import Lamp, LightSample
from ...vectors import Array, dot, indices_of, largest, pick, subset
from ...work import check_cancelled
from ..context import ShadingContext
from ..paths import Paths
from . import gouraud, responses
from .responses import Response
from .shadows import transmittance

# Given a light and the numbers of some points: the share of it that reaches each.
Visibility = Callable[[LightSample, Array], Array]


class DirectLight:
    """Adds up the light at a batch of points.

    `diffuse` and `specular` are Σ f E (n·l) for the body and the highlight: (3, N), or (3, 1) while
    they are zero. The integrator multiplies them by k_d c_d and k_s c_s.
    """

    def __init__(
        self, context: ShadingContext, paths: Paths, surface: Surface, weights: Weights
    ) -> None:
        """`weights` will multiply the two sums. Where both are zero, no shadow ray is cast."""
        self._prepared, self._film, self._sampler = context.prepared, context.film, context.sampler
        self._paths, self._surface = paths, surface
        self._weights = [largest(each) for each in weights]
        self.is_needed = paths.throughput.any(axis=0) & (self._weights[0] + self._weights[1] > 0)
        self.diffuse, self.specular = np.zeros((2, 3, 1))

    def add_lamps(self) -> None:
        for number, lamp in enumerate(self._prepared.scene.lamps if self.is_needed.any() else ()):
            check_cancelled()
            self._add_lamp(lamp, self._prepared.shadows[number], Dimension.LAMP + 2 * number)

    def add_emitters_and_world(self, faint: Array | None) -> None:
        """An emitter's sample that adds less than `faint` gets a shadow ray only now and then."""
        prepared = self._prepared
        if prepared.emitters.can_be_sampled:
            light = prepared.emitters.illuminate(
                self._surface.points.position, self._next_2d(Dimension.EMITTER)
            )
            self._add_source("emissive meshes", light, faint=faint)
        if prepared.samples_world:
            light = prepared.environment.illuminate(self._next_2d(Dimension.WORLD))
            self._add_source("world", light, prepared.scene.world.visibility)

    def _add_lamp(self, lamp: Lamp, projected: Shadows | None, dimension: int) -> None:
        surface, points = self._surface, self._surface.points
        u = None if lamp.is_ideal else self._next_2d(dimension)
        light = lamp.illuminate(points.position, u)
        by_group = [
            gouraud.at_corners(self._paths, points, group, lamp, u)
            if group.values.interpolation == "GOURAUD"
            else responses.to_light_sample(group, light, body_aims_too=False)
            for group in surface.groups
        ]
        visibility = None
        if lamp.casts_shadow:
            visibility = partial(self._transmittance, ideal=lamp.target, projected=projected)
        response = self._join(by_group, lamp.diffuse_factor, lamp.specular_factor)
        self._add(lamp.name, light, response, visibility)

        # A sharp highlight of a large lamp is found by the lobe's own rays.
        if not lamp.is_ideal and lamp.specular_factor and surface.uses(lambda m: m.has_highlight):
            l = surface.draw_lobe(self._next_2d(dimension + 1))
            light = lamp.evaluate(points.position, l)
            by_group = [responses.to_lobe_sample(group, light) for group in surface.groups]
            self._add(lamp.name, light, self._join(by_group, 0, lamp.specular_factor), visibility)

    def _add_source(
        self, name: str, light: LightSample, kinds: int = RayKind.ALL, faint: Array | None = None
    ) -> None:
        """A sample of emitters or the world, which gathering.py's scattered rays find too."""
        groups = self._surface.groups
        by_group = [responses.to_light_sample(each, light, body_aims_too=True) for each in groups]
        factors = (bool(kinds & kind) for kind in (RayKind.DIFFUSE, RayKind.GLOSSY))
        self._add(name, light, self._join(by_group, *factors), self._transmittance, faint)

    def _join(self, by_group: list[Response], diffuse: float, specular: float) -> Response:
        """One response for all points, times the light's own two factors."""
        bodies, highlights = zip(*by_group, strict=True)
        body = self._surface.join(bodies) * diffuse
        if all(each is None for each in highlights):
            return Response(body, None)
        return Response(body, self._surface.join(highlights) * specular)

    def _add(
        self,
        name: str,
        light: LightSample,
        response: Response,
        visibility: Visibility | None,
        faint: Array | None = None,
    ) -> None:
        """Cast shadow rays where the light would show, and add what gets through."""
        body, highlight = response
        sizes = [np.abs(body)]
        if highlight is not None:
            sizes.append(np.abs(highlight if highlight.ndim == 1 else highlight.sum(axis=0)))
        size = sum(sizes[1:], sizes[0])
        visible = np.ones(len(size))
        if light.density is not None:
            visible = self._weigh_random_sample(light, sizes, faint)
            size = size * visible * light.color.any(axis=0)
        if visibility is not None:
            lit = indices_of((size > 0) & self.is_needed)
            visible[lit] = subset(visible, lit) * visibility(light, lit)
        self._film.record_light(name, light, body, highlight, visible)
        self.diffuse = _add_to(light.color * (body * visible), self.diffuse)
        if highlight is not None:
            self.specular = _add_to(light.color * (highlight * visible), self.specular)

    def _weigh_random_sample(
        self, light: LightSample, sizes: list[Array], faint: Array | None
    ) -> Array:
        """Tell the film how much it can add, and end faint ones by Russian roulette.

        Returns what each is multiplied by: 0 if it has been ended.
        """
        strength = largest(np.abs(light.color))
        most = strength * sum(map(np.multiply, sizes, self._weights))
        # Where this sample found nothing, the next one might; so it never counts as zero.
        size = (np.minimum(most, 1e30) + 1e-30) * self.is_needed
        self._film.record_estimate(self._paths, size * self._paths.throughput.max(axis=0))
        if faint is None:
            return np.ones(len(most))
        chance = np.minimum((most + 1e-100) / (faint + 1e-100), 1)
        return (self._next_2d(Dimension.FAINT_EMITTER)[0] < chance) / chance

    def _next_2d(self, dimension: int) -> Array:
        return self._sampler.next_2d(self._paths, dimension)

    def _transmittance(
        self,
        light: LightSample,
        lit: Array,
        ideal: Target | None = None,
        projected: Shadows | None = None,
    ) -> Array:
        """`ideal` is where an ideal lamp is; any other light is wherever its sample lies."""
        points = self._surface.points
        origin, source = points.origins(lit, subset(dot(points.face_normal, light.l), lit))
        if ideal is not None:
            target = ideal
        elif np.isinf(light.distance[0]):
            target = Target(pick(light.l, lit), is_direction=True)
        else:
            target = Target(pick(points.position + light.l * light.distance, lit))
        if self._paths.sees == RayKind.CATCHER:
            catchers = self._prepared.scattered[RayKind.CATCHER]
            return 1.0 - catchers.occluded(target.rays_from(origin, source))
        return transmittance(self._prepared, origin, source, target, projected)


def _add_to(term: Array, total: Array) -> Array:
    """Their sum, in the memory of `term`. A total of one column is still the constant 0."""
    return term if total.shape[1] < term.shape[1] else np.add(term, total, out=term)
