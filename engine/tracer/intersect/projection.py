"""The scene as seen from one point, or along one direction.

Every ray through that point lands on a single spot of the picture, so it can only meet the
triangles that cover the spot. This replaces a walk through space by a look-up in a plane.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..vectors import Array, column, perpendiculars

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


def sides_beyond(seen: Array, window: Window) -> Array:
    """From X, Y and W: a bit for each side of the view that a point lies beyond.

    What has a bit in common at all its corners is out of view.
    """
    (x, y, w), (left, right, bottom, top) = seen, window
    sides = np.zeros(x.shape, np.uint8)
    for is_beyond in (x < left * w, x > right * w, y < bottom * w, y > top * w, w <= 0):
        sides += sides + is_beyond
    return sides
