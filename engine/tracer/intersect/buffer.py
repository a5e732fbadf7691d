"""The triangles of a scene, as the intersectors see them."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from ..vectors import Array, pick, transform_points, transform_vectors
from ..work import lazy
from .faces import Faces
from .rays import RayKind
from .triangles import intersect


@dataclass(frozen=True, eq=False)
class Layer:
    """Triangles in world space that get grids and a BVH of their own.

    What stands still and what moves are separate layers, so that a frame rebuilds only the latter.
    """

    content_keys: frozenset[Hashable]  # While these stay the same, so do the triangles.
    holds: Array | None = None  # A mask over the triangles in world space; None for all of them.


@dataclass(frozen=True)
class SharedMeshes:
    """Meshes that are stored once, in their own space, and placed many times."""

    starts: Array  # (M + 1,) mesh m holds triangles starts[m] to starts[m + 1]
    mesh: Array  # (I,) for each instance
    to_world: Array  # (3, 4, I)
    to_object: Array  # (3, 4, I)
    visibility: Array  # (I,) RayKind bits
    content_keys: frozenset[Hashable]  # As for a layer.

    def __len__(self) -> int:
        return len(self.mesh)

    def localize(self, instance: Array, origin: Array, direction: Array) -> tuple[Array, Array]:
        """Rays in their instances' spaces. Directions are not normalised, so t stays the same."""
        to_object = pick(self.to_object, instance)
        return transform_points(to_object, origin), transform_vectors(to_object, direction)


@dataclass(frozen=True)
class TriangleBuffer:
    """Triangles in world space first, then those of the shared meshes."""

    vertices: Array  # (3, V)
    corners: Array  # (3, T) vertex numbers
    planes: Array  # (12, T), see triangles.py
    visibility: Array  # (T,) RayKind bits; 0 for a degenerate triangle
    shared: SharedMeshes
    layers: tuple[Layer, ...]
    _faces: dict[tuple[Layer, RayKind], Faces] = field(default_factory=dict)

    @property
    def world_count(self) -> int:
        return int(self.shared.starts[0])

    def middle_of(self, layer: Layer) -> Array:
        """(3, 1): about where most of its triangles are."""
        own = range(self.world_count) if layer.holds is None else np.flatnonzero(layer.holds)
        some = self.vertices[:, self.corners[0, np.array(own[:: len(own) // 500 + 1], np.intp)]]
        return some.sum(axis=1, keepdims=True) / max(some.shape[1], 1)

    @lazy
    def shared_faces(self) -> Faces:
        """The faces of all shared meshes, each mesh once, in order of triangle."""
        is_shared = self.visibility > 0
        is_shared[: self.world_count] = False
        return Faces.pair_up(self.vertices, self.corners, is_shared)

    @property
    def instanced_face_count(self) -> int:
        """How many faces there would be if each instance had a copy of its mesh."""
        sizes = np.diff(np.searchsorted(self.shared_faces.triangle, self.shared.starts))
        return int(sizes[self.shared.mesh].sum())

    def world_faces(self, layer: Layer, kind: RayKind) -> Faces:
        if (layer, kind) not in self._faces:
            is_seen = self.visibility[: self.world_count] & np.uint8(kind) > 0
            if layer.holds is not None:
                is_seen &= layer.holds
            corners = self.corners[:, : self.world_count]
            self._faces[layer, kind] = Faces.pair_up(self.vertices, corners, is_seen)
        return self._faces[layer, kind]

    def mesh_vertices(self, mesh: int) -> Array:
        return self.vertices[:, self._vertex_span(mesh)]

    def mesh_faces(self, mesh: int, kind: RayKind) -> Faces:
        """What one kind of ray sees of a shared mesh, with no vertices but its own."""

        def is_seen(triangle: Array) -> Array:
            return pick(self.visibility, triangle) & np.uint8(kind) > 0

        faces, span = self.shared_faces, self._vertex_span(mesh)
        start, stop = np.searchsorted(faces.triangle, self.shared.starts[mesh : mesh + 2])
        faces = faces[np.arange(start, stop, dtype=np.intp)]
        # The halves of a quad may have different materials, of which only one casts shadows.
        is_mixed = is_seen(faces.triangle) != is_seen(faces.triangle + faces.is_quad)
        faces = faces.split_quads(np.flatnonzero(is_mixed))
        faces = faces[np.flatnonzero(is_seen(faces.triangle))]
        return replace(faces, vertices=self.vertices[:, span], corners=faces.corners - span.start)

    def _vertex_span(self, mesh: int) -> slice:
        corners = self.corners[:, slice(*self.shared.starts[mesh : mesh + 2])]
        return slice(corners.min(), corners.max() + 1)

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

    def see_same_triangles(self, one: RayKind, other: RayKind) -> bool:
        """Whether two kinds of ray see the same triangles."""
        return all(
            np.array_equal(each & np.uint8(one) > 0, each & np.uint8(other) > 0)
            for each in (self.visibility, self.shared.visibility)
        )
