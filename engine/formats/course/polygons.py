"""Cuts polygons and cones into triangles. A shape is (T, 3 corners, 3), or 6 with normals."""

import numpy as np

from ...tracer.vectors import Array, column, perpendiculars

CONE_SIDES = 64


def cut_polygon(corners: Array) -> Array:
    """(N, 3 or 6) corners of a flat polygon, which may be concave."""
    count = len(corners)
    fan = np.array([(0, each, each + 1) for each in range(1, count - 1)])
    if count == 3:
        return corners[fan]
    places = corners[:, :3] - corners[0, :3]
    normal = np.cross(places, np.roll(places, -1, axis=0)).sum(axis=0)  # Newell's.
    # Seen along the normal's greatest axis, as complex numbers, the corners run counter-clockwise.
    axis = int(np.abs(normal).argmax())
    flat = places[:, axis - 2] + 1j * places[:, axis - 1] * np.sign(normal[axis])
    is_convex = (_turn(np.roll(flat, 1), flat, np.roll(flat, -1)) >= 0).all()
    return corners[fan if is_convex else _ears(flat)]


def _turn(a: Array, b: Array, c: Array) -> Array:
    """Above 0 where the way from a over b to c turns left."""
    return (np.conj(b - a) * (c - a)).imag


def _ears(flat: Array) -> Array:
    """Ear clipping: cut off a convex corner that holds no other, until a triangle is left."""
    left, triangles = list(range(len(flat))), []
    place = failures = 0
    while len(left) > 2:
        place %= len(left)
        ear = left[place - 1], left[place], left[(place + 1) % len(left)]
        # An outline that crosses itself may have no ear, and must end all the same.
        if failures >= len(left) or _is_ear(flat[list(ear)], flat[left]):
            triangles.append(ear)
            del left[place]
            failures *= failures >= len(left)
        else:
            place, failures = place + 1, failures + 1
    return np.array(triangles)


def _is_ear(ear: Array, corners: Array) -> bool:
    a, b, c = ear
    if (turn := _turn(a, b, c)) <= 0:
        return bool(turn == 0)
    others = corners[(corners != a) & (corners != b) & (corners != c)]
    sides = _turn(a, b, others), _turn(b, c, others), _turn(c, a, others)
    return not (np.min(sides, axis=0, initial=np.inf) >= 0).any()


def cut_cone(base: Array, base_radius: float, apex: Array, apex_radius: float) -> Array:
    """Without caps, and with the true cone's normals."""
    height = np.linalg.norm(apex - base)
    axis = (apex - base) / height
    across = perpendiculars(column(axis))[0].ravel()
    angle = 2 * np.pi * np.arange(CONE_SIDES) / CONE_SIDES
    outward = np.outer(np.cos(angle), across) + np.outer(np.sin(angle), np.cross(axis, across))
    slope = base_radius - apex_radius
    normal = (outward * height + axis * slope) / np.hypot(height, slope)
    low = np.hstack([base + base_radius * outward, normal])
    high = np.hstack([apex + apex_radius * outward, normal])
    next_low, next_high = np.roll(low, -1, axis=0), np.roll(high, -1, axis=0)
    halves = [np.stack([low, next_low, high], axis=1)] * bool(base_radius)
    halves += [np.stack([next_low, next_high, high], axis=1)] * bool(apex_radius)
    return np.concatenate(halves)
