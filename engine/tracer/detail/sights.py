"""A film that keeps what the pixels' centres have hit, for finder.py to examine afterwards."""

from dataclasses import dataclass, replace

import numpy as np

from ..film import Film
from ..intersect import Hits, RayKind, Rays
from ..paths import Paths
from ..stage import Stage
from ..surface import Surface
from ..vectors import Array, pick
from .viewpoints import Viewpoint


@dataclass(frozen=True)
class Landing:
    """Where N rays have hit a surface."""

    hits: Hits
    position: Array
    face_normal: Array
    n: Array

    def __getitem__(self, index: Array) -> "Landing":
        vectors = (pick(each, index) for each in (self.position, self.face_normal, self.n))
        return Landing(self.hits[index], *vectors)


@dataclass(frozen=True)
class Sight:
    """The rays through some pixels' centres, all from one viewpoint."""

    viewpoint: Viewpoint
    sample: Array  # (N,) the pixel's number on the film
    rays: Rays
    landing: Landing | None  # None if they have hit nothing.

    def __getitem__(self, index: Array) -> "Sight":
        """`index` is ascending."""
        if len(index) == len(self.sample):
            return self
        landing = self.landing and self.landing[index]
        return Sight(self.viewpoint, pick(self.sample, index), self.rays[index], landing)


class SightFilm(Film):
    """`has_detail` marks the samples for which there is nothing left to examine."""

    def __init__(self, stage: Stage, count: int, names: list[str]) -> None:
        super().__init__(stage.scene, count, names)
        self._outlines = stage.outlines
        self.sights: list[Sight] = []
        # A lamp that the camera sees has no edge to be found by.
        lamps = stage.scene.lamps
        sees_lamp = any(not each.is_ideal and each.seen_by & RayKind.CAMERA for each in lamps)
        self.has_detail = np.full(count, sees_lamp)

    def record_escape(self, paths: Paths) -> None:
        super().record_escape(paths)
        is_hidden = paths.kind == RayKind.CAMERA and self.scene.settings.transparent_film
        if callable(self.scene.world.color) and not is_hidden and not paths.bounces:
            self.has_detail[paths.sample] = True  # Probing the sky costs as much as sampling it.
        else:
            self._keep(paths, None)

    def record_surface(self, paths: Paths, surface: Surface) -> None:
        super().record_surface(paths, surface)
        if not paths.bounces:
            points = surface.points
            self._keep(paths, Landing(points.hits, points.position, points.face_normal, surface.n))

    def _keep(self, paths: Paths, landing: Landing | None) -> None:
        if paths.bounces:  # A ray in a random direction misses nothing on average.
            return
        sight = Sight(self._outlines.camera, paths.sample, paths.rays, landing)
        if paths.kind == RayKind.CAMERA:
            self.sights.append(sight)
            return
        # Curved mirrors and glass bend a pixel's rays apart, so nothing can be ruled out there.
        is_bent = np.ones(len(paths), bool)
        if paths.kind == RayKind.GLOSSY and paths.depth == 1:
            for viewpoint in self._outlines.mirrored:
                if len(index := np.flatnonzero(is_bent & viewpoint.casts(paths.rays))):
                    self.sights.append(replace(sight[index], viewpoint=viewpoint))
                    is_bent[index] = False
                if not is_bent.any():
                    break
        self.has_detail[paths.sample.compress(is_bent)] = True
