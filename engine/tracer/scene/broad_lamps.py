"""Two lamps that stand for a broad source, and are shaded by a formula in place of samples.

The light of each carries a `shading`, which takes the place of f E (n·l) for a `MaterialGroup`.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..intersect import Target
from ..reflectance import NONE
from ..reflectance.phong import power
from ..vectors import (
    TINY,
    Array,
    at_least,
    column,
    dot,
    length,
    normalize,
    on_circle,
    on_disk,
    transform_points,
)
from .lamps import AreaLamp, LightSample, Sun

_CORNERS_OF_A_DISK = 16


@dataclass(frozen=True, eq=False, kw_only=True)
class Hemi(Sun):
    """Half a sky, without shadows. Under every model

    L_d = k_d c_d I (1 + n·l)/2, and L_s = k_s c_s I ((1 + n·h)/2)^e.
    """

    casts_shadow: bool = False

    def illuminate(self, position: Array, u: Array | None) -> LightSample:
        light = super().illuminate(position, u)
        return light._replace(shading=partial(_shade_by_hemi, light))


def _shade_by_hemi(light: LightSample, group: Any) -> tuple[Array, Array | None]:
    d, I = group.toward(light.l), group.part_of(light.E) / np.pi
    body = I * (1 + dot(d.n, d.l)) / 2
    if group.model is NONE:
        return body, None
    return body, I * power(np.minimum((1 + dot(d.n, d.h)) / 2, 1), group.values.e)


@dataclass(frozen=True, eq=False, kw_only=True)
class CentredAreaLamp(AreaLamp):
    """Its irradiance is exact, by Lambert's formula for a polygon (1760). No ray sees it.

    Its highlight is that of a point at its centre, times that irradiance.
    """

    seen_by: int = 0
    is_soft: bool = False  # Whether shadow rays aim at all of it, or at its centre.

    @property
    def target(self) -> Target | None:
        return None if self.is_soft else Target(self.to_world[:3, 3:])

    def illuminate(self, position: Array, u: Array | None) -> LightSample:
        vector, to_centre = self._vector_irradiance(position), self.to_world[:3, 3:] - position
        shading = partial(_shade_by_area, vector, normalize(to_centre))
        toward = to_centre
        if u is not None:
            toward = self._in_world(on_disk(u) if self.is_round else 2 * u - 1) - position
        distance = at_least(length(toward), TINY)
        density = None if u is None else np.square(distance) / self._area
        E = length(vector) * np.sign(self.power)
        light = LightSample(toward / distance, distance, column(self.color), E, density)
        return self._arriving(light._replace(shading=partial(shading, E)))

    def evaluate(self, position: Array, l: Array) -> LightSample:
        light = super().evaluate(position, l)
        return light._replace(E=0 * light.E)

    def _in_world(self, spots: Array) -> Array:
        """From (2, N) that run from −1 to 1 across the lamp."""
        local = np.vstack([spots * self._half_size, np.zeros(spots.shape[1])])
        return transform_points(self.to_world[:3], local)

    def _outline(self) -> Array:
        """(3, corners), counter-clockwise around its z axis."""
        if not self.is_round:
            return self._in_world(np.array([[1.0, -1, -1, 1], [1, 1, -1, -1]]))
        step = 2 * np.pi / _CORNERS_OF_A_DISK
        same_area = np.sqrt(step / np.sin(step))
        return self._in_world(same_area * on_circle(step * np.arange(_CORNERS_OF_A_DISK)))

    def _vector_irradiance(self, position: Array) -> Array:
        """(3, N): its dot product with a normal is the size of the irradiance there."""
        ways = [normalize(corner[:, None] - position) for corner in self._outline().T]
        total = np.zeros(position.shape)
        for a, b in zip(ways, [*ways[1:], ways[0]], strict=True):
            across = np.cross(a, b, axis=0)
            sine = length(across)
            total += across * (np.arctan2(sine, dot(a, b)) / np.maximum(sine, TINY))
        is_in_front = transform_points(self._to_lamp, position)[2] < 0
        handedness = np.sign(np.linalg.det(self.to_world[:3, :3]))
        return total * is_in_front * (handedness * abs(self.power) / (2 * np.pi * self._area))


def _shade_by_area(
    vector: Array, to_centre: Array, E: Array, group: Any
) -> tuple[Array, Array | None]:
    d, E = group.toward(normalize(vector)), group.part_of(E)
    highlight = group.highlight(group.toward(to_centre))
    return group.body(d) * E, None if highlight is None else highlight * E * d.cosine
