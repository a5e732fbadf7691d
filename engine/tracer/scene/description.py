"""Everything that decides a picture, as plain, immutable values and arrays."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..intersect import RayKind
from ..intersect.embree.library import Device
from ..vectors import Array, Color
from ..work import lazy
from .camera import Camera
from .checks import Shape, check_color, check_shape
from .lamps import Lamp
from .material import Material, Texture


class _Shape:
    @lazy
    def identity(self) -> bytes:
        """Stands for it in cache keys, which then need not hold its arrays."""
        return os.urandom(16)

    def _take(self, name: str, *shapes: Shape) -> Array:
        """Checks a field, and stores it as an array."""
        owner = type(self).__name__
        array = vars(self)[name] = check_shape(f"{owner}.{name}", getattr(self, name), *shapes)
        return array

    def _check_balls(self, places: str) -> None:
        radii = self._take("radii", ("N",))
        centres = self._take(places, (len(radii), 3))
        if not np.isfinite(np.sum(centres) + np.sum(radii)) or np.min(radii, initial=0) < 0:
            name = type(self).__name__
            raise ValueError(f"{name} need finite places and radii, and no radius below 0")


@dataclass(frozen=True, eq=False)
class Mesh(_Shape):
    """Triangles in their object's space. Counter-clockwise corners give the front."""

    vertices: Array  # (V, 3)
    triangles: Array  # (T, 3) vertex numbers
    normals: Array | None = None  # (T, 3, 3) one a corner; None for flat faces
    slots: Array | None = None  # (T,) which of its object's materials; None for the first
    attributes: Mapping[str, Array] = field(default_factory=dict)  # (T, 3, C), for textures

    def __post_init__(self) -> None:
        """A script may give lists, and one normal for each vertex."""
        count, triangles = len(self._take("vertices", ("V", 3))), self._take("triangles", ("T", 3))
        if triangles.dtype.kind == "f":
            if (triangles % 1).any():
                raise ValueError("Mesh.triangles must be whole numbers")
            triangles = vars(self)["triangles"] = triangles.astype(np.intp)
        if triangles.size and triangles.max() >= count:
            raise ValueError(f"Mesh.triangles names vertex {triangles.max()}, of {count} from 0")
        if self.normals is not None:
            normals = self._take("normals", (len(triangles), 3, 3), (count, 3))
            vars(self)["normals"] = normals if normals.ndim == 3 else normals[triangles]


@dataclass(frozen=True, eq=False)
class Spheres(_Shape):
    """True spheres in their object's space, with its first material. By default the unit one."""

    centres: Array = field(default_factory=lambda: np.zeros((1, 3)))  # (S, 3)
    radii: Array = field(default_factory=lambda: np.ones(1))  # (S,)
    attributes: Mapping[str, Array] = field(default_factory=dict)  # (S, C), for textures

    def __post_init__(self) -> None:
        self._check_balls("centres")


@dataclass(frozen=True, eq=False)
class Strands(_Shape):
    """Hair in its object's space: round tubes that run straight from each point to the next."""

    points: Array  # (P, 3), strand after strand
    radii: Array  # (P,)
    sizes: Array  # (S,) how many points each strand has
    slots: Array | None = None  # (S,) which of its object's materials; None for the first
    attributes: Mapping[str, Array] = field(default_factory=dict)  # (S, C), for textures
    point_attributes: Mapping[str, Array] = field(default_factory=dict)  # (P, C)

    def __post_init__(self) -> None:
        self._check_balls("points")
        self._take("sizes", ("S",))
        if np.sum(self.sizes) != len(self.points) or np.min(self.sizes, initial=1) < 1:
            raise ValueError("The sizes of Strands must be positive, and add up to their points")


NO_MESH = Mesh(np.zeros((0, 3)), np.zeros((0, 3), np.intp))


@dataclass(frozen=True, eq=False)
class Object:
    """A mesh, spheres or strands, placed.

    Objects with the same mesh and materials share their triangles.
    """

    mesh: Mesh = NO_MESH
    materials: tuple[int, ...] = (0,)  # For each slot, a number in the scene's materials.
    to_world: Array = field(default_factory=lambda: np.eye(4))
    name: str = "Object"
    visibility: int = RayKind.ALL
    is_holdout: bool = False
    is_catcher: bool = False
    pass_index: int = 0
    color: tuple[float, float, float, float] = (1.0, 1.0, 1.0, 1.0)  # Read by the Object Info node.
    random: float = 0.0  # Likewise.
    spheres: Spheres | None = None  # `to_world` may stretch them into ellipsoids.
    strands: Strands | None = None  # They stay round, and `to_world` scales their radii evenly.
    attributes: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # RGBA, for textures.

    def __post_init__(self) -> None:
        vars(self)["to_world"] = check_shape("Object.to_world", self.to_world, (4, 4))
        vars(self)["materials"] = tuple(self.materials)


@dataclass(frozen=True)
class Occlusion:
    """Dims the ambient light where other surfaces are near."""

    distance: float = 10.0  # How near.
    falloff: float = 0.0  # A surface at d counts exp(−falloff d).
    of_lamps: float = 0.0  # The share of the lamps' light that it dims too.


@dataclass(frozen=True)
class World:
    color: Color | Texture = (0.0, 0.0, 0.0)
    lighting: str = "AUTO"  # Or AMBIENT, or ENVIRONMENT.
    ambient: Color | None = None  # None for the world's mean.
    visibility: int = RayKind.ALL
    detail: int = 0  # The width of the widest image in the texture.
    occlusion: Occlusion | None = None  # It counts only where the world's light is ambient.

    def __post_init__(self) -> None:
        check_color("World.color", self.color)
        check_color("World.ambient", self.ambient)


@dataclass(frozen=True)
class Settings:
    width: int
    height: int
    samples: int = 16
    light_samples: int = 1
    max_depth: int = 8
    indirect_bounces: int = 0
    seed: int = 0
    embree: Device | None = None  # Takes the place of the NumPy BVH.
    transparent_film: bool = False
    passes: tuple[str, ...] = ()  # Beside "combined"; see film/passes.py.
    mist: tuple[float, float, float] = (5.0, 25.0, 2.0)  # Its start, its depth, and the power.
    alpha_threshold: float = 0.5  # Data passes look through a surface with less alpha.
    is_live: bool = False  # For a viewport, where no step may take long.
    rough_reflections: bool = False  # Highlights show other objects, even without indirect bounces.
    glass_shadows: bool = False  # Light passes straight through glass, and takes on its tint.
    clamp_indirect: float = 0.0  # The most that one sample of bounced light adds; 0 for no limit.


@dataclass(frozen=True)
class Scene:
    camera: Camera
    settings: Settings
    objects: tuple[Object, ...] = ()
    materials: tuple[Material, ...] = (Material(),)
    lamps: tuple[Lamp, ...] = ()
    world: World = World()

    def __post_init__(self) -> None:
        for name in ("objects", "materials", "lamps"):
            vars(self)[name] = tuple(getattr(self, name))
