"""The edges that each viewpoint and each lamp sees, found when first asked for and then kept."""

from collections.abc import Hashable, Iterator

import numpy as np

from ..geometry.packing import Geometry
from ..intersect import RayKind, Target
from ..scene.description import Scene
from ..vectors import Array, length, pick, transform_points
from ..work import Job, Steps, lazy, spans
from .adjacency import Edges, MeshEdges, find_edges
from .silhouettes import Silhouettes, project_silhouettes
from .viewpoints import Viewpoint, camera_viewpoint, mirrored_viewpoints

# Where the normal turns by more radians than this from a pixel's centre to its corner, as on a
# narrow bevel, a smooth edge counts as a crease.
_FAST_TURN = 0.35
_MOST_SEGMENTS = 2_000_000  # With more in one view, it is quicker to sample every pixel fully.
_MOST_INSTANCED_EDGES = 60_000_000  # Likewise.
_BATCH = 1 << 20


class Outlines:
    """Shared by all threads. An outline is None where it would be too large to be of use."""

    def __init__(self, scene: Scene, geometry: Geometry, earlier: "Outlines | None") -> None:
        self._scene, self._geometry = scene, geometry
        self.camera = camera_viewpoint(scene)
        is_kept = earlier is not None and earlier._geometry is geometry
        self.edges: Job[Edges] = earlier.edges if earlier and is_kept else Job(find_edges(geometry))
        self._jobs: dict[Hashable, Job[Silhouettes | None]] = {}

    @lazy
    def mirrored(self) -> list[Viewpoint]:
        # The image of a lamp that has a size has no edge to be found by.
        shows_lamps = not all(lamp.is_ideal for lamp in self._scene.lamps)
        return [] if shows_lamps else mirrored_viewpoints(self._scene, self._geometry)

    def seen_from(self, viewpoint: Viewpoint) -> Steps[Silhouettes | None]:
        """Silhouettes, borders and creases."""
        kinds = RayKind.CAMERA if viewpoint is self.camera else RayKind.GLOSSY
        return self._once(viewpoint.eye, kinds, viewpoint)

    def casting_shadows(self, lamp: Target) -> Steps[Silhouettes | None]:
        """Silhouettes and borders. A crease alone does not show in a shadow."""
        return self._once(lamp, RayKind.SHADOW | RayKind.PARTIAL_SHADOW, None)

    def _once(
        self, viewer: Target, kinds: RayKind, viewpoint: Viewpoint | None
    ) -> Steps[Silhouettes | None]:
        key = viewer.vector.tobytes(), viewer.is_direction, kinds
        return self._jobs.setdefault(key, Job(self._find(viewer, kinds, viewpoint))).join()

    def _find(
        self, viewer: Target, kinds: RayKind, viewpoint: Viewpoint | None
    ) -> Steps[Silhouettes | None]:
        edges = yield from self.edges.join()
        sizes = np.array([len(mesh.sharpness) for mesh in edges.shared], np.int64)
        if sizes[self._geometry.buffer.shared.mesh].sum() > _MOST_INSTANCED_EDGES:
            return None
        eye = np.vstack([viewer.vector, [not viewer.is_direction]])  # In homogeneous coordinates.
        parts = [self._in_world(edges.world, eye, kinds, viewpoint)]
        total = parts[0].shape[2]
        yield
        for number, mesh in enumerate(edges.shared):
            for segments in self._on_instances(mesh, number, eye, kinds, viewpoint):
                parts.append(segments)
                if (total := total + segments.shape[2]) > _MOST_SEGMENTS:
                    return None
                yield
        if total > _MOST_SEGMENTS:
            return None
        return (yield from project_silhouettes(np.concatenate(parts, axis=2), viewer))

    def _in_world(
        self, mesh: MeshEdges, eye: Array, kinds: RayKind, viewpoint: Viewpoint | None
    ) -> Array:
        """(3, 2, N) end points."""
        vertices = self._geometry.buffer.vertices
        (is_wanted,) = mesh.silhouette(eye)
        if viewpoint is not None:
            radius = np.maximum(viewpoint.pixel_radius(vertices), 1e-30).astype(np.float32)
            is_wanted |= mesh.sharpness > _FAST_TURN / pick(radius, mesh.ends).max(axis=0)
        is_wanted &= mesh.visibility & np.uint8(kinds) > 0
        return pick(vertices, pick(mesh.ends, np.flatnonzero(is_wanted)))

    def _on_instances(
        self, mesh: MeshEdges, number: int, eye: Array, kinds: RayKind, viewpoint: Viewpoint | None
    ) -> Iterator[Array]:
        """The same for a shared mesh, with the eye taken into the space of each instance."""
        buffer, shared = self._geometry.buffer, self._geometry.buffer.shared
        own = np.flatnonzero((shared.mesh == number) & (shared.visibility & np.uint8(kinds) > 0))
        extent = length(buffer.mesh_vertices(number)).max()
        for span in spans(len(own), max(_BATCH // len(mesh.sharpness), 1)):
            to_object, to_world = (
                pick(shared.to_object, own[span]),
                pick(shared.to_world, own[span]),
            )
            local = np.einsum("ijk,j->ik", to_object, eye[:, 0])
            is_wanted = mesh.silhouette(np.vstack([local, np.full_like(local[0], eye[3, 0])]))
            if viewpoint is not None:
                scales = length(to_world[:, :3])
                radius = viewpoint.pixel_radius(to_world[:, 3], extent * scales.max(axis=0))
                is_wanted |= mesh.sharpness > (_FAST_TURN * scales.min(axis=0) / radius)[:, None]
            instance, edge = np.nonzero(is_wanted & (mesh.visibility & np.uint8(kinds) > 0))
            ends = (pick(buffer.vertices, end) for end in pick(mesh.ends, edge))
            yield np.stack([transform_points(pick(to_world, instance), end) for end in ends], 1)
