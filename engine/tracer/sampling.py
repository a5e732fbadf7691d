"""Well-spread sample points, and random numbers that depend on the pixel and the seed alone."""

from enum import IntEnum
from functools import lru_cache

import numpy as np

from .paths import Paths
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


class Decision(IntEnum):
    """What random numbers are for. Changing one of these changes the noise of saved scenes."""

    ROULETTE = 10  # Plus the number of the turn.
    GATHER = 49
    BODY_OR_LOBE = 50
    BODY = 51
    LOBE = 52
    EMITTER = 100
    WORLD = 101
    LAMP = 102  # Plus twice the lamp's number; one more for the lobe's ray to it.


class Dice:
    """Random numbers for `count` samples in each of some pixels, which lie pixel after pixel.

    For each decision, a pixel's samples get the lattice, in an order and with a shift of their own.
    """

    def __init__(self, pixels: Array, count: int, seed: int) -> None:
        self._pixels, self._count, self._seed = pixels, count, seed

    def roll(self, paths: Paths, decision: int) -> Array:
        """(2, N) uniform numbers in [0, 1)."""
        return self.roll_for(paths.sample, paths.history, combine(paths.generation, decision))

    def roll_for(self, sample: Array, history: Array, decision: int) -> Array:
        salt = np.uint32(combine(self._seed, decision))
        x, y = self._pixels.astype(np.uint32)
        by_pixel = scramble(scramble(x + salt) + y)
        first = scramble(pick(by_pixel, sample // self._count) + history)
        second = scramble(first + salt)
        order = np.argsort(scramble(np.arange(self._count, dtype=np.uint32) + salt))
        turn = sample + ((first ^ second) & np.uint32(0xFFFFFF))
        u = pick(pick(lattice(self._count), order), turn - turn // self._count * self._count)
        u += np.stack([first, second]) * 2.0**-32
        u -= u >= 1
        return u


def power_heuristic(own: Array, other: Array) -> Array:
    """The weight of a sample, when another strategy could have drawn it too (Veach, 1997)."""
    own = np.minimum(own, 1e100) ** 2
    return own / (own + np.minimum(other, 1e100) ** 2 + 1e-300)
