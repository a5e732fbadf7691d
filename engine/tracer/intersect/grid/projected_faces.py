"""Where the scene's faces lie in a projection."""

from dataclasses import dataclass

import numpy as np

from ...vectors import Array, cross, dot, pick, put, transform_points
from ...work import Steps, spans
from ..faces import Faces
from ..projection import Projection, Window, sides_beyond
from .prefilter import sieves_of

BITS = 28  # Picture coordinates are whole numbers below 2**BITS.
SIZE = 1 << BITS
MARGIN = 2  # Outlines grow by this much, to stay on the safe side of rounding.

_FAR_OUT = 2 * SIZE  # Corners beyond this are moved in, so that their sums fit int32.
_LARGEST_QUAD = SIZE // 48  # Larger ones are parted: only triangles are cut to their edges.
_BATCH = 1 << 15


@dataclass(frozen=True)
class Outlines:
    """The N faces in a projection's window, in picture coordinates."""

    faces: Faces
    matrix: Array  # (4, 4) from the world to those coordinates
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
        corners = pick(self.faces.corners[:3], index)
        points = [transform_points(self.matrix, pick(self.faces.vertices, c)) for c in corners]
        a, b, c = (point[[0, 1, 3]] for point in points)
        edges = np.stack([cross(b, c - b), cross(c, a - c), cross(a, b - a)])
        determinant = dot(cross(b - a, c - a), a)
        with np.errstate(all="ignore"):  # Seen edge on, the depth is NaN and is not used.
            depth = sum(edge * point[2] for edge, point in zip(edges, points, strict=True))
            return np.concatenate([edges * np.sign(determinant), [depth / determinant]])


def project(faces: Faces, projection: Projection) -> Steps[Outlines | None]:
    """Outline the faces, zoomed so that they fill the picture. None if none is in view."""
    if projection.window is not None:
        faces = yield from _in_view(faces, projection.matrix, projection.window)
    if not len(faces):
        return None
    yield
    matrix, place, depth = _place_vertices(faces, projection)
    yield
    faces = faces.parted(_large_quads(faces, place, depth))
    yield

    count, corners, is_quad = len(faces), faces.corners, faces.is_quad
    reach = np.empty((2, 4, count), np.int32)
    near, thickness = np.empty(count), np.empty(count, np.float32)
    sieves = np.empty((count, 8), np.float32)
    for span in spans(count, _BATCH):
        places, least = pick(place, corners[:, span]), pick(depth, corners[:, span]).min(axis=0)
        reach[..., span], is_whole = _reach(places, np.isnan(least))
        near[span] = np.fmax(least, -np.inf)
        sides = (places[:, 1:] - places[:, :1]).astype(np.float32)
        thickness[span] = np.where(is_whole, _thickness(*sides) + SIZE * is_quad[span], -1)
        sieves[span] = sieves_of(places[:, 0], sides, is_quad[span], is_whole).T
        yield
    outlines = Outlines(faces, matrix, is_quad, reach, near, thickness, sieves)
    unknown = np.flatnonzero(thickness < 0)
    for span in spans(len(unknown), 1024):
        thickness[unknown[span]] = SIZE * _share_covered(outlines.lines(unknown[span])[:3])
        yield
    return outlines


def _in_view(faces: Faces, matrix: Array, window: Window) -> Steps[Faces]:
    sides = np.empty(faces.vertices.shape[1], np.uint8)
    for span in spans(len(sides), 2 * _BATCH):
        seen = transform_points(matrix[[0, 1, 3]], faces.vertices[:, span])
        sides[span] = sides_beyond(seen, window)
        yield
    inside = np.flatnonzero(np.bitwise_and.reduce(pick(sides, faces.corners)) == 0)
    return faces if len(inside) == len(faces) else faces[inside]


def _place_vertices(faces: Faces, projection: Projection) -> tuple[Array, Array, Array]:
    """The zoomed matrix, and (2, V) places and (V,) Z/W of the vertices that are corners."""
    is_used = np.zeros(faces.vertices.shape[1], bool)
    is_used[faces.corners] = True
    used = np.flatnonzero(is_used)
    seen = transform_points(projection.matrix, pick(faces.vertices, used))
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
    place, depth = np.empty((2, len(is_used)), np.int32), np.zeros(len(is_used))
    put(place, used, zoomed.astype(np.int32))
    depth[used] = spots[2]
    return matrix, place, depth


def _large_quads(faces: Faces, place: Array, depth: Array) -> Array:
    is_large = np.zeros(len(faces), bool)
    for span in spans(len(faces), _BATCH):
        extent = np.ptp(pick(place, faces.corners[:, span]), axis=1).max(axis=0)
        is_large[span] = extent > _LARGEST_QUAD
    if (is_behind := np.isnan(depth)).any():
        is_large |= pick(is_behind, faces.corners).any(axis=0)
    return np.flatnonzero(is_large & faces.is_quad)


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
    return np.abs(x[0] * y[1] - x[1] * y[0]) / (1 + (np.abs(x[:2]) + np.abs(y[:2])).sum(axis=0))


def _share_covered(edges: Array) -> Array:
    """Of the picture, roughly, by triangles that have a corner out of reach."""
    x, y = (np.mgrid[:9, :9].reshape(2, -1, 1, 1) + 0.5) * (SIZE / 9)
    return (edges[:, 0] * x + edges[:, 1] * y + edges[:, 2] >= 0).all(axis=1).mean(axis=0)
