"""The classic ray tracer (Whitted, 1980), whole, to be read from top to bottom.

    L = k_m c_m L_r + (1 − k_m) (L_a + Σ_lamps (L_d + L_s))

Every ray is tested against every triangle, so it is slow. It shares no code with the fast tracer,
and the tests hold the two to the same picture. A scene that needs more than this sum is refused.

Each function works on N rays at once. Vectors and colours are (N, 3), and numbers are (N, 1).
"""

from collections.abc import Sequence
from dataclasses import fields
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import Material, Object, Scene, Sun

Array = NDArray[Any]


class Triangles(NamedTuple):
    """All T triangles of a scene, in world space."""

    corners: Array  # (T, 3 corners, 3)
    front: Array  # (T, 3) the normal of the flat face
    normals: Array  # (T, 3 corners, 3)
    material: Array  # (T,) a number in the scene's materials


class Hits(NamedTuple):
    """Where N rays meet a surface. Surfaces are two-sided: the normals are on the viewer's side."""

    position: Array
    v: Array  # Toward the viewer.
    n: Array  # The corners' normals, interpolated.
    face: Array  # The normal of the flat face.
    bulge: Array  # From the flat face up to the curved surface that its normals describe.


def render(scene: Scene) -> Array:
    """(height, width, RGB), bottom row first: the light through the centre of each pixel."""
    check(scene)
    L = trace(scene, world_triangles(scene.objects), *camera_rays(scene), depth=0)
    return L.reshape(scene.settings.height, scene.settings.width, 3)


def camera_rays(scene: Scene) -> tuple[Array, Array]:
    """Origins and directions. The camera looks down its −z axis, through a window at distance 1."""
    camera, width, height = scene.camera, scene.settings.width, scene.settings.height
    left, right, bottom, top = camera.window
    row, column = np.mgrid[:height, :width].reshape(2, -1) + 0.5
    x, y = left + (right - left) * column / width, bottom + (top - bottom) * row / height
    forward = np.column_stack([x, y, -np.ones_like(x)]) @ camera.to_world[:3, :3].T
    return camera.to_world[:3, 3] + camera.clip[0] * forward, normalize(forward)


def trace(scene: Scene, triangles: Triangles, origin: Array, direction: Array, depth: int) -> Array:
    """L: the light that comes back along each ray, which has been mirrored `depth` times so far."""
    t, triangle, weights = intersect(triangles.corners, origin, direction)
    L = np.full(origin.shape, scene.world.color, float)  # What a ray sees if it hits nothing.
    found = np.isfinite(t[:, 0])
    if found.any():
        position = origin[found] + t[found] * direction[found]
        hits = hits_on(triangles, triangle[found], weights[found], position, -direction[found])
        p = parameters(scene.materials, triangles.material[triangle[found]])
        local = ambient(scene, p) + sum(direct(lamp, triangles, hits, p) for lamp in scene.lamps)
        L_r = mirror(scene, triangles, hits, p, depth)
        L[found] = p.k_m * p.c_m * L_r + (1 - p.k_m) * local
    return L


def ambient(scene: Scene, p: SimpleNamespace) -> Array:
    """L_a = k_a c_d A: a stand-in for all the light that does not come straight from a lamp."""
    A = scene.world.color if scene.world.ambient is None else scene.world.ambient
    return p.k_a * p.c_d * A


def direct(lamp: Any, triangles: Triangles, hits: Hits, p: SimpleNamespace) -> Array:
    """L_d + L_s of one lamp, and 0 where the lamp is behind the surface or hidden from it."""
    n, v = hits.n, hits.v
    l, _, E = incoming(lamp, hits.position)
    I = E / np.pi  # The "intensity" of the classic formulas.
    r, h = reflect(l, n), normalize(l + v)
    cosine = np.where(p.model == "PHONG", dot(r, v), dot(n, h))  # Phong's, or Blinn's.
    has_highlight = (p.model != "NONE") & (cosine > 0)
    L_d = p.k_d * p.c_d * I * dot(n, l)
    L_s = p.k_s * p.c_s * I * np.abs(cosine) ** p.e * has_highlight
    is_lit = (dot(n, l) > 0) & ~in_shadow(lamp, triangles, ray_origin(hits, l))
    return (L_d + L_s) * is_lit


