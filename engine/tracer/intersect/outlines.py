"""Where the scene's faces lie in a projection. A face is a triangle, or the two of a small quad."""

from dataclasses import dataclass

import numpy as np

from ..vectors import Array, cross, dot, pick, put, transform_points
from ..work import Steps, spans
from .projection import Projection, Window
from .rays import RayKind
from .sieve import sieves_of
from .soup import Soup

BITS = 28  # Picture coordinates are whole numbers below 2**BITS.
SIZE = 1 << BITS
MARGIN = 2  # Outlines grow by this much, to stay on the safe side of rounding.

_FAR_OUT = 2 * SIZE  # Corners beyond this are moved in, so that their sums fit int32.
_LARGEST_QUAD = SIZE // 48  # Larger ones are parted: only triangles are cut to their edges.
_BATCH = 1 << 15


@dataclass(frozen=True)
class Outlines:
    """The N faces in a projection's window, in picture coordinates."""

    soup: Soup
    matrix: Array  # (4, 4) from the world to those coordinates
    triangle: Array  # (N,) the face's first; a quad's second follows it in the soup
    is_quad: Array  # (N,)
    reach: Array  # (2, 4, N) int32: the least and the greatest x, y, (x + y)/2 and (x − y)/2
    near: Array  # (N,) least Z/W
    thickness: Array  # (N,) roughly, the width across a triangle's length
    sieves: Array  # (N, 8), see sieve.py

    def lines(self, index: Array) -> Array:
        """(4, 3, N) coefficients of x, y and 1: three edges, positive inside, then the depth.

        They come from homogeneous corners (Olano and Greer, 1997), so a triangle that reaches
        behind the eye needs no clipping.
        """
        corners = pick(self.soup.corners, pick(self.triangle, index))
        points = [transform_points(self.matrix, pick(self.soup.vertices, c)) for c in corners]
        a, b, c = (point[[0, 1, 3]] for point in points)
        edges = np.stack([cross(b, c - b), cross(c, a - c), cross(a, b - a)])
        determinant = dot(cross(b - a, c - a), a)
        with np.errstate(all="ignore"):  # Seen edge on, the depth is NaN and is not used.
            depth = sum(edge * point[2] for edge, point in zip(edges, points, strict=True))
            return np.concatenate([edges * np.sign(determinant), [depth / determinant]])


def project(soup: Soup, kind: RayKind, projection: Projection) -> Steps[Outlines | None]:
    """Outline the faces, zoomed so that they fill the picture. None if none is in view."""
    triangle, corners = soup.faces(kind)
    if projection.window is not None and len(triangle):
        sides = yield from _sides(soup.vertices, projection.matrix, projection.window)
        inside = np.flatnonzero(np.bitwise_and.reduce(pick(sides, corners)) == 0)
        if len(inside) < len(triangle):
            triangle, corners = pick(triangle, inside), pick(corners, inside)
    if not len(triangle):
        return None
    yield
    matrix, place, depth = _place_vertices(soup.vertices, corners, projection)
    yield
    triangle, corners = _part_large_quads(triangle, corners, place, depth)

    count, is_quad = len(triangle), corners[2] != corners[3]
    reach = np.empty((2, 4, count), np.int32)
    near, thickness = np.empty(count), np.empty(count, np.float32)
    sieves = np.empty((count, 8), np.float32)
    for span in spans(count, _BATCH):
        places, least = pick(place, corners[:, span]), pick(depth, corners[:, span]).min(axis=0)
        reach[..., span], is_whole = _reach(places, np.isnan(least))
        near[span] = np.fmax(least, -np.inf)
        sides = (places[:, 1:] - places[:, :1]).astype(np.float32)
        thickness[span] = np.fmin(_thickness(*sides), SIZE) + SIZE * (is_quad[span] | ~is_whole)
        sieves[span] = sieves_of(places[:, 0], sides, is_quad[span], is_whole).T
        yield
    return Outlines(soup, matrix, triangle, is_quad, reach, near, thickness, sieves)


def _sides(vertices: Array, matrix: Array, window: Window) -> Steps[Array]:
    """For each vertex, a bit for each side of the view that it lies beyond."""
    left, right, bottom, top = window
    sides = np.zeros(vertices.shape[1], np.uint8)
    for span in spans(len(sides), 2 * _BATCH):
        x, y, w = transform_points(matrix[[0, 1, 3]], vertices[:, span])
        for is_beyond in (x < left * w, x > right * w, y < bottom * w, y > top * w, w <= 0):
            sides[span] += sides[span] + is_beyond
        yield
    return sides


def _place_vertices(
    vertices: Array, corners: Array, projection: Projection
) -> tuple[Array, Array, Array]:
    """The zoomed matrix, and (2, V) places and (V,) Z/W of the vertices that are corners."""
    is_used = np.zeros(vertices.shape[1], bool)
    is_used[corners] = True
    used = np.flatnonzero(is_used)
    seen = transform_points(projection.matrix, pick(vertices, used))
    spots = seen[:3]
    spots /= np.where(seen[3] > 0, seen[3], np.nan)  # NaN marks a vertex at or behind the eye.

    low, high = spots[:2].min(axis=1), spots[:2].max(axis=1)
    if (window := projection.window) is not None:
        low, high = np.fmax(low, window[::2]), np.fmin(high, window[1::2])
    scale = (SIZE - 2 * MARGIN) / max((high - low).max(), 1e-30)
    low = low - MARGIN / scale
    matrix = projection.matrix.copy()
    matrix[:2] = (matrix[:2] - np.outer(low, matrix[3])) * scale

    zoomed = np.fmin(np.fmax((spots[:2] - low[:, None]) * scale, -_FAR_OUT), _FAR_OUT)
    place, depth = np.empty((2, len(is_used)), np.int32), np.empty(len(is_used))
    put(place, used, zoomed.astype(np.int32))
    depth[used] = spots[2]
    return matrix, place, depth


def _part_large_quads(
    triangle: Array, corners: Array, place: Array, depth: Array
) -> tuple[Array, Array]:
    is_large = np.zeros(len(triangle), bool)
    for span in spans(len(triangle), _BATCH):
        is_large[span] = np.ptp(pick(place, corners[:, span]), axis=1).max(axis=0) > _LARGEST_QUAD
    if (is_behind := depth != depth).any():
        is_large |= pick(is_behind, corners).any(axis=0)
    large = np.flatnonzero(is_large & (corners[2] != corners[3]))
    if not len(large):
        return triangle, corners
    corners = np.hstack([corners, corners[:, large][[0, 2, 3, 3]]])
    corners[3, large] = corners[2, large]
    return np.append(triangle, triangle[large] + 1), corners


def _reach(places: Array, is_behind: Array) -> tuple[Array, Array]:
    """From (2, 4, N) corners: the octagons, and whether all corners are where they belong."""
    x, y = places
    along = np.stack([x, y, (x + y) >> 1, (x - y) >> 1])
    reach = np.stack([along.min(axis=1) - MARGIN, along.max(axis=1) + MARGIN])
    is_whole = (np.abs(reach[:, :2]).max(axis=(0, 1)) < _FAR_OUT) & ~is_behind
    if not is_whole.all():
        reach[:, :2, is_behind] = reach[:, 2:, ~is_whole] = [[[-SIZE]], [[SIZE]]]
    return reach, is_whole


def _thickness(x: Array, y: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.abs(x[0] * y[1] - x[1] * y[0]) / (np.abs(x[:2]) + np.abs(y[:2])).sum(axis=0)
