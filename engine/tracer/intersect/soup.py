"""The triangles of a scene, as the intersectors see them."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..vectors import Array, count_up, cross, dot, length, pick, transform_points, transform_vectors
from ..work import Steps, spans
from .faces import Faces
from .rays import RayKind
from .triangles import intersect

_LONGEST_CHAIN = 128
_MOST_EXTRA_BOXES = 700_000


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

    @property
    def triangle_count(self) -> int:
        """Of all instances together."""
        return int(np.diff(self.starts)[self.mesh].sum())

    def localize(self, instance: Array, origin: Array, direction: Array) -> tuple[Array, Array]:
        """Rays in their instances' spaces. The directions keep their scale, and so t its meaning."""
        to_object = pick(self.to_object, instance)
        return transform_points(to_object, origin), transform_vectors(to_object, direction)


@dataclass(frozen=True)
class Soup:
    """Triangles in world space first, then those of the shared meshes."""

    vertices: Array  # (3, V)
    corners: Array  # (3, T) vertex numbers
    planes: Array  # (12, T), see triangles.py
    visibility: Array  # (T,) RayKind bits; 0 for a degenerate triangle
    shared: SharedMeshes
    _faces: dict[RayKind, Faces] = field(default_factory=dict)

    @property
    def world_count(self) -> int:
        return int(self.shared.starts[0])

    def world_triangles(self, kind: RayKind) -> Array:
        return np.flatnonzero(self.visibility[: self.world_count] & np.uint8(kind))

    def world_faces(self, kind: RayKind) -> Faces:
        if kind not in self._faces:
            is_seen = self.visibility[: self.world_count] & np.uint8(kind) > 0
            corners = self.corners[:, : self.world_count]
            self._faces[kind] = Faces.pair_up(self.vertices, corners, is_seen)
        return self._faces[kind]

    def mesh_faces(self, mesh: int, kind: RayKind) -> Faces:
        """A shared mesh, with no vertices but its own."""
        start, stop = self.shared.starts[mesh : mesh + 2]
        corners, is_seen = self.corners[:, start:stop], self.visibility[start:stop] & np.uint8(kind)
        vertices = self.vertices[:, corners.min() : corners.max() + 1]
        faces = Faces.pair_up(vertices, corners - corners.min(), is_seen > 0)
        return replace(faces, triangle=faces.triangle + start)

    def intersect(
        self,
        triangle: Array,
        origin: Array,
        direction: Array,
        far: Array | float,
        instance: Array | None = None,
    ) -> tuple[Array, Array]:
        """Which rays meet their triangle at a 0 < t <= far, and those t."""
        if instance is not None:
            origin, direction = self.shared.localize(instance, origin, direction)
        return intersect(self.planes, triangle, origin, direction, far)

    def looks_the_same(self, one: RayKind, other: RayKind) -> bool:
        """Whether two kinds of ray see the same triangles."""
        return all(
            np.array_equal(each & np.uint8(one) > 0, each & np.uint8(other) > 0)
            for each in (self.visibility, self.shared.visibility)
        )

    def boxes(self, triangles: Array) -> Steps[tuple[Array, Array, Array]]:
        """(3, N) lower and upper corners, and the triangle of each, in the order given.

        A long thin triangle that lies diagonally would leave its box empty, so it gets a chain.
        """
        lower, upper = np.empty((2, 3, len(triangles)))
        pieces = np.empty(len(triangles))
        for span in spans(len(triangles), 1 << 15):
            a, b, c = self._corners(triangles[span])
            lower[:, span], upper[:, span] = (
                np.minimum(np.minimum(a, b), c),
                np.maximum(np.maximum(a, b), c),
            )
            x, y, z = upper[:, span] - lower[:, span]
            pieces[span] = (x * y + y * z + z * x) / (8 * length(cross(b - a, c - a)) + 1e-300)
            yield
        pieces = pieces.clip(1, _LONGEST_CHAIN)
        pieces = (
            1 + (pieces - 1) * min(_MOST_EXTRA_BOXES / (pieces - 1).sum(initial=1), 1)
        ).astype(int)
        if pieces.max() == 1:
            return lower, upper, triangles
        owner, number = count_up(pieces)
        lower, upper, triangles, pieces = (
            pick(each, owner) for each in (lower, upper, triangles, pieces)
        )
        cut = np.flatnonzero(pieces > 1)
        yield
        for span in spans(len(cut), 1 << 15):
            index = cut[span]
            low, high = _piece(self._corners(triangles[index]), number[index], pieces[index])
            lower[:, index], upper[:, index] = (
                np.maximum(low, lower[:, index]),
                np.minimum(high, upper[:, index]),
            )
            yield
        return lower, upper, triangles

    def _corners(self, triangles: Array) -> Array:
        return pick(self.vertices, pick(self.corners, triangles)).swapaxes(0, 1)


def _piece(corners: Array, number: Array, count: Array) -> tuple[Array, Array]:
    """The box of one of `count` equal parts of the rectangle on a triangle's longest edge."""
    edges = np.roll(corners, -1, axis=0) - corners
    longest = np.square(edges).sum(axis=1).argmax(axis=0)
    start, edge, onward = (
        np.choose(longest, each) for each in (corners, edges, np.roll(edges, -1, 0))
    )
    height = onward - edge * (dot(onward, edge) / dot(edge, edge))
    start, step = start + edge * (number / count), edge / count
    return (
        start + np.minimum(step, 0) + np.minimum(height, 0),
        start + np.maximum(step, 0) + np.maximum(height, 0),
    )