def incoming(lamp: Any, position: Array) -> tuple[Array, Array | float, Array]:
    """The direction l to the lamp, its distance, and the irradiance E on a surface facing it."""
    color = np.array(lamp.color)
    if isinstance(lamp, Sun):
        return normalize(np.full(position.shape, lamp.direction)), np.inf, lamp.strength * color
    offset = lamp.position - position
    d = length(offset)
    return offset / d, d, lamp.power / (4 * np.pi * d**2) * color


def in_shadow(lamp: Any, triangles: Triangles, origin: Array) -> Array:
    """Whether a ray toward the lamp hits something before it gets there."""
    l, distance, _ = incoming(lamp, origin)
    t, _, _ = intersect(triangles.corners, origin, l)
    return t < distance


def mirror(scene: Scene, triangles: Triangles, hits: Hits, p: SimpleNamespace, depth: int) -> Array:
    """L_r: what a ray in the mirror direction sees. This is the recursion."""
    L_r, shiny = np.zeros_like(hits.position), p.k_m[:, 0] > 0
    if depth < scene.settings.max_depth:
        # Near an outline the interpolated normal can face away; the flat face's never does.
        r = reflect(hits.v, np.where(dot(hits.n, hits.v) > 0, hits.n, hits.face))
        L_r[shiny] = trace(scene, triangles, ray_origin(hits, r)[shiny], r[shiny], depth + 1)
    return L_r


def intersect(corners: Array, origin: Array, direction: Array) -> tuple[Array, Array, Array]:
    """Each ray's nearest hit: its distance t or infinity, its triangle, and its corners' weights.

    Möller and Trumbore (1997) solve origin + t direction = a + β (b − a) + γ (c − a) by Cramer's
    rule. The point is inside the triangle if none of the weights 1 − β − γ, β and γ is negative.
    """
    nearest, weights = np.full((len(origin), 1), np.inf), np.zeros((len(origin), 3))
    triangle = np.zeros(len(origin), np.intp)
    for number, (a, b, c) in enumerate(corners):
        P, Q = np.cross(direction, c - a), np.cross(origin - a, b - a)
        with np.errstate(all="ignore"):  # A ray parallel to the triangle divides by 0, and misses.
            t, beta, gamma = [dot(Q, c - a), dot(P, origin - a), dot(Q, direction)] / dot(P, b - a)
            own = np.hstack([1 - beta - gamma, beta, gamma])
            wins = (own >= 0).all(axis=1) & ((t > 0) & (t < nearest))[:, 0]
        nearest[wins], triangle[wins], weights[wins] = t[wins], number, own[wins]
    return nearest, triangle, weights


def hits_on(triangles: Triangles, which: Array, weights: Array, position: Array, v: Array) -> Hits:
    """Blends what is known at the three corners, by their weights."""
    side = np.where(dot(triangles.front[which], v) < 0, -1, 1)
    normals, weights = triangles.normals[which] * side[:, None], weights[:, :, None]
    n = normalize((weights * normals).sum(axis=1))
    # How far the hit lies below the plane that touches the curved surface at each corner.
    below = np.maximum(dot(triangles.corners[which] - position[:, None], normals), 0)
    bulge = (weights * below * normals).sum(axis=1)
    return Hits(position, v, n, triangles.front[which] * side, bulge)


