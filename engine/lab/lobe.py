"""A material's lobe as a mesh, and as a small picture for a panel, which cannot draw lines."""

import numpy as np

from ..tracer.scene.material import Material
from ..tracer.vectors import Array
from .curves import polar
from .probe import brdf, direction, hemisphere

_BACKGROUND, _GRID = (0.11, 0.11, 0.11), (0.3, 0.3, 0.3)
_DIFFUSE, _SPECULAR, _OUTLINE, _FIXED = (
    (0.2, 0.45, 0.8),
    (0.95, 0.55, 0.15),
    (1, 1, 1),
    (1, 0.9, 0.2),
)
_DECADES = 3


def lobe_mesh(material: Material, angle: float) -> tuple[Array, Array]:
    """(V, 3) vertices, at most 1 from the origin, and (F, 4) faces, for light from −x."""
    around, l = 96, direction(np.radians(-angle))
    v, _ = hemisphere(l, order=4, around=around)
    diffuse, specular = brdf(material, v, l)
    radius = (diffuse + specular).mean(axis=0)
    index = np.arange(v.shape[1]).reshape(around, -1)
    beside = np.roll(index, -1, axis=0)
    faces = np.stack([index[:, :-1], index[:, 1:], beside[:, 1:], beside[:, :-1]], axis=-1)
    return (v * radius / max(radius.max(), 1e-30)).T, faces.reshape(-1, 4)


def lobe_picture(
    material: Material, angle: float, fixed: str, cosine: bool, log: bool, size: int = 256
) -> tuple[Array, float]:
    """(size, size, RGBA) for display, bottom row first, and the value at the outer ring."""
    curves = polar(material, angle, fixed, cosine)
    peak = max(float(curves.y["sum"].max()), 1e-30)
    y, x = (np.mgrid[:size, :size] + 0.5) / size * 2.1 - np.array([0.5, 1.05])[:, None, None]
    radius, theta, pixel = np.hypot(x, y), np.degrees(np.arctan2(x, y)), 2.1 / size
    picture = np.zeros((size, size, 4), np.float32)

    def paint(color: tuple[float, float, float], outside: Array) -> None:
        """`outside` is the distance from the shape; the last pixel of it is blended."""
        cover = np.clip(0.5 - np.maximum(outside, -y) / pixel, 0, 1)[..., None]
        picture[:] += cover * (np.array([*color, 1]) - picture)

    def distance_to_curve(values: Array) -> Array:
        share = np.maximum(values / peak, 1e-30)
        reach = np.maximum(1 + np.log10(share) / _DECADES, 0) if log else share
        gap = radius - np.interp(theta, curves.x, reach)
        return gap / np.maximum(np.hypot(*np.gradient(gap, pixel)), 1)

    def distance_to_ray(degrees: float) -> Array:
        return np.maximum(radius * np.radians(np.abs(theta - degrees)), radius - 1)

    paint(_BACKGROUND, radius - 1.04)
    for line in [
        *(np.abs(radius - r / 3) for r in (1, 2, 3)),
        *map(distance_to_ray, range(-60, 61, 30)),
    ]:
        paint(_GRID, line - pixel / 3)
    paint(_SPECULAR, distance_to_curve(curves.y["sum"]))
    paint(_DIFFUSE, distance_to_curve(curves.y["diffuse"]))
    paint(_OUTLINE, np.abs(distance_to_curve(curves.y["sum"])) - pixel / 2)
    paint(_FIXED, distance_to_ray(-angle) - pixel)
    return picture, peak
