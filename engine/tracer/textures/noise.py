"""Perlin's and Worley's noises, with the scale and range that Cycles gives them."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from ..vectors import Array, column, dot, largest, length, normalize, pick
from .graph import mix

# Perlin's (2002) twelve edges of a cube, padded to sixteen.
_GRADIENTS = np.array(
    [
        [1, -1, 1, -1, 1, -1, 1, -1, 0, 0, 0, 0, 1, 0, -1, 0],
        [1, 1, -1, -1, 0, 0, 0, 0, 1, -1, 1, -1, 1, -1, 1, -1],
        [0, 0, 0, 0, 1, 1, -1, -1, 1, 1, -1, -1, 0, 1, 0, -1],
    ],
    np.float32,
)
_TO_UNIT_RANGE = 0.982


def hash_cells(x: Array, y: Array, z: Array) -> Array:
    """Jenkins' lookup3 of three uint32 arrays."""
    words = [each + np.uint32(0xDEADBEEF + 25) for each in (x, y, z)]
    for step, turn in enumerate((14, 11, 25, 16, 4, 14, 24)):
        target, other = (step + 2) % 3, words[(step + 1) % 3]
        turned = other << np.uint32(turn) | other >> np.uint32(32 - turn)
        words[target] = (words[target] ^ other) - turned
    return words[2]


def _cells(place: Array) -> tuple[Array, Array]:
    """The lattice cell as uint32, and the place within it."""
    place = np.nan_to_num(place).clip(-2e9, 2e9)
    corner = np.floor(place)
    return corner.astype(np.int32).view(np.uint32), place - corner


def random_vectors(cell: Array) -> Array:
    """(3, N) in [0, 1), from (3, N) uint32."""
    bits = hash_cells(*cell)
    return np.stack([bits >> np.uint32(shift) & np.uint32(1023) for shift in (0, 11, 22)]) / 1024


def perlin(place: Array) -> Array:
    """Within ±1."""
    cell, within = _cells(place)
    within = within.astype(np.float32)
    fade = within * within * within * (within * (within * 6 - 15) + 10)
    total = np.zeros(place.shape[1], np.float32)
    for corner in product((0, 1), repeat=3):
        gradient = pick(_GRADIENTS, hash_cells(*(cell + np.array(corner, np.uint32)[:, None])) & 15)
        x, y, z = (fade[axis] if far else 1 - fade[axis] for axis, far in enumerate(corner))
        total += x * y * z * dot(gradient, within - np.array(corner, np.float32)[:, None])
    return total.astype(float) * _TO_UNIT_RANGE


def fractal(
    place: Array, detail: Array, roughness: Array, lacunarity: Array, in_unit_range: bool = True
) -> Array:
    """Octaves of Perlin's noise; a fraction of `detail` fades the last one in."""
    detail, roughness = np.clip(detail, 0, 15), np.maximum(roughness, 0)
    total = reach = result = np.zeros(())
    for octave in range(int(np.ceil(detail.max())) + 1):
        amplitude = roughness**octave
        total, reach = total + amplitude * perlin(place * lacunarity**octave), reach + amplitude
        so_far = 0.5 + total / (2 * reach) if in_unit_range else total
        result = mix(np.clip(detail - octave + 1, 0, 1), result, so_far)
    return result


def elsewhere(number: int) -> Array:
    """An offset at which the noise is unrelated."""
    return 100 + 100 * random_vectors(np.full((3, 1), number, np.uint32))


def distort(place: Array, amount: Array) -> Array:
    if not amount.any():
        return place
    return place + amount * np.stack([perlin(place + elsewhere(axis)) for axis in range(3)])


METRICS: dict[str, Callable[[Array, Array], Array]] = {
    "EUCLIDEAN": lambda a, _: length(a),
    "MANHATTAN": lambda a, _: np.abs(a).sum(axis=0),
    "CHEBYCHEV": lambda a, _: largest(np.abs(a)),
    "MINKOWSKI": lambda a, p: (np.abs(a) ** p).sum(axis=0) ** (1 / p),
}


def _seeds(place: Array, randomness: Array, axes: int) -> Iterator[tuple[Array, Array]]:
    """For each neighbouring cell, the way from the place to its seed, and the seed's colour."""
    cell, within = _cells(place)
    used = column(np.arange(3) < axes)
    for step in product(*[(-1, 0, 1) if axis < axes else (0,) for axis in range(3)]):
        color = random_vectors(cell + np.array(step, np.int32).view(np.uint32)[:, None])
        yield (column(step) + color * np.clip(randomness, 0, 1) - within) * used, color


def voronoi(
    feature: str,
    metric: str,
    axes: int,
    place: Array,
    randomness: Array,
    exponent: Array,
    blur: Array,
) -> tuple[Array, Array, Array]:
    """The feature's distance, and its seed's colour and place."""
    first = second = np.full((7, place.shape[1]), 1e9)  # Distance, colour, the way there.
    smooth, blur = first, np.clip(blur / 2, 1e-6, 0.5)
    for way, color in _seeds(place, randomness, axes):
        seed = np.vstack(np.broadcast_arrays(METRICS[metric](way, exponent), color, way))[2:]
        if feature == "F2":
            second = np.where(
                seed[0] < first[0], first, np.where(seed[0] < second[0], seed, second)
            )
        if feature == "SMOOTH_F1":
            h = np.clip(0.5 + (smooth[0] - seed[0]) / (2 * blur), 0, 1)
            h = h * h * (3 - 2 * h)
            smooth = smooth * (1 - h) + seed * h
            smooth[0] -= blur * h * (1 - h)
        first = np.where(seed[0] < first[0], seed, first)

    found = {"F2": second, "SMOOTH_F1": smooth}.get(feature, first)
    distance, nearest = found[0], first[4:]
    if feature in ("DISTANCE_TO_EDGE", "N_SPHERE_RADIUS"):
        distance = np.full_like(distance, 8)
        for way, _ in _seeds(place, randomness, axes):
            apart = length(way - nearest)
            to_edge = dot((way + nearest) / 2, normalize(way - nearest))
            candidate = to_edge if feature == "DISTANCE_TO_EDGE" else apart / 2
            distance = np.where(apart > 0.01, np.minimum(distance, candidate), distance)
    return distance, found[1:4], place + found[4:]


def white(place: Array) -> Array:
    return random_vectors(np.ascontiguousarray(place, np.float32).view(np.uint32))
