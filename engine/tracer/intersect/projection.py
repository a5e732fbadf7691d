"""The scene as seen from one point, or along one direction.

Every ray through that point lands on a single spot of the picture, so it can only meet the
triangles that cover the spot. This replaces a walk through space by a look-up in a plane.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..vectors import Array, column, cross, dot, largest, perpendiculars, pick, smallest
from ..vectors import transform_points as transform
from ..work import Steps, spans
from .soup import Soup

BITS = 28  # Picture coordinates are whole numbers below 2**BITS.
SIZE = 1 << BITS
MARGIN = 2  # Outlines grow by this much, to stay on the safe side of rounding.

Window = tuple[float, float, float, float]  # left, right, bottom, top


@dataclass(frozen=True)
class Projection:
    """A (4, 4) matrix to (X, Y, Z, W). The spot is (X/W, Y/W), and Z/W grows with distance."""

    matrix: Array
    window: Window | None = None  # No ray comes from outside it.

    @property
    def is_parallel(self) -> bool:
        return not self.matrix[3, :3].any()

    @classmethod
    def perspective(cls, to_eye: Array, window: Window) -> "Projection":
        """From the origin of the space that `to_eye` leads to, looking down -z."""
        return cls(np.array([to_eye[0], to_eye[1], [0, 0, 0, -1], -to_eye[2]]), window)

    @classmethod
    def parallel(cls, to_eye: Array, window: Window | None) -> "Projection":
        return cls(np.array([to_eye[0], to_eye[1], -to_eye[2], [0, 0, 0, 1]]), window)

    @classmethod
    def from_far_away(cls, toward: Array) -> "Projection":
        """As a sun in the direction `toward` sees the scene."""
        back = column(toward)
        return cls.parallel(np.pad(np.hstack([*perpendiculars(back), back]).T, (0, 1)), None)

    @classmethod
    def cube_face(cls, centre: Array, face: int) -> "Projection":
        """One of six views that see all around: face 2a looks up axis a, face 2a + 1 down it."""
        axes = np.roll(np.eye(3), 2 - face // 2, axis=0)
        axes[2] *= 1 if face % 2 else -1
        edge = 1 + 1e-6
        to_eye = np.column_stack([axes, -axes @ centre])
        return cls.perspective(to_eye, (-edge, edge, -edge, edge))


def cube_faces_of(offset: Array) -> Iterator[tuple[int, Array | None]]:
    """Each face that sees some of the (3, N) offsets from the centre, and which; None for all."""
    x, y, z = np.abs(offset)
    on_z = (z >= x) & (z >= y)
    on_x = (x >= y) & ~on_z
    for axis, on_axis in ((2, on_z), (0, on_x), (1, ~(on_x | on_z))):
        if on_axis.any():
            is_up = offset[axis] > 0
            for face, mine in enumerate([on_axis & is_up, on_axis & ~is_up], 2 * axis):
                if mine.all():
                    yield face, None
                    return
                if len(index := np.flatnonzero(mine)):
                    yield face, index


@dataclass(frozen=True)
class Outlines:
    """The N triangles in a projection's window, in picture coordinates."""

    matrix: Array  # (4, 4) from the world to those coordinates
    triangle: Array  # (N,) numbers in the soup
    box: Array  # (4, N) int32: least x, least y, greatest x, greatest y
    diagonals: Array  # (4, N) the same for (x + y)/2 and (x − y)/2
    near: Array  # (N,) least Z/W
    thickness: Array  # (N,) roughly, the width across the triangle's length
    soup: Soup

    def lines(self, index: Array) -> Array:
        """(4, 3, N) coefficients of x, y and 1: three edges, positive inside, then the depth.

        They come from homogeneous corners (Olano and Greer, 1997), so a triangle that reaches
        behind the eye needs no clipping.
        """
        corners = pick(self.soup.corners, pick(self.triangle, index))
        points = [transform(self.matrix, pick(self.soup.vertices, corner)) for corner in corners]
        a, b, c = (point[[0, 1, 3]] for point in points)
        edges = np.stack([cross(b, c - b), cross(c, a - c), cross(a, b - a)])
        determinant = dot(cross(b - a, c - a), a)
        with np.errstate(all="ignore"):  # Seen edge on, the depth is NaN and is not used.
            depth = sum(edge * point[2] for edge, point in zip(edges, points, strict=True))
            return np.concatenate([edges * np.sign(determinant), [depth / determinant]])


