"""Emissive triangles as a source of light."""

from collections.abc import Sequence

import numpy as np

from ..geometry.interaction import SurfaceInteraction
from ..geometry.packing import Geometry
from ..geometry.surface import MaterialValues
from ..intersect import MISS, Hits, RayKind, Rays
from ..sampling.distributions import Distribution1D
from ..scene.lamps import LightSample
from ..scene.material import Material
from ..vectors import TINY, Array, dot, length, pick

_SCATTERED = np.uint8(RayKind.DIFFUSE | RayKind.GLOSSY)


def _clusters(corners: Array, power: Array, splits: int) -> list[tuple[Array, float, float]]:
    """Balls around (3, 3 corners, N) triangles: centre, radius, and intensity at distance 1."""
    if not len(power):
        return []
    low, high = corners.min(axis=(1, 2)), corners.max(axis=(1, 2))
    axis = (high - low).argmax()
    is_high = corners[axis].mean(axis=0) > (low + high)[axis] / 2
    radius, parts = float(np.linalg.norm(high - low)) / 2, []
    if splits and 0 < is_high.sum() < len(power):
        for half in (is_high, ~is_high):
            parts += _clusters(corners[..., half], power[half], splits - 1)
    # Every ball costs every point a distance, so parts must be much smaller than the whole.
    if parts and min(part[1] for part in parts) < radius / 2:
        return parts
    return [((low + high)[:, None] / 2, radius, power.sum() / np.pi)]


class Emitters:
    """Picks triangles by their power.

    Those of shared meshes, and those that some rays cannot see, are left to the materials' own
    rays, which find the same light with more noise.
    """

    def __init__(self, geometry: Geometry, materials: Sequence[Material]) -> None:
        self._geometry, self._materials = geometry, materials
        emission = [material["emission"] for material in materials]
        radiance = np.array([1.0 if callable(each) else np.mean(each) for each in emission])
        buffer = geometry.buffer
        glow = pick(radiance, geometry.tables.material) * (buffer.visibility & _SCATTERED > 0)
        self.exist = bool(glow.any())
        everything = np.count_nonzero(glow)
        glow *= buffer.visibility & _SCATTERED == _SCATTERED
        glow[buffer.world_count :] = 0
        self._triangles = np.flatnonzero(glow)
        power = glow[self._triangles] * geometry.tables.area[self._triangles]
        self._powers = Distribution1D(np.cumsum(power))
        self._per_area = glow / max(self._powers.total, 1e-300)
        self.can_be_sampled = len(self._triangles) > 0
        self._holds_all = len(self._triangles) == everything
        self._is_complete = self._holds_all and not any(map(callable, emission))
        corners = pick(buffer.vertices, pick(buffer.corners, self._triangles))
        self._clusters = _clusters(corners, power, splits=3)

    def most_light(self, position: Array) -> Array:
        """Roughly the most intensity I that can arrive; infinite if that is not known."""
        total = np.full(position.shape[1], 0.0 if self._is_complete else np.inf)
        for centre, radius, power in self._clusters:
            total += power / np.maximum(length(position - centre) - radius, radius / 4) ** 2
        return total

    def may_meet(self, rays: Rays) -> Array:
        """False for rays that pass every emitter by."""
        near = np.full(len(rays), not self._holds_all)
        for centre, radius, _ in self._clusters:
            toward = centre - rays.origin
            ahead = np.maximum(dot(toward, rays.direction), 0)
            near |= dot(toward, toward) * (1 - 1e-9) - ahead**2 <= radius**2
        return near

    def illuminate(self, position: Array, u: Array) -> LightSample:
        chosen, within = self._powers.invert(u[0] * self._powers.total)
        root = np.sqrt(within)
        triangle, buffer = pick(self._triangles, chosen), self._geometry.buffer
        a, b, c = (pick(buffer.vertices, corner) for corner in pick(buffer.corners, triangle))
        spot = a + root * (b - a + u[1] * (c - b))

        distance = np.maximum(length(spot - position), TINY)
        l = (spot - position) / distance
        hits = Hits(distance, triangle, np.full(len(triangle), MISS, np.intp))
        points = SurfaceInteraction(self._geometry, hits, spot, -l, RayKind.DIFFUSE)
        values = MaterialValues(self._materials, points)
        density = self.density(points, distance)
        return LightSample(l, distance, values.emission * values.alpha, 1 / density, density)

    def density(self, points: SurfaceInteraction, distance: Array) -> Array:
        """With which `illuminate` picks the direction to these points, from so far away."""
        cosine = np.maximum(dot(points.face_normal, points.v), TINY)
        return pick(self._per_area, points.hits.triangle) * distance**2 / cosine
