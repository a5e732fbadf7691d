"""Within a cell, finds the few faces near a position without looking at the others.

A cell is cut into 16 strips in each of four directions: x, y and both diagonals. Each strip has a
64-bit mask of the faces that reach into it, so the AND of four masks gives the faces whose bounding
octagon may hold a position. The bits are in order of depth. __init__.py has a diagram.
"""

import numpy as np

from ...vectors import Array, pick
from .cells import Cells
from .projected_faces import ProjectedFaces
from .splits import STRIP_BITS

STRIPS = 1 << STRIP_BITS  # In each direction.
BLOCK = 64  # Entries that one mask covers. It equals 4 * STRIPS, so a block's bits form a square.


def strips_at(cells: Cells, position: Array, cell: Array) -> Array:
    """(4, N): which of a block's 4 * STRIPS masks belong to each of (2, N) positions."""
    size_bits = pick(cells.size_bits, cell)
    size = 1 << size_bits
    strips = np.empty((4, len(cell)), np.int32)
    x, y = np.bitwise_and(position, size - 1, out=strips[:2])
    strips[2], strips[3] = (x + y) >> 1, (x - y + size) >> 1
    strips >>= size_bits - STRIP_BITS
    strips += np.arange(0, 4 * STRIPS, STRIPS, dtype=np.int32)[:, None]
    return strips


def strip_masks(
    projected: ProjectedFaces, cells: Cells, cell: Array, block: Array, rank: Array, face: Array
) -> Array:
    """(B, 4 * STRIPS) masks, from each block's `cell` and each entry's `block`, `rank` and `face`.

    It is easy to give each entry a bit for each strip. Transposing a block's 64 x 64 bits then
    gives each strip a bit for each entry.
    """
    first, end = _strip_ranges(projected, cells, cell, block, face)
    words = np.zeros(BLOCK * len(cell), np.uint64)
    words[rank * len(cell) + block] = _ranges_as_bits(first, end)
    _transpose_bits(words)
    return words.view(np.int64).reshape(BLOCK, -1).T


def _strip_ranges(
    projected: ProjectedFaces, cells: Cells, cell: Array, block: Array, face: Array
) -> Array:
    """(2, 4, E): in each direction, an entry's first strip and the one after its last."""
    size_bits, (x, y) = pick(cells.size_bits, cell), pick(cells.corner, cell)
    origin = pick(np.stack([x, y, (x + y) >> 1, (x - y - (1 << size_bits)) >> 1]), block)
    ranges = pick(projected.bounds, face)
    ranges -= origin
    ranges >>= pick(size_bits - STRIP_BITS, block)
    ranges[1] += 1
    return np.minimum(np.maximum(ranges, 0, out=ranges), STRIPS, out=ranges)


def _ranges_as_bits(first: Array, end: Array) -> Array:
    """(E,) uint64 from (4, E) ranges: 16 bits for each direction, set from `first` up to `end`."""
    bits = 1 << end
    bits -= 1 << first
    low, high = (bits[::2] | bits[1::2] << STRIPS).view(np.uint32).astype(np.uint64)
    return low | high << np.uint64(32)


def _transpose_bits(words: Array) -> None:
    """In 64 rows of words, swap bit i of row j with bit j of row i: halves, quarters and so on."""
    for half in (32, 16, 8, 4, 2, 1):
        upper, lower = words.reshape(32 // half, 2, -1).swapaxes(0, 1)
        swapped = upper >> np.uint64(half)
        swapped ^= lower
        swapped &= np.uint64((2**64 - 1) // (2**half + 1))  # The low half of each group of bits.
        lower ^= swapped
        swapped <<= np.uint64(half)
        upper ^= swapped
