"""Light that comes straight from a source: Σ (L_d + L_s), with shadows."""

from functools import partial

import numpy as np

from ...intersect import RayKind, Shadows, Target
from ...scene.lamps import Lamp, LightSample
from ...vectors import Array, dot, indices_of, largest, pick, subset
from ...work import check_cancelled, lazy
from ..context import ShadingContext
from ..vertices import PathVertices
from . import gouraud, responses
from .responses import Response
from .shadow_options import with_options
from .shadows import Visibility, target_of, transmittance


class DirectLight:
    """Adds up the light at a batch of points.

    `diffuse` and `specular` are Σ f E (n·l) for the body and the highlight: (3, N), or (3, 1) while
    they are zero. The integrator multiplies them by k_d c_d and k_s c_s.
    """

    def __init__(self, context: ShadingContext, at: PathVertices) -> None:
        self.context, self.at = context, at
        self.diffuse, self.specular = np.zeros((2, 3, 1))

    @lazy
    def is_needed(self) -> Array:
        """Where neither sum will show, no shadow ray is cast."""
        diffuse, specular = map(largest, self.at.weights)
        return self.at.paths.throughput.any(axis=0) & (diffuse + specular > 0)

    def add_ideal_lamps(self) -> None:
        prepared, at = self.context.prepared, self.at
        for lamp, projected in zip(prepared.scene.lamps, prepared.shadows, strict=True):
            if lamp.is_ideal and self.is_needed.any():
                check_cancelled()
                light = lamp.illuminate(at.surface.points.position, None)
                by_group = [
                    gouraud.at_corners(at.paths, at.surface.points, group, lamp, None)
                    if group.values.interpolation == "GOURAUD"
                    else responses.to_light(group, light)
                    for group in at.surface.groups
                ]
                self.add_lamp(lamp, light, by_group, projected)

    def add_lamp(
        self,
        lamp: Lamp,
        light: LightSample,
        by_group: list[Response],
        projected: Shadows | None = None,
        gain: Array | float = 1.0,
    ) -> None:
        visibility = None
        if lamp.casts_shadow:
            visibility = partial(self.transmittance, ideal=lamp.target, projected=projected)
        response = self.join(by_group, lamp.diffuse_factor * gain, lamp.specular_factor * gain)
        if visibility and self.context.prepared.has_shadow_options:
            for part in with_options(self.at.surface, lamp, response, visibility):
                self.add(lamp.name, light, *part)
        else:
            self.add(lamp.name, light, response, visibility)

    def join(
        self, by_group: list[Response], diffuse: Array | float, specular: Array | float
    ) -> Response:
        """One response for all points, times the light's own two factors."""
        bodies, highlights = zip(*by_group, strict=True)
        body = self.at.surface.join(bodies) * diffuse
        if all(each is None for each in highlights):
            return Response(body, None)
        return Response(body, self.at.surface.join(highlights) * specular)

    def add(
        self, name: str, light: LightSample, response: Response, visibility: Visibility | None
    ) -> None:
        """Cast shadow rays where the light would show, and add what gets through."""
        body, highlight = response
        visible = np.ones(len(body))
        if light.density is not None and self.context.budget is None:
            self._record_estimate(self.unshadowed(light, response))
        if visibility is not None:
            shows = sum(response.sizes) > 0
            lit = indices_of(shows & light.color.any(axis=0) & self.is_needed)
            passes = visibility(light, lit)
            if passes.ndim == 2:
                light, passes = _tinted(light, lit, passes)
            visible[lit] = passes
        self.context.film.record_light(name, light, body, highlight, visible)
        self.diffuse = _add_to(light.color * (body * visible), self.diffuse)
        if highlight is not None:
            self.specular = _add_to(light.color * (highlight * visible), self.specular)

    def include(self, diffuse: Array, specular: Array) -> None:
        """Sums that were taken elsewhere, and are needed there no more."""
        self.diffuse = _add_to(diffuse, self.diffuse)
        self.specular = _add_to(specular, self.specular)

    def unshadowed(self, light: LightSample, response: Response) -> Array:
        """(N,) about how much radiance this light can add."""
        weights = map(largest, self.at.weights)
        return largest(np.abs(light.color)) * sum(map(np.multiply, response.sizes, weights))

    def _record_estimate(self, most: Array) -> None:
        # Where this sample found nothing, the next one might; so it never counts as zero.
        size, paths = (np.minimum(most, 1e30) + 1e-30) * self.is_needed, self.at.paths
        self.context.film.record_estimate(paths, size * paths.throughput.max(axis=0))

    def transmittance(
        self,
        light: LightSample,
        lit: Array,
        ideal: Target | None = None,
        projected: Shadows | None = None,
    ) -> Array:
        """`ideal` is where an ideal lamp is; any other light is wherever its sample lies."""
        prepared, points = self.context.prepared, self.at.surface.points
        origin, source = points.origins(lit, subset(dot(points.face_normal, light.l), lit))
        target = ideal or target_of(light, points.position, lit)
        if self.at.paths.sees == RayKind.CATCHER:
            catchers = prepared.scattered[RayKind.CATCHER]
            return 1.0 - catchers.occluded(target.rays_from(origin, source))
        medium = None if self.at.paths.medium is None else pick(self.at.paths.medium, lit)
        return transmittance(prepared, origin, source, target, projected, medium)


def _tinted(light: LightSample, lit: Array, passes: Array) -> tuple[LightSample, Array]:
    """Moves the hue of the (3, N) shares that pass into the light, which leaves (N,) shares."""
    most = largest(passes)
    if (passes == most).all():
        return light, most
    color = np.array(np.broadcast_to(light.color, (3, len(light.E))))
    color[:, lit] *= np.where(most > 0, passes / np.maximum(most, 1e-300), 1)
    return light._replace(color=color), most


def _add_to(term: Array, total: Array) -> Array:
    """Their sum, in the memory of `term`. Beside more columns, a single one is the constant 0."""
    if term.shape != total.shape:
        return max(term, total, key=np.size)
    return np.add(term, total, out=term)
