"""How much of a light gets through to a point."""

import numpy as np

from ...geometry.interaction import SurfaceInteraction
from ...geometry.surface import MaterialValues
from ...intersect import MISS, RayKind, Rays, Shadows, Target
from ...prepared import PreparedScene
from ...vectors import Array, pick
from ..paths import MOST_LAYERS


def transmittance(
    prepared: PreparedScene, origin: Array, source: Array, target: Target, projected: Shadows | None
) -> Array:
    """0 to 1 for each origin. `projected` holds the grids toward this target, if it has any."""
    prepared.counts.add(RayKind.SHADOW, len(source))
    if projected is None:
        intersector = prepared.scattered[RayKind.SHADOW]
        blocked = intersector.occluded(target.rays_from(origin, source))
    else:
        blocked = projected.blocked(origin, source)
    passes = 1.0 - blocked
    if prepared.has_alpha:
        free = np.flatnonzero(~blocked)
        passes[free] = _through_alpha(prepared, target.rays_from(origin, source)[free])
    return passes


def _through_alpha(prepared: PreparedScene, rays: Rays) -> Array:
    """The product of 1 − alpha over the surfaces along each ray."""
    passes, ray = np.ones(len(rays)), np.arange(len(rays), dtype=np.intp)
    intersector = prepared.scattered[RayKind.PARTIAL_SHADOW]
    for _ in range(MOST_LAYERS + 1):
        hits = intersector.closest(rays)
        hit = np.flatnonzero(hits.triangle != MISS)
        ray, rays, hits = ray[hit], rays[hit], hits[hit]
        if not len(hit):
            break
        points = SurfaceInteraction.hit_by(prepared.geometry, rays, hits, RayKind.SHADOW)
        passes[ray] *= 1 - MaterialValues(prepared.scene.materials, points).alpha
        alive = np.flatnonzero(passes[ray])
        ray, far = ray[alive], (rays.far - hits.t)[alive]
        rays = points.rays(alive, pick(rays.direction, alive), far, through=True)
    passes[ray] = 0
    return passes
