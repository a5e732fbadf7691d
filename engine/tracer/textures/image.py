"""Reads pictures: filtering, what lies beyond the edge, and the ways to wrap one around."""

from dataclasses import dataclass

import numpy as np

from ..vectors import Array, length, normalize, pick_rows
from .color import srgb_to_linear
from .graph import safe_divide


@dataclass(frozen=True, eq=False)
class Image:
    texels: Array  # (height, width, 4), bottom row first: uint8 or float32
    is_srgb: bool = False
    has_coverage: bool = True  # Premultiplied; False if alpha is just a fourth channel.

    def sample(self, uv: Array, filtering: str, extension: str, premultiply: bool) -> Array:
        """(4, N) linear RGBA. Like Cycles, it filters first and decodes sRGB after."""
        height, width = self.texels.shape[:2]
        uv = np.nan_to_num(uv[:2], posinf=0, neginf=0).clip(-1e9, 1e9)
        columns = taps(uv[0] * width, width, filtering, extension)
        table = self.texels.reshape(-1, 4)
        total = np.zeros((4, uv.shape[1]))
        for row, row_weight in taps(uv[1] * height, height, filtering, extension):
            for column, weight in columns:
                total += pick_rows(table, row * width + column) * (row_weight * weight)
        if self.texels.dtype == np.uint8:
            total /= 255
        if self.has_coverage and not premultiply:
            total[:3] = safe_divide(total[:3], total[3])
        if self.is_srgb:
            total[:3] = srgb_to_linear(total[:3])
        return total


def taps(x: Array, size: int, filtering: str, extension: str) -> list[tuple[Array, Array]]:
    """The texels along one axis that count at x, with their weights."""
    if filtering == "Closest":
        first, weights = np.floor(x), [np.ones(1)]
    else:
        first = np.floor(x - 0.5)
        t = x - 0.5 - first
        weights = [1 - t, t]
        if filtering != "Linear":  # The cubic B-spline.
            s = 1 - t
            first -= 1
            weights = [s**3 / 6, 2 / 3 - t * t * (1 - t / 2), 2 / 3 - s * s * (1 - s / 2), t**3 / 6]
    found = []
    for step, weight in enumerate(weights):
        index = first.astype(int) + step
        if extension == "REPEAT":
            index -= index // size * size  # Several times faster than %.
        elif extension == "MIRROR":
            index = np.minimum(index % (2 * size), (-1 - index) % (2 * size))
        inside = (index >= 0) & (index < size) if extension == "CLIP" else 1
        found.append((np.minimum(np.maximum(index, 0), size - 1), weight * inside))
    return found


def equirectangular(direction: Array) -> Array:
    x, y, z = direction
    return np.stack(
        [0.5 - np.arctan2(y, x) / (2 * np.pi), 0.5 + np.arctan2(z, np.sqrt(x * x + y * y)) / np.pi]
    )


def mirror_ball(direction: Array) -> Array:
    x, y, z = normalize(direction)
    return 0.5 + safe_divide(np.stack([x, z]), 4 * np.sqrt(np.maximum((1 - y) / 2, 0)))


def sphere(place: Array) -> Array:
    x, y, z = centred = 2 * place - 1
    down = np.arccos(np.clip(safe_divide(z, length(centred)), -1, 1))
    return np.stack([0.5 - np.arctan2(x, y) / (2 * np.pi), 1 - down / np.pi])


def tube(place: Array) -> Array:
    return np.stack([sphere(place)[0], place[2]])


def box(place: Array, normal: Array) -> Array:
    """From the side that the object-space normal faces most."""
    x, y, z = place
    sides = [
        [np.where(normal[0] < 0, 1 - y, y), z],
        [np.where(normal[1] > 0, 1 - x, x), z],
        [np.where(normal[2] > 0, 1 - y, y), x],
    ]
    return np.choose(
        np.abs(normal).argmax(axis=0), [np.stack(np.broadcast_arrays(*s)) for s in sides]
    )
