"""A rough test in the picture, that spares the exact one for triangles which a spot is outside of.

A face has the corners a, b, c and, if it is a quad, d. Its triangles abc and acd share the edge ac,
so a spot is measured along and across that edge once, for both. It takes eight float32s a face:
half a cache line, where the exact test reads twelve lines for each triangle.
"""

import numpy as np

from ...vectors import Array, pick_rows

_SLACK = 0.02  # A spot this far outside, as a share of the triangle, still passes.


def sieves_of(a: Array, sides: Array, is_quad: Array, is_whole: Array) -> Array:
    """(8, N), from (2, N) int32 corners a and the (2, 3, N) ways from there to b, c and d."""
    with np.errstate(all="ignore"):
        squared = np.square(sides[:, 1]).sum(axis=0)
        edge = sides[:, 1] / squared
        along, across = _measure(sides[:, ::2], edge)
        # What whole coordinates and float32 can add to a barycentric coordinate, at most.
        size = 1 + np.abs(along) + np.abs(across)
        is_precise = size * (4 / np.sqrt(squared) + 5e-7 * size) < _SLACK * np.abs(across)
        sieves = np.vstack([a.view(np.float32), edge, 1 / across, along])
    # Zeros let everything pass, and NaN nothing.
    sieves[2:, np.flatnonzero(~(is_whole & is_precise[0] & (is_precise[1] | ~is_quad)))] = 0
    sieves[5, ~is_quad] = np.nan
    return sieves


def passes(sieves: Array, face: Array, place: Array) -> Array:
    """(2, N): whether each of (2, N) places may be in its face's first and second triangle."""
    rows = np.ascontiguousarray(pick_rows(sieves, face))
    along, across = _measure((place - rows[:2].view(np.int32)).astype(np.float32), rows[2:4])
    tip = across * rows[4:6]  # The barycentric coordinate of b or d,
    end = along - tip * rows[6:]  # and of c.
    return (np.minimum(tip, end) >= -_SLACK) & (tip + end <= 1 + _SLACK)


def _measure(offset: Array, edge: Array) -> tuple[Array, Array]:
    x, y = offset
    return x * edge[0] + y * edge[1], y * edge[0] - x * edge[1]
