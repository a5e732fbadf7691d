"""Within a cell, finds the few faces near a spot without looking at the others.

A cell is cut into 16 strips in each of four directions: across, up and both diagonals. Each strip
has a set, as the bits of one word, of the cell's faces that reach into it. The faces whose
octagon holds a spot are then the AND of four words; and since the bits are in order of depth, the
lowest one is the nearest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...vectors import Array, count_up, pick
from ...work import Steps, spans
from ..faces import Faces
from ..projection import Projection
from ..rays import MISS
from .cells import Cells, subdivide
from .projected_faces import MARGIN, Outlines, project
from .splits import STRIP_BITS

BLOCK = 64  # Entries a word; also the strips of all four directions.
STRIPS = 1 << STRIP_BITS
FEW, MANY = -2, -3
_MOST_FEW = 6  # So short a list is read as it is, and gets no strips.
_BLOCKS_AT_ONCE = 2048


@dataclass(frozen=True)
class Grid:
    """C cells, whose E entries lie in B blocks."""

    matrix: Array  # (4, 4) from the world to picture coordinates
    is_parallel: bool
    cells: Cells
    only_triangle: Array  # (C,) or MISS if it has none, FEW, or MANY if it has blocks
    count: Array  # (C,) of its entries
    first_entry: Array  # (C,)
    first_block: Array  # (C,)
    members: Array  # (B * 4 * STRIPS,) int64, by block, direction and strip
    triangle: Array  # (F,) each face's first
    instance: Array | None  # (F,)
    sieves: Array  # (F, 8)
    face: Array  # (E,)
    near: Array  # (E,) float32, no more than the face's least depth in the cell
    slopes: Array | None  # (2, C) of the plane that each cell's depths are measured from

    def depth_limits(self, place: Array, cell: Array, deepest: Array) -> Callable[[Array], Array]:
        """Looks up rays' current `deepest`, measured as their cells measure `near`."""
        if self.slopes is None:
            return partial(pick, deepest)
        middle = pick(self.cells.corner, cell) + (1 << pick(self.cells.size_bits, cell) - 1)
        rises = pick(self.slopes, cell) * (place - middle)
        shift = rises.sum(axis=0) - MARGIN * np.abs(pick(self.slopes, cell)).sum(axis=0)

        def limits(ray: Array) -> Array:
            if self.is_parallel:
                return pick(deepest, ray) - pick(shift, ray)
            with np.errstate(all="ignore"):
                return 1 / np.maximum(1 / pick(deepest, ray) + pick(shift, ray), 0)

        return limits

    def strips_at(self, place: Array, cell: Array) -> Array:
        """(4, N): where in a block's `members` the four strips of each (2, N) place are."""
        size_bits = pick(self.cells.size_bits, cell)
        size = 1 << size_bits
        strips = np.empty((4, len(cell)), np.int32)
        x, y = np.bitwise_and(place, size - 1, out=strips[:2])
        strips[2], strips[3] = (x + y) >> 1, (x - y + size) >> 1
        strips >>= size_bits - STRIP_BITS
        strips += np.arange(0, 4 * STRIPS, STRIPS, dtype=np.int32)[:, None]
        return strips

    def members_at(self, block: Array, strips: Array) -> Array:
        words = pick(self.members, block * (4 * STRIPS) + strips)
        return words[0] & words[1] & words[2] & words[3]


def build_grid(faces: Faces, view: Projection, rays: int) -> Steps[Grid | None]:
    """None if no triangle is in view."""
    outlines = yield from project(faces, view)
    if outlines is None:
        return None
    cells, cell, outline = yield from subdivide(outlines, rays)
    if not len(cell):
        return None
    near, slopes = yield from _least_depths(outlines, cells, cell, outline)
    if not view.is_parallel:
        near = -1 / np.minimum(near, -1e-30)  # From −1/W to the plain distance ahead.
    cell, near, outline = yield from _sorted(cell, near, outline)

    count = np.bincount(cell, minlength=len(cells.size_bits))
    starts = np.cumsum(count, dtype=np.intp) - count
    front = pick(outline, np.minimum(starts, len(outline) - 1))
    triangle, instance = outlines.faces.triangle, outlines.faces.instance
    is_lone = (count == 1) & ~pick(outlines.is_quad, front) & (instance is None)
    only_triangle = np.select(
        [count == 0, is_lone, count > _MOST_FEW], [MISS, pick(triangle, front), MANY], FEW
    )
    block_count = (count + BLOCK - 1) // BLOCK * (count > _MOST_FEW)
    owner, number = count_up(block_count)
    first_entry = starts[owner] + number * BLOCK
    sizes = np.minimum(count[owner] - number * BLOCK, BLOCK)
    members = np.empty((len(owner), 4 * STRIPS), np.int64)
    for span in spans(len(owner), _BLOCKS_AT_ONCE):
        block, rank = count_up(sizes[span])
        listed = pick(outline, pick(first_entry[span], block) + rank)
        members[span] = _members(outlines, cells, owner[span], block, rank, listed)
        yield
    return Grid(
        outlines.matrix,
        view.is_parallel,
        cells,
        only_triangle,
        count,
        starts,
        np.cumsum(block_count, dtype=np.intp) - block_count,
        members.ravel(),
        triangle.astype(np.int32),
        None if instance is None else instance.astype(np.int32),
        outlines.sieves,
        outline.astype(np.int32),
        np.append(near, near[-1:]),  # An empty word points one past its block's first entry.
        slopes,
    )


