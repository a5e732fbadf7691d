"""Lamps: what light arrives at a point, before shadows.

An ideal lamp shines from one direction (pbrt's delta light). A lamp with a size is sampled:
`illuminate` picks a direction toward it, and `evaluate` gives the light from a direction that the
material has picked.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..intersect import RayKind, Target
from ..sampling.rectangle import Rectangle
from ..vectors import (
    TINY,
    Array,
    Color,
    around,
    at_least,
    clamp,
    column,
    dot,
    indices_of,
    inverse,
    largest,
    length,
    normalize,
    on_disk,
    pick,
    transform_points,
    transform_vectors,
)
from ..work import lazy
from .checks import check_color, check_vector


class LightSample(NamedTuple):
    """Light arriving at N points.

    `color * E` is the irradiance on a surface that faces the source. For a source with a size it
    is one sample's estimate of that: the radiance over `density`.
    """

    l: Array  # (3, N) toward its source
    distance: Array  # (N,)
    color: Array  # (3, 1) or (3, N)
    E: Array  # (N,)
    density: Array | None = None  # The source's pdf of l, per solid angle; None if it is ideal.
    shading: Callable[[Any], tuple[Array, Array | None]] | None = None  # See broad_lamps.py.


class Cone(NamedTuple):
    """Roughly where a lamp with a size is, seen from N points."""

    axis: Array  # (3, N) toward its centre
    reach: Array  # (N,) the radius of a ball around it, over the distance
    E: Array  # (N,) about the size of its irradiance; 0 only where it gives none


@dataclass(frozen=True, eq=False, kw_only=True)
class Lamp(ABC):
    name: str = "Lamp"
    color: Color = (1.0, 1.0, 1.0)
    diffuse_factor: float = 1.0
    specular_factor: float = 1.0
    casts_shadow: bool = True
    shadow_color: Color = (0.0, 0.0, 0.0)  # The share of L_d that is left in its shadow.
    only_shadow: bool = False  # It gives no light, and its shadow takes L_d away.
    seen_by: int = RayKind.GLOSSY | RayKind.TRANSMISSION  # Which rays show it, if it has a size.
    # From (N,) distances to (3, N) factors on its colour, as its nodes give. A sun has none.
    by_distance: Callable[[Array], Array] | None = None

    def __post_init__(self) -> None:
        check_color("A lamp's color", self.color)

    @property
    def target(self) -> Target | None:
        """Where an ideal lamp is. None if it has a size."""
        return None

    @property
    def is_ideal(self) -> bool:
        return self.target is not None

    @abstractmethod
    def illuminate(self, position: Array, u: Array | None) -> LightSample:
        """The light at each position, sampled by (2, N) uniform `u`; None for an ideal lamp."""

    @abstractmethod
    def evaluate(self, position: Array, l: Array) -> LightSample:
        """The light from the directions l; none where they miss the lamp."""

    @abstractmethod
    def cone(self, position: Array) -> Cone:
        """For deciding how much effort the lamp is worth."""

    def _arriving(self, light: LightSample) -> LightSample:
        if self.by_distance is None:
            return light
        return light._replace(color=light.color * self.by_distance(light.distance))

    def _rough_gain(self, distance: Array) -> Array | float:
        """For a `Cone`. Never 0, since the lamp's rim is at other distances than its centre."""
        return 1.0 if self.by_distance is None else largest(abs(self.by_distance(distance))) + 1e-3


def _one_minus_cos(sin_squared: Array) -> Array:
    """1 − cos of a cone's half angle, without cancellation."""
    return sin_squared / (1 + np.sqrt(1 - sin_squared))


def _sample_cone(axis: Array, sin_squared: Array, u: Array) -> Array:
    return around(axis, 1 - u[0] * _one_minus_cos(sin_squared), 2 * np.pi * u[1])


def _spread_over_cone(centre: LightSample, sin_squared: Array, l: Array) -> LightSample:
    """Spread an ideal lamp's light evenly over a cone, keeping the irradiance that faces it."""
    depth = _one_minus_cos(sin_squared) + np.zeros(l.shape[1])
    inside = dot(l - centre.l, l - centre.l) <= 2 * depth * (1 + 1e-6)
    share = 2 * depth / sin_squared * inside
    return LightSample(l, centre.distance, centre.color, centre.E * share, 1 / (2 * np.pi * depth))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sun(Lamp):
    direction: tuple[float, float, float]  # Toward the sun.
    strength: float = np.pi
    angle: float = 0.0  # Its apparent diameter.

    def __post_init__(self) -> None:
        super().__post_init__()
        check_vector("A Sun's direction", self.direction)

    @property
    def target(self) -> Target | None:
        return Target(normalize(column(self.direction)), True) if self.angle < 1e-4 else None

    def illuminate(self, position: Array, u: Array | None) -> LightSample:
        if u is None:
            return self._centre(position)
        l = _sample_cone(normalize(column(self.direction)), np.sin(self.angle / 2) ** 2, u)
        return self.evaluate(position, l)

    def evaluate(self, position: Array, l: Array) -> LightSample:
        return _spread_over_cone(self._centre(position), np.sin(self.angle / 2) ** 2, l)

    def cone(self, position: Array) -> Cone:
        centre = self._centre(position)
        return Cone(centre.l, np.full_like(centre.E, np.sin(self.angle / 2)), np.abs(centre.E))

    def _centre(self, position: Array) -> LightSample:
        count = position.shape[1]
        l = np.repeat(normalize(column(self.direction)), count, axis=1)
        return LightSample(
            l, np.full(count, np.inf), column(self.color), np.full(count, self.strength)
        )


