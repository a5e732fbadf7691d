"""The edges that each viewpoint and each lamp sees, found when first asked for and then kept."""

from collections.abc import Hashable

import numpy as np

from ..geometry import Geometry
from ..intersect import RayKind, Target
from ..scene import Scene
from ..vectors import pick
from ..work import Job, Steps, lazy
from .edges import Edges, find_edges
from .silhouettes import Silhouettes, project_silhouettes
from .viewpoints import Viewpoint, camera_viewpoint, mirrored_viewpoints

# Where the normal turns by more radians than this from a pixel's centre to its corner, as on a
# narrow bevel, a smooth edge counts as a crease.
_FAST_TURN = 0.2
_MOST_SEGMENTS = 1_500_000  # With more in one view, it is quicker to sample every pixel fully.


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
        # The image of a small lamp has no edge to be found by.
        has_small_images = not all(lamp.is_ideal for lamp in self._scene.lamps)
        return [] if has_small_images else mirrored_viewpoints(self._scene, self._geometry)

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
        soup, is_wanted = self._geometry.soup, edges.silhouette(viewer)
        yield
        if viewpoint is not None:
            radius = np.maximum(viewpoint.pixel_radius(soup.vertices), 1e-30).astype(np.float32)
            is_wanted |= edges.sharpness > _FAST_TURN / pick(radius, edges.ends).max(axis=0)
            yield
        if len(index := np.flatnonzero(is_wanted)) > _MOST_SEGMENTS:
            return None
        return (yield from project_silhouettes(edges.segments(index, kinds), viewer))
