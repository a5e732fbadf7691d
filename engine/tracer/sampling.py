"""Well-spread sample points, and random numbers that depend on the pixel and the seed alone."""

from enum import IntEnum
from functools import lru_cache

import numpy as np

from .paths import Paths
from .vectors import Array, clamp, pick

# The reciprocals of the golden ratio and of the plastic number. Their multiples spread evenly.
_GOLDEN, _PLASTIC = 0.6180339887498949, 0.7548776662466927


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
    steps = np.arange(count, dtype=np.int64)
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


@lru_cache(maxsize=16)
def net(count: int) -> Array:
    """Hammersley's points for a power of two, as (2, count) uint32, to be XORed with a random word.

    Odd strata have their low bits set, which mirrors the word there, so a gradient's mean is exact.
    """
    bits, steps = count.bit_length() - 1, np.arange(count, dtype=np.int64)
    mirrored = sum((steps >> bit & 1) << (bits - 1 - bit) for bit in range(bits))
    strata, width = np.stack([steps, np.asarray(mirrored)]), 2**32 // count
    return (strata * width + strata % 2 * (width - 1)).astype(np.uint32)


def _spread(count: int, index: Array, words: Array) -> Array:
    """Points of a net or a lattice, moved by (2, ...) uint32 words so that each is uniform."""
    if count > 1 and count.bit_count() == 1:
        return (pick(net(count), index) ^ words) * 2.0**-32
    u = pick(lattice(count), index) + words * 2.0**-32
    u -= u >= 1
    return u


def pixel_offsets(pixels: Array, count: int) -> Array:
    """(2, P, count): where the samples lie in each of (2, P) pixels.

    The same spots in every pixel would hit a fine fence always or never. So each pixel moves them,
    by steps that spread evenly along any line, and the errors of neighbours cancel.
    """
    x, y = pixels + 0.5
    steps = np.stack([x * _PLASTIC + y * _GOLDEN, x * _GOLDEN + y * _PLASTIC**2])
    words = np.floor(steps * 2**32).astype(np.int64).astype(np.uint32)
    return _spread(count, np.arange(count, dtype=np.intp)[None], words[..., None])


class Decision(IntEnum):
    """What random numbers are for. Changing one of these changes the noise of saved scenes."""

    ROULETTE = 10  # Plus the number of the lobe.
    ONE_BRANCH = 47
    FAINT_EMITTER = 48
    GATHER = 49
    BODY_OR_LOBE = 50
    BODY = 51
    LOBE = 52
    EMITTER = 100
    WORLD = 101
    LAMP = 102  # Plus twice the lamp's number; one more for the lobe's ray to it.


class Dice:
    """Random numbers for `count` samples in each of some pixels, which lie pixel after pixel.

    For each decision, a pixel's samples get a net or a lattice, shuffled and shifted.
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
        index = pick(order, turn - turn // self._count * self._count)
        return _spread(self._count, index, np.stack([first, second]))


class RunningTotal:
    """Picks one of many intervals by its length."""

    def __init__(self, ends: Array) -> None:
        self._ends = np.append(0, ends)
        self.total = float(self._ends[-1])
        # Where to look first, for each of many equal steps.
        steps = max(2 * len(self._ends), 1 << 14)
        self._scale = steps / max(self.total, 1e-290)
        self._guide = self._search((np.arange(steps + 1) + 0.5) / self._scale).astype(np.int32)

    def invert(self, values: Array) -> tuple[Array, Array]:
        """The interval that holds each value, and how far into it that is."""
        index = pick(self._guide, (values * self._scale).astype(np.intp)).astype(np.intp)
        low, high = pick(self._ends, index), pick(self._ends[1:], index)
        wrong = np.flatnonzero((values < low) | (values >= high))
        index[wrong] = right = self._search(pick(values, wrong))
        low[wrong], high[wrong] = pick(self._ends, right), pick(self._ends[1:], right)
        return index, clamp((values - low) / np.maximum(high - low, 1e-300), 0, 1)

    def _search(self, values: Array) -> Array:
        return clamp(np.searchsorted(self._ends, values, "right") - 1, 0, len(self._ends) - 2)


def power_heuristic(own: Array, other: Array) -> Array:
    """The weight of a sample, when another strategy could have drawn it too (Veach, 1997)."""
    own, other = np.square(np.minimum(own, 1e100)), np.square(np.minimum(other, 1e100))
    return own / (own + other + 1e-300)
