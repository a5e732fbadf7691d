"""How finely a crowded cell is cut.

Cut k + 1 ways a side, a face of width w, height h and area a (as shares of the cell) is listed
about 1 + k (w + h) + k² a times. Each such entry costs the build; each face that a ray meets in
vain costs the ray.
"""

from dataclasses import dataclass

import numpy as np

from ...vectors import Array, pick
from ...work import Steps, spans
from .projected_faces import BITS

STRIP_BITS = 4  # A cell is at least 2**STRIP_BITS wide; see strips.py.
_MORE_ENTRIES = 0.5, 1.5  # That a split may add for each one that it has: few rays, and many.
_DEEP_STACK = 32  # Layers.
_MOST_ENTRIES = 6_000_000  # That thin triangles may add.
_ENTRY_PRICE = 1.5  # In faces that the rays of a pixel meet in vain.
_CELL_PRICE = 0.5  # In entries.


@dataclass(frozen=True)
class Census:
    """Sums over the faces of each crowded cell, in shares of the cell."""

    size_bits: Array
    count: Array
    span: Array  # w + h
    area: Array
    long_span: Array  # Of the long faces alone,
    gaps: Array  # and what they leave empty of their boxes.


def take_census(
    count: Array, size_bits: Array, cell: Array, boxes: Array, thickness: Array
) -> Steps[Census]:
    """The first two are by cell, with a count of 0 unless it is crowded; the others by entry."""
    crowded, numbers = np.flatnonzero(count), np.cumsum(count > 0, dtype=np.intp) - 1
    size, sums = 2.0 ** size_bits[crowded], np.zeros((4, len(crowded)))
    for part in spans(len(cell), 1 << 17):
        number = pick(numbers, cell[part])
        width, height = (boxes[2:, part] - boxes[:2, part]).astype(np.float32)
        span, box = width + height, width * height
        area, is_long = np.minimum(box, thickness[part] * span), span > pick(size / 32, number)
        for total, each in zip(
            sums, (span, area, span * is_long, (box - area) * is_long), strict=True
        ):
            total += np.bincount(number, each, len(total)) if len(total) > 1 else each.sum()
        yield
    return Census(size_bits[crowded], count[crowded], *sums / [size, size**2, size, size**2])


def finest_split(census: Census, rays: int, faces: int) -> Array:
    """Each cell gets 2**bits children a side."""
    side = np.maximum(_for_small_faces(census, rays, faces), _for_thin_faces(census, rays))
    bits = np.minimum(np.log2(np.maximum(side, 1)), census.size_bits - STRIP_BITS)
    # A cell that its faces cover is no less crowded for being split.
    return bits * ((census.size_bits == BITS) | (census.area < 0.5 * census.count))


def _for_small_faces(census: Census, rays: int, faces: int) -> Array:
    """As fine as a budget of entries allows, which leaves cells a few faces wide."""
    span, area, is_root = census.span, census.area, census.size_bits == BITS
    # Work that the rays repay; more of it in a deep stack, whose depths fine cells tell apart.
    spare = rays / np.where(area > _DEEP_STACK, 3, 64) * is_root
    budget = np.clip(rays / faces / 6, *_MORE_ENTRIES) * census.count + spare
    side = 1 + 2 * budget / (span + np.sqrt(span**2 + 4 * area * budget) + 1e-9)
    return np.minimum(side, np.sqrt(census.count / np.where(is_root, 1, 4) + spare))


def _for_thin_faces(census: Census, rays: int) -> Array:
    """Strips see only a face's octagon, which a long thin one leaves empty. Finer cells help."""
    if census.count.sum() > _MOST_ENTRIES / 2:
        return np.ones(1)
    k = 2.0 ** np.arange(11.0)[:, None]
    entries = k * census.span + k * k * (census.area + _CELL_PRICE)
    # A ray ends in the first layer that it hits.
    in_vain = np.minimum(census.gaps, census.long_span / k) / np.maximum(census.area, 1)
    cost = in_vain * rays * 4.0 ** (census.size_bits - BITS) + _ENTRY_PRICE * entries
    fits = entries <= _MOST_ENTRIES * census.count / census.count.sum()
    return 2.0 ** np.where(fits, cost, np.inf).argmin(axis=0)
