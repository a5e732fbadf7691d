"""The one ray-triangle test.

A triangle is stored as three planes, twelve numbers: its own plane, with a unit normal,
and two whose values at a point are its barycentric coordinates u and v (Havel and Herout, 2010).
"""

import numpy as np

from ..vectors import Array, cross, dot, pick, transform_points
from ..work import spans

# Triangles overlap by this share of their size. That is far more than float64 rounds by and far
# less than Blender's float32 vertices resolve, so no ray slips between two neighbours.
OVERLAP = 1e-9

_BATCH = 30_000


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


def barycentric(planes: Array, point: Array) -> Array:
    """(2, N) weights of the second and third corner, from the last two planes and a point."""
    return transform_points(planes.reshape(2, 4, -1), point)


def distances(table: Array, triangle: Array, origin: Array, direction: Array) -> Array:
    """The t > 0 at which each ray meets its triangle, or infinity. The rays may share a vector."""
    found = np.empty(len(triangle))
    with np.errstate(all="ignore"):  # A parallel ray gives inf or NaN, and fails below.
        for span in spans(len(triangle), _BATCH):
            planes = pick(table, triangle[span])
            o, d = (each if each.shape[1] == 1 else each[:, span] for each in (origin, direction))
            back = dot(planes, o)
            back += planes[3]
            back /= dot(planes, d)
            point = d * back
            u, v = barycentric(planes[4:], np.subtract(o, point, out=point))
            inside = (np.minimum(u, v) >= -OVERLAP) & (u + v <= 1 + OVERLAP) & (back < 0)
            # Dividing by False is a branch-free infinity, or NaN; neither is less than any t.
            np.divide(np.abs(back), inside, out=found[span])
    return found
