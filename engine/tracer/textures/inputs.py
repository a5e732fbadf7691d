"""What a texture can ask about the point it is evaluated at. In a world, most is the direction."""

from typing import Any

import numpy as np

from ..material import Texture
from ..points import Points
from ..reflectance import fresnel
from ..tangents import TANGENT, tangent_at
from ..vectors import Array, cross, dot, normalize, perpendiculars, pick, reflect
from ..vectors import transform_points as move
from ..vectors import transform_vectors as turn
from .graph import Value, evaluate, mix

# Names in `Mesh.attributes`. After a prefix comes the layer's name, or nothing for the default.
GENERATED = "generated"
UV = "uv:"
COLOR = "color:"  # Any other attribute too, as RGBA.

_BUMP_STEP = 2e-4  # As a share of the viewing distance: under a pixel at common sizes.


def position(points: Any) -> Array:
    return np.asarray(points.position)


def normal(points: Any) -> Array:
    return np.asarray(points.normal)


def face_normal(points: Any) -> Array:
    return np.asarray(points.face_normal)


def incoming(points: Any) -> Array:
    return np.asarray(points.v)


def reflection(points: Any) -> Array:
    return reflect(points.v, points.normal) if isinstance(points, Points) else position(points)


def backfacing(points: Any) -> Array:
    return 1.0 * (points.side < 0) if isinstance(points, Points) else np.zeros(len(points))


def object_position(points: Any) -> Array:
    if not isinstance(points, Points):
        return position(points)
    return move(pick(points.geometry.to_object, points.owner), points.position)


def object_normal(points: Any) -> Array:
    if not isinstance(points, Points):
        return normal(points)
    transposed = pick(points.geometry.to_world, points.owner)[:, :3].swapaxes(0, 1)
    return normalize(turn(transposed, points.normal))


def tangent(uv_map: str) -> Texture:
    return lambda points: tangent_at(points, points.normal, uv_map)


def attribute(name: str, channels: int) -> Texture:
    """(channels, N), zero where it is missing."""

    def read(points: Any) -> Array:
        if not isinstance(points, Points):
            return position(points) if name == GENERATED else np.zeros((channels, len(points)))
        if name not in points.memo:
            found = points.attribute(name)
            found = np.zeros((0, len(points))) if found is None else found
            points.memo[name] = np.pad(found, ((0, channels - len(found)), (0, 0)))
        return np.asarray(points.memo[name])

    return read


def of_object(table: str) -> Texture:
    """From one of the geometry's tables by object."""
    return lambda points: pick(getattr(points.geometry, table), points.owner)


def is_ray(kinds: int) -> Texture:
    return lambda points: np.full(len(points), float(bool(points.kind & kinds)))


def fresnel_factor(v: Array, n: Array, is_back: Array, ior: Array) -> Array:
    ior = np.maximum(ior, 1e-5)
    return fresnel.dielectric(np.abs(dot(v, n)), np.where(is_back, 1 / ior, ior))


def facing(v: Array, n: Array, blend: Array) -> Array:
    blend = np.clip(blend, 0, 1 - 1e-5)
    return 1 - np.abs(dot(v, n)) ** np.where(blend < 0.5, 2 * blend, 0.5 / (1 - blend))


def bump(height: Value, distance: Value, strength: Value, base: Value) -> Texture:
    """Tilts the normal `base` against the slope of the height (Mikkelsen, 2010)."""

    def bumped(points: Any) -> Array:
        n = evaluate(base, points)
        if not isinstance(points, Points):
            return n
        step = _BUMP_STEP * points.hits.t + 1e-7
        x, y = perpendiculars(points.face_normal)
        here = evaluate(height, points)
        along_x, along_y = (
            (evaluate(height, points.moved_to(points.position + step * axis)) - here) / step
            for axis in (x, y)
        )
        slope = along_x * cross(y, n) + along_y * cross(n, x)
        area = dot(points.face_normal, n)
        tilted = normalize(np.abs(area) * n - evaluate(distance, points) * np.sign(area) * slope)
        return normalize(mix(np.maximum(evaluate(strength, points), 0), n, tilted))

    return bumped


def normal_map(space: str, uv_map: str, color: Value, strength: Value) -> Texture:
    def mapped(points: Any) -> Array:
        if not isinstance(points, Points):
            return normal(points)
        local, amount = 2 * evaluate(color, points) - 1, evaluate(strength, points)
        if space.startswith("BLENDER"):
            local = local * [[1], [-1], [-1]]
        if space == "TANGENT":
            return _from_tangent_space(points, uv_map, local, amount)
        if space.endswith("OBJECT"):
            local = turn(pick(points.geometry.to_object, points.owner)[:, :3].swapaxes(0, 1), local)
        return normalize(mix(np.maximum(amount, 0), points.normal, normalize(local) * points.side))

    return mapped


def _from_tangent_space(points: Points, uv_map: str, local: Array, amount: Array) -> Array:
    stored = points.attribute(TANGENT + uv_map)
    if stored is None:
        return points.normal
    x, y, z = pick(points.geometry.to_world, points.owner)[:, :3]
    front = points.normal * points.side
    along = tangent_at(points, front, uv_map)
    across = cross(front, along) * np.sign(stored[3] * dot(x, cross(y, z)))
    sideways = amount * (local[0] * along + local[1] * across) * (stored[3] != 0)
    return normalize(sideways + mix(np.clip(amount, 0, 1), 1, local[2]) * front) * points.side
