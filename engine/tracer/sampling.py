"""Well-spread sample points, and random numbers that depend on the pixel and the seed alone."""

from functools import lru_cache

import numpy as np

from .vectors import Array, pick


def scramble(x: Array) -> Array:
    """A hash of uint32 values, in which every input bit moves every output bit."""
    x = (x ^ x >> np.uint32(16)) * np.uint32(0x7FEB352D)
    x = (x ^ x >> np.uint32(15)) * np.uint32(0x846CA68B)
    return x ^ x >> np.uint32(16)


def combine(first: int, second: int) -> int:
    return int(scramble(np.array([(first * 0x9E3779B1 + second + 1) % 2**32], np.uint32))[0])


@lru_cache(maxsize=16)
def lattice(count: int) -> Array:
    """(2, count) points in the unit square, one in each of `count` columns and rows.

    Point i lies opposite point count − 1 − i, so their mean is the centre.
    """
    steps = np.arange(count)
    golden = round(count * 0.381966)
    strides = [s for s in range(max(golden - 8, 1), golden + 9) if np.gcd(s, count) == 1]

    def closest_pair(stride: int) -> int:
        x, y = steps[1:], steps[1:] * stride % count
        return int(
            (np.minimum(x, count - x) ** 2 + np.minimum(y, count - y) ** 2).min(initial=count**2)
        )

    stride = max(strides, key=closest_pair)
    start = (stride - 1 if stride % 2 else stride - 1 + count) // 2
    return (np.stack([steps, (steps * stride + start) % count]) + 0.5) / count


class Dice:
    """Random numbers for `count` samples in each of some pixels, which lie pixel after pixel.

    For each decision, a pixel's samples get the lattice, in an order and with a shift of their own.
    """

    def __init__(self, pixels: Array, count: int, seed: int) -> None:
        self._pixels, self._count, self._seed = pixels, count, seed

    def roll(self, sample: Array, decision: int) -> Array:
        """(2, N) uniform numbers in [0, 1)."""
        salt = np.uint32(combine(self._seed, decision))
        x, y = self._pixels.astype(np.uint32)
        first = scramble(scramble(x + salt) + y)
        second = scramble(first + salt)
        pixel = sample // self._count
        order = np.argsort(scramble(np.arange(self._count, dtype=np.uint32) + salt))
        turn = (sample + pick(scramble(second) >> np.uint32(8), pixel)) % self._count
        u = pick(pick(lattice(self._count), order), turn)
        u += pick(np.stack([first, second]) * 2.0**-32, pixel)
        u -= u >= 1
        return u


def power_heuristic(own: Array, other: Array) -> Array:
    """The weight of a sample, when another strategy could have drawn it too (Veach, 1997)."""
    own = np.minimum(own, 1e100) ** 2
    return own / (own + np.minimum(other, 1e100) ** 2 + 1e-300)