@dataclass(frozen=True, eq=False)
class Spot:
    """Cycles' cone: a smoothstep in the cosine, over the outer `blend` of it."""

    to_lamp: Array  # (3, 3) into the space where it shines down -z. Scale makes the cone oval.
    angle: float
    blend: float = 0.0
    exponent: float = 0.0  # Of a further factor, the cosine itself, as in OpenGL.

    def share(self, l: Array) -> Array:
        cosine = normalize(transform_vectors(self.to_lamp, l))[2]
        edge = np.cos(self.angle / 2)
        x = clamp((cosine - edge) / max((1 - edge) * self.blend, TINY), 0, 1)
        share = x * x * (3 - 2 * x)
        return share * np.maximum(cosine, 0) ** self.exponent if self.exponent else share


@dataclass(frozen=True, eq=False, kw_only=True)
class PointLamp(Lamp):
    position: tuple[float, float, float]
    power: float  # Watts; without falloff, or with attenuation, the irradiance l_s.
    has_falloff: bool = True
    attenuation: tuple[float, float, float] | None = None  # (c, l, q): E = l_s/(c + l d + q d²)
    spot: Spot | None = None
    radius: float = 0.0
    is_disk: bool = False  # A disk that faces each point (Blender's Soft Falloff), or a ball.

    def __post_init__(self) -> None:
        super().__post_init__()
        check_vector("A PointLamp's position", self.position)
        if self.attenuation is not None:
            terms = check_vector("A PointLamp's attenuation", self.attenuation)
            if terms.min() < 0 or not terms.any():
                raise ValueError("A PointLamp's attenuation needs a term above 0, and none below")

    @property
    def target(self) -> Target | None:
        return Target(column(self.position)) if self.radius < 1e-5 else None

    def illuminate(self, position: Array, u: Array | None) -> LightSample:
        centre = self._centre(position)
        if u is None:
            return self._arriving(self._in_spot(centre))
        l = _sample_cone(centre.l, self._sin_squared(centre.distance), u)
        return self.evaluate(position, l)

    def evaluate(self, position: Array, l: Array) -> LightSample:
        centre = self._centre(position)
        d, cosine = centre.distance, dot(l, centre.l)
        if self.is_disk:
            distance = d / np.maximum(cosine, TINY)
        else:
            half_chord = np.sqrt(np.maximum(self.radius**2 - d**2 * (1 - cosine**2), 0))
            distance = np.abs(d * cosine - half_chord)
        light = _spread_over_cone(centre, self._sin_squared(d), l)
        return self._arriving(self._in_spot(light._replace(distance=distance)))

    def cone(self, position: Array) -> Cone:
        centre = self._centre(position)
        reach, E = self.radius / centre.distance, np.abs(centre.E)
        if self.spot is not None:  # Its rim may shine where its centre does not.
            E *= self.spot.share(centre.l) + np.minimum(reach, 0.2)
        return Cone(centre.l, reach, E * self._rough_gain(centre.distance))

    def _centre(self, position: Array) -> LightSample:
        l = column(self.position) - position
        distance = at_least(length(l), TINY)
        l /= distance
        if self.attenuation is not None:
            constant, linear, quadratic = self.attenuation
            irradiance = self.power / (constant + (linear + quadratic * distance) * distance)
        elif self.has_falloff:
            irradiance = self.power / (4 * np.pi) / self._rim_squared(distance)
        else:
            irradiance = np.full_like(distance, self.power)
        return LightSample(l, distance, column(self.color), irradiance)

    def _rim_squared(self, distance: Array) -> Array:
        """The squared distance to the lamp's rim if a disk, else to its centre but at least r².

        r² over it is sin² of the half angle that the lamp fills.
        """
        if self.is_disk:
            return distance**2 + self.radius**2
        return np.square(np.maximum(distance, self.radius) if self.radius else distance)

    def _sin_squared(self, distance: Array) -> Array:
        return clamp(self.radius**2 / self._rim_squared(distance), 1e-14, 1)

    def _in_spot(self, light: LightSample) -> LightSample:
        return light if self.spot is None else light._replace(E=light.E * self.spot.share(light.l))


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaLamp(Lamp):
    """Shines down its -z axis."""

    to_world: Array  # (4, 4), without scale
    size: tuple[float, float]
    power: float
    is_round: bool = False
    spread: float = np.pi  # The beam's full angle, as if through a softbox's honeycomb grid.

    def illuminate(self, position: Array, u: Array | None) -> LightSample:
        assert u is not None
        local = transform_points(self._to_lamp, position)
        per_area: Array | float
        if self._samples_disk:
            way, per_area = self._half_size * on_disk(u) - local[:2], 1 / self._area
        else:
            way, per_area = self._rectangle_from(local).sample(u)
        toward = np.vstack([way, -local[2]])
        distance = at_least(length(toward), TINY)
        toward /= distance
        l = transform_vectors(self.to_world[:3], toward)
        is_inside = toward[2] > 0
        if self.is_round and not self._samples_disk:
            is_inside &= self._holds(local[:2] + way)
        return self._light(l, distance, np.maximum(toward[2], TINY), per_area, is_inside)

    def evaluate(self, position: Array, l: Array) -> LightSample:
        local = transform_points(self._to_lamp, position)
        toward = transform_vectors(self._to_lamp, l)
        cosine = np.maximum(toward[2], TINY)
        distance = np.maximum(-local[2] / cosine, TINY)
        way = distance * toward[:2]
        is_inside = self._holds(local[:2] + way) & (local[2] < 0) & (toward[2] > 0)
        per_area = np.full(len(cosine), 1 / self._area)
        if not self._samples_disk:
            index = indices_of(is_inside)
            per_area[index] = self._rectangle_from(pick(local, index)).density(pick(way, index))
        return self._light(l, distance, cosine, per_area, is_inside)

    def cone(self, position: Array) -> Cone:
        axis, radius = self.to_world[:3, 3:] - position, float(np.hypot(*self.size)) / 2
        distance = at_least(length(axis), TINY)
        axis /= distance
        cosine = np.maximum(dot(self.to_world[:3, 2:3], axis), 0)
        E = abs(self.power) / np.pi * cosine / (np.square(distance) + self._area / np.pi)
        if self._has_spread:  # Taken from the nearest spot of the lamp.
            aside = distance * np.sqrt(np.maximum(1 - np.square(cosine), 0))
            height, aside = distance * cosine + TINY, np.maximum(aside - radius * (1 + 1e-6), 0)
            E *= self._spread_factor(height / np.hypot(height, aside))
        return Cone(axis, radius / distance, E * self._rough_gain(distance))

    def _light(
        self, l: Array, distance: Array, cosine: Array, per_area: Array | float, is_inside: Array
    ) -> LightSample:
        density = per_area * np.square(distance) / cosine
        radiance = self.power / (np.pi * self._area) * self._spread_factor(cosine) * is_inside
        return self._arriving(
            LightSample(l, distance, column(self.color), radiance / density, density)
        )

    def _holds(self, spot: Array) -> Array:
        x, y = np.square(spot / self._half_size)
        return (x + y if self.is_round else np.maximum(x, y)) <= 1 + 1e-9

    @lazy
    def _to_lamp(self) -> Array:
        return inverse(self.to_world)[:3]

    @property
    def _area(self) -> float:
        return self.size[0] * self.size[1] * (np.pi / 4 if self.is_round else 1)

    @property
    def _has_spread(self) -> bool:
        return self.spread < np.pi - 2e-6

    @property
    def _half_size(self) -> Array:
        return column(self.size) / 2

    @property
    def _samples_disk(self) -> bool:
        return self.is_round and self.spread > np.pi / 2

    def _rectangle_from(self, local: Array) -> Rectangle:
        """The part of the lamp from which light can reach each point, given the spread."""
        half, spot = self._half_size, local[:2]
        low, high = -half, half
        if self._has_spread:
            reach = np.abs(local[2]) * np.tan(self.spread / 2)
            low, high = np.clip(spot - reach, low, high), np.clip(spot + reach, low, high)
        return Rectangle(low - spot, high - spot, local[2])

    def _spread_factor(self, cosine: Array) -> Array:
        """The factor on the radiance, as in Cycles: the beam narrows and keeps its power."""
        if not self._has_spread:
            return np.ones(1)
        half = self.spread / 2
        tangent = np.sqrt(np.maximum(1 - cosine**2, 0)) / cosine
        return np.maximum(np.tan(half) - tangent, 0) / (np.tan(half) - half)