def project(soup: Soup, triangles: Array, projection: Projection) -> Steps[Outlines | None]:
    """Outline the triangles, zoomed so that they fill the picture. None if none is in view."""
    if not len(triangles):
        return None
    corners = (
        soup.corners if len(triangles) == len(soup.visibility) else pick(soup.corners, triangles)
    )
    seen = transform(projection.matrix, soup.vertices[:, : corners.max() + 1])
    window = projection.window
    if window is not None:
        inside = np.flatnonzero(~_all_beyond_one_side(seen, corners, window))
        triangles, corners = pick(triangles, inside), pick(corners, inside)
        if not len(triangles):
            return None
    yield

    with np.errstate(all="ignore"):  # NaN marks a corner at or behind the eye.
        spots = seen[:3] / np.where(seen[3] > 0, seen[3], np.nan)
    used = np.zeros(spots.shape[1], bool)
    used[corners] = True
    low, high = spots[:2].compress(used, 1).min(axis=1), spots[:2].compress(used, 1).max(axis=1)
    if window is not None:
        low, high = np.fmax(low, window[::2]), np.fmin(high, window[1::2])
    scale = (SIZE - 2 * MARGIN) / max((high - low).max(), 1e-30)
    low = low - MARGIN / scale
    matrix = projection.matrix.copy()
    matrix[:2] = (matrix[:2] - np.outer(low, matrix[3])) * scale
    x, y = (spots[:2] - low[:, None]) * scale
    along = np.stack([x, y, (x + y) / 2, (x - y) / 2])
    # Each vertex's least and greatest whole coordinates. Behind the eye they are unbounded.
    lows = np.fmin(np.fmax(along - MARGIN, -SIZE), SIZE).astype(np.int32)
    highs = np.fmax(np.fmin(along + MARGIN, SIZE), -SIZE).astype(np.int32)
    yield

    reach = np.empty((2, 4, len(triangles)), np.int32)
    near, thickness = np.empty(len(triangles)), np.empty(len(triangles), np.float32)
    for span in spans(len(triangles), 1 << 15):
        part = corners[:, span]
        reach[0, :, span] = smallest(pick(lows, part).swapaxes(0, 1))
        reach[1, :, span] = largest(pick(highs, part).swapaxes(0, 1))
        near[span] = np.fmax(smallest(pick(spots[2], part)), -np.inf)
        thickness[span] = np.fmin(_thickness(pick(x, part), pick(y, part)), SIZE)
        yield
    box, diagonals = reach[:, :2].reshape(4, -1), reach[:, 2:].reshape(4, -1)
    return Outlines(matrix, triangles, box, diagonals, near, thickness, soup)


def _thickness(x: Array, y: Array) -> Array:
    x, y = x[1:] - x[0], y[1:] - y[0]
    with np.errstate(all="ignore"):
        return np.abs(x[0] * y[1] - x[1] * y[0]) / (np.abs(x).sum(axis=0) + np.abs(y).sum(axis=0))


def _all_beyond_one_side(seen: Array, corners: Array, window: Window) -> Array:
    x, y, _, w = seen
    left, right, bottom, top = window
    sides = [x < left * w, x > right * w, y < bottom * w, y > top * w, w <= 0]
    code = sum(side.view(np.uint8) << np.uint8(bit) for bit, side in enumerate(sides))
    a, b, c = pick(np.asarray(code), corners)
    return a & b & c != 0
