"""Well-spread sample points, and random numbers that depend on the pixel and the seed alone."""

from enum import IntEnum
from functools import lru_cache

import numpy as np

from .paths import Paths
from .vectors import Array, clamp, pick

_BENT = range(9, 65)  # Fewer points gain nothing, and more too little for the time it takes.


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
def pixel_pattern(count: int) -> Array:
    """The lattice, bent so that it measures the area behind a straight edge better.

    Seen along any direction, the points are moved toward even shares of the square (Paulin and
    others, 2020). Level and upright edges are the most common, so those count most.
    """
    if count not in _BENT:
        return lattice(count)
    angles = np.append((np.arange(24) + 0.37) * np.pi / 24, [0, np.pi / 2] * 4)
    directions = np.stack([np.cos(angles), np.sin(angles)])
    square = lattice(256 * count) - 0.5
    shares = np.sort(np.einsum("id,in->dn", directions, square)).reshape(32, count, -1)
    wanted, points = np.median(shares, axis=2), lattice(count) - 0.5
    for _ in range(20):
        seen = np.einsum("id,in->dn", directions, points)
        moves = np.take_along_axis(wanted, seen.argsort().argsort(), axis=1) - seen
        points = points + np.einsum("id,dn->in", directions, moves) / 16
    return 0.5 + np.round((points - points[:, ::-1]) * 512) / 1024  # The same on every machine.


@lru_cache(maxsize=16)
def net(count: int) -> Array:
    """Hammersley's points for a power of two, as (2, count) uint32, to be XORed with a random word.

    Odd strata have their low bits set, which mirrors the word there, so a gradient's mean is exact.
    """
    bits, steps = count.bit_length() - 1, np.arange(count, dtype=np.int64)
    mirrored = sum((steps >> bit & 1) << (bits - 1 - bit) for bit in range(bits))
    strata, width = np.stack([steps, np.asarray(mirrored)]), 2**32 // count
    return (strata * width + strata % 2 * (width - 1)).astype(np.uint32)


class Decision(IntEnum):
    """What random numbers are for. Changing one of these changes the noise of saved scenes."""

    ROULETTE = 10  # Plus the number of the turn.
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
        if self._count > 1 and self._count.bit_count() == 1:
            points = pick(pick(net(self._count), order), turn & self._count - 1)
            return (points ^ np.stack([first, second])) * 2.0**-32
        u = pick(pick(lattice(self._count), order), turn - turn // self._count * self._count)
        u += np.stack([first, second]) * 2.0**-32
        u -= u >= 1
        return u


class RunningTotal:
    """Picks one of many intervals by its length."""

    def __init__(self, ends: Array) -> None:
        self._ends = np.append(0, ends)
        self.total = float(self._ends[-1])
        # Where to look first, for each of many equal steps (Chen and Asau, 1974).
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