def _sorted(cell: Array, near: Array, outline: Array) -> Steps[tuple[Array, Array, Array]]:
    """By cell, then by depth. All three go into one integer, which sorts far faster than an index.

    The depth gets the bits that are left over, and is rounded down to fit.
    """
    outline_bits = int(outline.max()).bit_length()
    depth_bits = min(63 - outline_bits - int(cell.max()).bit_length(), 32)
    bits = _flip((near - 2e-7 * np.abs(near)).clip(-1e38, 1e38).astype(np.float32).view(np.int32))
    key = (
        (cell.astype(np.int64, copy=False) << depth_bits)
        + (bits >> (32 - depth_bits))
        + (1 << depth_bits - 1)
    )
    key <<= outline_bits
    key |= outline
    yield
    key.sort()
    yield
    outline = key & ((1 << outline_bits) - 1)
    key >>= outline_bits
    bits = ((key << (32 - depth_bits)) - (1 << 31)).astype(np.int32)
    return key >> depth_bits, _flip(bits).view(np.float32), outline


def _flip(bits: Array) -> Array:
    """Makes the bits of float32s into integers in the same order, and back."""
    return bits ^ (bits >> 31 & 0x7FFFFFFF)


def _least_depths(
    outlines: Outlines, cells: Cells, cell: Array, outline: Array
) -> Steps[tuple[Array, Array | None]]:
    """Each entry's least Z/W in its cell, and the cells' slopes if any has one.

    A floor is near somewhere; what counts is how near it comes within each cell. And in a stack of
    slanted planes, depth is measured from the slope of the first, or all would seem to overlap.
    """
    near = pick(outlines.near, outline)
    (left, bottom), (right, top) = outlines.reach[:, :2]
    extent = pick(np.maximum(right - left, top - bottom) * ~outlines.is_quad, outline)
    large = np.flatnonzero(extent >> pick(cells.size_bits, cell) > 1)
    is_large = np.zeros(len(outlines.faces), bool)
    is_large[outline[large]] = True
    distinct, which = (
        np.flatnonzero(is_large),
        pick(np.cumsum(is_large, dtype=np.intp) - 1, outline[large]),
    )
    parts = [outlines.lines(distinct[span])[3] for span in spans(len(distinct), 1 << 15)]
    planes = np.hstack([np.zeros((3, 0)), *parts])
    yield

    half, owner = 2.0 ** (cells.size_bits - 1), pick(cell, large)
    (a, b, c), (x, y) = pick(planes, which), pick(cells.corner + half, owner)
    slopes, reach = None, pick(half + MARGIN, owner)
    with np.errstate(all="ignore"):
        middle = a * x + b * y + c
        is_wide = pick(outlines.thickness, outline[large]) > reach
        is_stack = np.bincount(owner, is_wide, len(half)) > BLOCK
        if is_stack.any():
            slopes = np.zeros((2, len(half)))
            stacked = np.flatnonzero(is_stack[owner] & is_wide & np.isfinite(middle))
            stacked = stacked[np.argsort(-middle[stacked])]  # The nearest is written last.
            slopes[:, owner[stacked]] = a[stacked], b[stacked]
            near -= pick(np.abs(slopes).sum(axis=0) * (half + MARGIN), cell)
            a, b = a - slopes[0, owner], b - slopes[1, owner]
        least = middle - (np.abs(a) + np.abs(b)) * reach
    near[large] = np.fmax(near[large], np.where(least < np.inf, least, np.nan))
    yield
    return near, slopes


def _members(
    outlines: Outlines, cells: Cells, cell: Array, block: Array, rank: Array, outline: Array
) -> Array:
    """(blocks, 4 * STRIPS) words: for each entry the strips that it reaches, transposed."""
    size_bits, (x, y) = pick(cells.size_bits, cell), pick(cells.corner, cell)
    origin = pick(np.stack([x, y, (x + y) >> 1, (x - y - (1 << size_bits)) >> 1]), block)
    reach = pick(outlines.reach, outline)
    reach -= origin
    reach >>= pick(size_bits - STRIP_BITS, block)
    reach[1] += 1
    first, beyond = 1 << np.minimum(np.maximum(reach, 0, out=reach), STRIPS, out=reach)
    beyond -= first
    halves = (beyond[::2] | beyond[1::2] << STRIPS).view(np.uint32).astype(np.uint64)

    words = np.zeros(BLOCK * len(cell), np.uint64)
    words[rank * len(cell) + block] = halves[0] | halves[1] << np.uint64(32)
    _transpose_bits(words)
    return words.view(np.int64).reshape(BLOCK, -1).T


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
