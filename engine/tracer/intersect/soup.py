"""The triangles of a scene, as the intersectors see them."""

from dataclasses import dataclass

import numpy as np

from ..vectors import Array, pick
from .rays import RayKind


@dataclass(frozen=True)
class SharedMeshes:
    """Meshes that are stored once, in their own space, and placed many times."""

    starts: Array  # (M + 1,) mesh m holds triangles starts[m] to starts[m + 1]
    mesh: Array  # (I,) for each instance
    to_world: Array  # (3, 4, I)
    to_object: Array  # (3, 4, I)
    visibility: Array  # (I,) RayKind bits

    def __len__(self) -> int:
        return len(self.mesh)


@dataclass(frozen=True)
class Soup:
    """Triangles in world space first, then those of the shared meshes."""

    vertices: Array  # (3, V)
    corners: Array  # (3, T) vertex numbers
    planes: Array  # (12, T), see triangles.py
    visibility: Array  # (T,) RayKind bits; 0 for a degenerate triangle
    shared: SharedMeshes

    @property
    def world_count(self) -> int:
        return int(self.shared.starts[0])

    def world_triangles(self, kind: RayKind) -> Array:
        return np.flatnonzero(self.visibility[: self.world_count] & np.uint8(kind))

    def looks_the_same(self, one: RayKind, other: RayKind) -> bool:
        """Whether two kinds of ray see the same triangles."""
        return all(
            np.array_equal(each & np.uint8(one) > 0, each & np.uint8(other) > 0)
            for each in (self.visibility, self.shared.visibility)
        )

    def boxes(self, triangles: Array) -> tuple[Array, Array]:
        """Lower and upper corners, (3, N) each."""
        a, b, c = (pick(self.vertices, corner) for corner in pick(self.corners, triangles))
        return np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
