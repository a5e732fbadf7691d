"""The scene as seen from one point, or along one direction.

Every ray through that point lands on a single spot of the picture, so it can only meet the
triangles that cover the spot. This replaces a walk through space by a look-up in a plane.
"""

from dataclasses import dataclass

import numpy as np

from ..vectors import Array, column, cross, dot, largest, perpendiculars, pick, smallest
from ..vectors import transform_points as transform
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


@dataclass(frozen=True)
class Outlines:
    """The N triangles in a projection's window, in picture coordinates."""

    matrix: Array  # (4, 4) from the world to those coordinates
    triangle: Array  # (N,) numbers in the soup
    box: Array  # (4, N) int32: least x, least y, greatest x, greatest y
    near: Array  # (N,) least depth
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


def project(soup: Soup, triangles: Array, projection: Projection) -> Outlines | None:
    """Outline the triangles, zoomed so that they fill the picture. None if none is in view."""
    corners = pick(soup.corners, triangles)
    if not len(triangles):
        return None
    seen = transform(projection.matrix, soup.vertices[:, : corners.max() + 1])
    window = projection.window
    if window is not None:
        inside = np.flatnonzero(~_all_beyond_one_side(seen, corners, window))
        triangles, corners = pick(triangles, inside), pick(corners, inside)
        if not len(triangles):
            return None

    with np.errstate(all="ignore"):  # NaN marks a corner at or behind the eye.
        spots = seen[:3] / np.where(seen[3] > 0, seen[3], np.nan)
    x, y, depth = (pick(row, corners) for row in spots)
    box = np.stack([smallest(x), smallest(y), largest(x), largest(y)])
    area = np.abs((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2
    with np.errstate(all="ignore"):
        thickness = area / np.maximum(box[2] - box[0], box[3] - box[1])
    if window is not None:
        np.fmax(box[:2], column(window[::2]), out=box[:2])
        np.fmin(box[2:], column(window[1::2]), out=box[2:])

    low, high = box[:2].min(axis=1), box[2:].max(axis=1)
    scale = SIZE / max((high - low).max(), 1e-30)
    matrix = projection.matrix.copy()
    matrix[:2] = (matrix[:2] - np.outer(low, matrix[3])) * scale
    box = (box - column([*low, *low])) * scale + column([-MARGIN, -MARGIN, MARGIN, MARGIN])
    return Outlines(
        matrix,
        triangles,
        box.clip(0, SIZE - 1).astype(np.int32),
        np.fmax(smallest(depth), -np.inf),
        np.fmin(thickness * scale, SIZE).astype(np.float32),
        soup,
    )


def _all_beyond_one_side(seen: Array, corners: Array, window: Window) -> Array:
    x, y, _, w = seen
    left, right, bottom, top = window
    sides = [x < left * w, x > right * w, y < bottom * w, y > top * w, w <= 0]
    code = sum(side.view(np.uint8) << np.uint8(bit) for bit, side in enumerate(sides))
    a, b, c = pick(np.asarray(code), corners)
    return a & b & c != 0
