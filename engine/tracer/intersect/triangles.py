"""The one ray-triangle test.

A triangle is stored as three planes, twelve numbers in a row: its own plane, with a unit normal,
and two whose values at a point are its barycentric coordinates u and v (Havel and Herout, 2010).
"""

import numpy as np

from ..vectors import Array, cross, dot, pick, pick_rows
from ..work import spans
from .rays import Rays

# Triangles overlap by this share of their size. That is far more than float64 rounds by and far
# less than Blender's float32 vertices resolve, so no ray slips between two neighbours.
OVERLAP = 1e-9

_BATCH = 1 << 15


def planes_of(a: Array, b: Array, c: Array) -> tuple[Array, Array]:
    """(12, N) planes and (N,) areas from (3, N) corners. Both are zero for a degenerate one."""
    with np.errstate(all="ignore"):
        ab, ac = b - a, c - a
        normal = cross(ab, ac)
        squared = dot(normal, normal)
        dual = normal / squared
        rows = [normal / np.sqrt(squared), cross(ac, dual), cross(dual, ab)]
        planes = np.vstack([part for row in rows for part in (row, -dot(row, a))])
        # Below this sine the corners are in line, and the normal is rounding noise.
        sound = np.isfinite(squared) & (squared > 1e-24 * dot(ab, ab) * dot(ac, ac))
    planes[:, ~sound] = 0
    return planes, np.where(sound, np.sqrt(squared) / 2, 0)


def barycentric(planes: Array, point: Array) -> tuple[Array, Array]:
    """The weights of the second and third corner at a point in the triangle's plane."""
    return dot(planes[4:7], point) + planes[7], dot(planes[8:11], point) + planes[11]


def distances(table: Array, rays: Rays, ray: Array, triangle: Array) -> Array:
    """For each pair (ray[i], triangle[i]), the t > 0 at which they meet, or infinity."""
    found = np.empty(len(ray))
    with np.errstate(all="ignore"):  # A parallel ray gives inf or NaN, and fails below.
        for span in spans(len(ray), _BATCH):
            planes = pick_rows(table, triangle[span])
            origin, direction = pick(rays.origin, ray[span]), pick(rays.direction, ray[span])
            t = (dot(planes, origin) + planes[3]) / -dot(planes, direction)
            direction *= t
            direction += origin
            u, v = barycentric(planes, direction)
            inside = (np.minimum(u, v) >= -OVERLAP) & (u + v <= 1 + OVERLAP) & (t > 0)
            found[span] = np.abs(t) / inside  # Dividing by False is a branch-free infinity.
    return found
