"""A scene made ready for rays: its geometry, intersectors and sources of light."""

import threading
from dataclasses import dataclass, field

import numpy as np

from .edges.outlines import Outlines
from .geometry.packing import Geometry, pack
from .intersect import Accelerators, RayKind, Shadows
from .lights.emitters import Emitters
from .lights.environment import Environment, tabulate_world
from .scene.description import Object, Scene
from .scene.lamps import Lamp
from .vectors import Array, column
from .work import Steps, Stop


@dataclass(frozen=True)
class Region:
    """A rectangle of pixels, from the frame's lower left corner."""

    x: int
    y: int
    width: int
    height: int


@dataclass
class RayCounts:
    camera: int = 0
    shadow: int = 0
    bounce: int = 0
    _lock: threading.Lock = field(default_factory=threading.Lock, repr=False, compare=False)

    def add(self, kind: RayKind, count: int) -> None:
        with self._lock:
            if kind == RayKind.CAMERA:
                self.camera += count
            elif kind == RayKind.SHADOW:
                self.shadow += count
            else:
                self.bounce += count


class PreparedScene:
    """Read-only but for its counts, so all threads share one. Make it with `prepare`."""

    accelerators: Accelerators
    outlines: Outlines

    def __init__(
        self,
        scene: Scene,
        region: Region,
        geometry: Geometry,
        environment: Environment,
        earlier: "PreparedScene | None",
        is_preview: bool = False,
    ) -> None:
        self.scene, self.region, self.geometry, self.environment = (
            scene,
            region,
            geometry,
            environment,
        )
        self.stop, self.counts = Stop(), RayCounts()
        self.emitters = Emitters(geometry, scene.materials)
        self.peaks = np.array([material.peak for material in scene.materials])
        self.has_alpha = not all(material.is_opaque for material in scene.materials)
        self.has_catcher = bool(geometry.is_catcher.any())
        self.has_holdout = bool(geometry.is_holdout.any())

        world = scene.world
        if world.lighting == "AUTO":
            integrate = not environment.is_uniform or not (scene.lamps or self.emitters.exist)
        else:
            integrate = world.lighting == "ENVIRONMENT"
        integrate |= scene.settings.indirect_bounces > 0
        self.ambient = np.zeros((3, 1)) if integrate else self._ambient()
        self.world_gives_light = integrate and bool(environment.mean.any())
        self.samples_world = self.world_gives_light and not environment.is_uniform
        # Whether materials send rays of their own to look for light.
        self.scatters = (
            self.world_gives_light or self.emitters.exist or scene.settings.indirect_bounces > 0
        )

        is_lit_by_world = self.world_gives_light and any(each.scatters for each in scene.materials)
        self.is_noisy = is_lit_by_world or not all(lamp.is_ideal for lamp in scene.lamps)

        reflects = any(each.reflects_the_scene for each in scene.materials)
        self.paths_branch = reflects or scene.settings.indirect_bounces > 0

        rays, embree = region.width * region.height, scene.settings.embree
        # Grids over instances are built while rays wait, which a viewport cannot afford.
        detail_rays = 0 if scene.settings.is_live else rays * min(scene.settings.samples, 8)
        builds = earlier.accelerators.builds if earlier else None
        self.outlines = Outlines(scene, geometry, earlier.outlines if earlier else None)
        self.accelerators = Accelerators(
            geometry.buffer, rays, self.stop, builds, embree, is_preview, detail_rays
        )
        width, height = scene.settings.width, scene.settings.height
        # Two pixels wider all round: anti-aliasing looks at the neighbours.
        left, right = (region.x - 2) / width, (region.x + region.width + 2) / width
        bottom, top = (region.y - 2) / height, (region.y + region.height + 2) / height
        self.camera = self.accelerators.from_camera(
            scene.camera.projection((left, right, bottom, top))
        )
        self.shadows = [self._shadows_of(lamp) for lamp in scene.lamps]
        if self.scatters or reflects:
            self.accelerators.scattered(RayKind.GLOSSY)  # Lists the BVH among the builds.

    def for_preview(self) -> "PreparedScene":
        """The same scene, for a few rays that cannot wait for this stage's grids."""
        return PreparedScene(self.scene, self.region, self.geometry, self.environment, self, True)

    def _ambient(self) -> Array:
        world = self.scene.world
        if world.ambient is not None:
            return column(world.ambient)
        return self.environment.mean * bool(world.visibility & RayKind.DIFFUSE)

    def _shadows_of(self, lamp: Lamp) -> Shadows | None:
        """None for a lamp that has a size, and so no single target."""
        if lamp.casts_shadow and lamp.target is not None:
            return self.accelerators.toward(lamp.target)
        if lamp.casts_shadow:
            self.accelerators.scattered(RayKind.SHADOW)  # Lists the BVH among the builds.
        return None


def prepare(
    scene: Scene,
    region: Region | None = None,
    earlier: PreparedScene | None = None,
    threads: int = 1,
) -> Steps[PreparedScene]:
    """Whatever the `earlier` stage built from the same inputs is kept."""
    region = region or Region(0, 0, scene.settings.width, scene.settings.height)
    geometry = earlier.geometry if earlier else None
    if earlier is None or geometry is None or _shape_of(earlier.scene) != _shape_of(scene):
        geometry = yield from pack(*_shape_of(scene), geometry, threads)
    if earlier is not None and earlier.scene.world == scene.world:
        environment = earlier.environment
    else:
        environment = yield from tabulate_world(scene.world)
    return PreparedScene(scene, region, geometry, environment, earlier)


def _shape_of(scene: Scene) -> tuple[tuple[Object, ...], list[bool]]:
    return scene.objects, [material.is_opaque for material in scene.materials]
