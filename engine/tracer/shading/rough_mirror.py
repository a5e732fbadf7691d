"""A blurred mirror: the one mirror ray, from a facet that is picked at random."""

import numpy as np

from ..geometry.surface import Surface
from ..sampling.sampler import Dimension
from ..vectors import Array, around, dot, reflect
from .context import ShadingContext
from .paths import Paths


def mirror_direction(context: ShadingContext, paths: Paths, surface: Surface) -> Array:
    """The facets' slopes have Beckmann's distribution, with m = `mirror_roughness`."""
    if not surface.uses(lambda material: material.has_rough_mirror):
        return surface.r
    m, n = surface.values.mirror_roughness, surface.facing_normal
    context.film.record_estimate(paths, np.where(m * surface.k_m > 0, np.inf, 0))
    u = context.sampler.next_2d(paths, Dimension.MIRROR_FACET)
    facet = around(n, 1 / np.sqrt(1 - m**2 * np.log1p(-u[0])), 2 * np.pi * u[1])
    l = reflect(surface.points.v, facet)
    return l - 2 * np.minimum(dot(l, n), 0) * n  # A ray into the surface is mirrored out again.