def ray_origin(hits: Hits, direction: Array) -> Array:
    """A hair above the surface, or rounding would let a ray hit the very triangle that it leaves.

    A ray that grazes its face starts from the curved surface instead (Hanika, 2021). Otherwise the
    flat faces of a smooth ball would cast a sawtooth of shadows along the edge of its lit half.
    """
    gap = 1e-9 * (1 + length(hits.position))
    grazing = np.clip(1 - dot(hits.face, direction) / 0.05, 0, 1)
    return hits.position + gap * hits.face + grazing * hits.bulge


def world_triangles(objects: Sequence[Object]) -> Triangles:
    """Points move by their object's matrix, and normals by its inverse transpose."""
    parts = [(np.zeros((0, 3, 3)), np.zeros((0, 3)), np.zeros((0, 3, 3)), np.zeros(0, np.intp))]
    for each in objects:
        mesh, matrix, shift = each.mesh, each.to_world[:3, :3], each.to_world[:3, 3]
        corners = mesh.vertices[mesh.triangles].astype(float)
        front = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        normals = np.stack([front] * 3, axis=1) if mesh.normals is None else mesh.normals
        front, normals = (normalize(n @ np.linalg.inv(matrix)) for n in (front, normals))
        slots = np.zeros(len(corners), np.intp) if mesh.slots is None else mesh.slots
        material = np.take(each.materials, slots, mode="clip")
        parts.append((corners @ matrix.T + shift, front, normals, material))
    return Triangles(*map(np.concatenate, zip(*parts, strict=True)))


def parameters(materials: Sequence[Material], which: Array) -> SimpleNamespace:
    """The material at each hit, as p.k_d, p.c_d and so on."""
    names = "model", "k_a", "k_d", "k_s", "k_m", "c_d", "c_s", "c_m", "e"
    tables = {name: np.vstack([each[name] for each in materials]) for name in names}
    return SimpleNamespace(**{name: table[which] for name, table in tables.items()})


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i", a, b)[..., None]


def length(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def normalize(a: Array) -> Array:
    return a / np.maximum(length(a), 1e-300)


def reflect(a: Array, n: Array) -> Array:
    return 2 * dot(n, a) * n - a


# The ray tracer ends here. The rest refuses the scenes that it would get wrong.

_MAY_DIFFER = {  # Any other field must have its default.
    "Camera": "to_world window",
    "Settings": "width height samples max_depth seed light_samples embree",
    "World": "color ambient lighting",
    "Object": "mesh materials to_world name pass_index color random",
    "Sun": "direction strength color name",
    "PointLamp": "position power color name",
}
_FIXED = "diffuse_model interpolation own_ambient mirror_fresnel k_t alpha emission"


def check(scene: Scene) -> None:
    world = scene.world
    _require(scene.settings.samples == 1, "more than one sample a pixel")
    _require(not callable(world.color), "textures")
    is_ambient = world.lighting == "AMBIENT" or (world.lighting == "AUTO" and len(scene.lamps) > 0)
    _require(is_ambient, "environment light; set the world's lighting to AMBIENT")
    parts: list[Any] = [scene.camera, scene.settings, world, *scene.objects, *scene.lamps]
    for part in parts:
        kind = type(part).__name__
        _require(kind in _MAY_DIFFER, kind)
        for field in fields(part):
            if field.name not in _MAY_DIFFER[kind].split():
                value = getattr(part, field.name)
                _require(value == field.default, f"{kind}.{field.name} = {value!r}")
    for each in scene.objects:
        _require(np.linalg.det(each.to_world) != 0, "objects that are scaled to nothing")
    for material in scene.materials:
        _require(not material.textures and not material.parts, "textures or mixed materials")
        _require(material["model"] in ("NONE", "PHONG", "BLINN_PHONG"), material["model"])
        for name in _FIXED.split():
            _require(material[name] == Material()[name], f"{name} = {material[name]!r}")


def _require(is_supported: bool, feature: str) -> None:
    if not is_supported:
        raise NotImplementedError(f"the reference tracer does not support {feature}")
