"""Sorts projected triangles into the cells of a grid, and crowded cells into grids of their own."""

from dataclasses import dataclass

import numpy as np

from ..vectors import Array, count_up, pick
from ..work import Steps, spans
from .projection import BITS, MARGIN, Outlines, Projection, project
from .soup import Soup

STRIPE_BITS = 4  # Within a cell, an entry notes which of 16 columns and 16 rows it touches.
_CROWDED = 24
_MOST_LEVELS = 6
_BATCH = 1 << 15

_STRIPES = np.arange(1 << STRIPE_BITS)
_STRIPE_RUNS = ((2 << _STRIPES) - (1 << _STRIPES[:, None])).astype(np.uint32).ravel()


@dataclass(frozen=True)
class Grid:
    """A tree of C square cells, and E entries that list the triangles in its leaves."""

    matrix: Array  # (4, 4) from the world to picture coordinates
    levels: int
    size_bits: Array  # (C,) a cell is 2**size_bits wide
    split_bits: Array  # (C,) and has 2**split_bits children a side; 0 for a leaf
    first_child: Array  # (C,) a leaf is its own
    first_entry: Array  # (C + 1,)
    triangle: Array  # (E,) nearest first within a cell
    near: Array  # (E,) float32, no more than the triangle's least depth in the cell
    stripes: Array  # (E,) uint32, columns in the low half and rows in the high


@dataclass(frozen=True)
class _Level:
    """The cells at one depth of the tree, and which outline lies in which."""

    corner: Array  # (2, C) int32
    size_bits: Array  # (C,) int32
    cell: Array  # (E,)
    outline: Array  # (E,)

    def local_boxes(self, outlines: Outlines, entries: Array | slice) -> Array:
        """(4, N) boxes of some entries, cut to their cell and measured from its corner."""
        cell = self.cell[entries]
        box = pick(outlines.box, self.outline[entries]).reshape(2, 2, -1) - pick(self.corner, cell)
        np.maximum(box, 0, out=box)
        return np.minimum(box, (1 << pick(self.size_bits, cell)) - 1, out=box).reshape(4, -1)


def build_grid(soup: Soup, triangles: Array, view: Projection, rays: int) -> Steps[Grid | None]:
    """The more `rays` are to come, the finer the grid that pays. None if it would be empty."""
    outlines = project(soup, triangles, view)
    if outlines is None:
        return None
    yield
    count = len(outlines.triangle)
    level = _Level(
        np.zeros((2, 1), np.int32), np.int32([BITS]), np.zeros(count, int), np.arange(count)
    )
    cells, entries, first = [], [], 0
    for depth in range(_MOST_LEVELS + 1):
        split_bits = np.zeros_like(level.size_bits)
        if depth < _MOST_LEVELS and len(level.cell) < 8 * count + rays:
            split_bits = _choose_splits(outlines, level, rays)
        yield
        children = np.where(split_bits > 0, 1 << 2 * split_bits, 0)
        offset = np.cumsum(children) - children
        own = np.arange(len(children))
        cells.append(
            (level.size_bits, split_bits, first + np.where(children, len(own) + offset, own))
        )
        moves = pick(split_bits > 0, level.cell)
        stay = np.flatnonzero(~moves)
        for span in spans(len(stay), _BATCH):
            entries.append(_leaf_entries(outlines, level, stay[span], first))
            yield
        first += len(own)
        if not moves.any():
            break
        level = yield from _descend(outlines, level, np.flatnonzero(moves), split_bits, offset)
    if not entries:
        return None

    cell, triangle, near, stripes = (np.concatenate(part) for part in zip(*entries, strict=True))
    bits = near.view(np.int32)
    order = np.argsort((cell << 32) + (bits ^ (bits >> 31 & 0x7FFFFFFF)))  # Floats, as integers.
    yield
    first_entry = np.concatenate([[0], np.cumsum(np.bincount(cell, minlength=first))])
    size_bits, split_bits, first_child = (np.concatenate(part) for part in zip(*cells, strict=True))
    return Grid(
        outlines.matrix,
        depth,
        size_bits,
        split_bits,
        first_child.astype(np.int32),
        first_entry,
        *(pick(values, order) for values in (triangle, near, stripes)),
    )


def _choose_splits(outlines: Outlines, level: _Level, rays: int) -> Array:
    """For each cell, the finest split whose entries stay within a budget.

    Cut k + 1 ways a side, a triangle of width w, height h and area a (as shares of the cell) is
    listed about 1 + k (w + h) + k² a times. So cells end up about as large as their triangles.
    """
    cells = len(level.size_bits)
    count = np.bincount(level.cell, minlength=cells)
    is_root = level.size_bits[0] == BITS
    crowded = (count > _CROWDED) | is_root
    entries = np.flatnonzero(pick(crowded, level.cell))
    cell = pick(level.cell, entries)
    box = level.local_boxes(outlines, entries).astype(np.float32)
    width, height = box[2] - box[0], box[3] - box[1]
    thickness = pick(outlines.thickness, pick(level.outline, entries))
    size = 2.0**level.size_bits
    span = np.bincount(cell, width + height, cells) / size
    area = np.bincount(cell, np.minimum(width * height, thickness * (width + height)), cells)
    area = area / size**2

    # Work that the rays repay, shared out among the crowded cells.
    spare = count * (rays / 32 / max(len(entries), 1))
    extra = 1.5 * count + spare
    k = 2 * extra / (span + np.sqrt(span**2 + 4 * area * extra) + 1e-9)
    side = np.minimum(k + 1, np.sqrt(count / 2 + spare * is_root))
    bits = np.minimum(np.log2(np.maximum(side, 1)), level.size_bits - STRIPE_BITS).astype(np.int32)
    # A cell that its triangles cover is no less crowded for being split.
    return bits * (crowded & (is_root | (area < 0.5 * count)))


def _descend(
    outlines: Outlines, level: _Level, entries: Array, split_bits: Array, offset: Array
) -> Steps[_Level]:
    """Make the children of the cells that split, and hand `entries` down to them."""
    parents = np.flatnonzero(split_bits)
    parent, number = count_up(1 << 2 * split_bits[parents])
    parent = pick(parents, parent)
    bits = pick(split_bits, parent)
    size_bits = pick(level.size_bits, parent) - bits
    place = np.stack([number & ((1 << bits) - 1), number >> bits]).astype(np.int32)
    corner = pick(level.corner, parent) + (place << size_bits)

    cells, outline = [], []
    for span in spans(len(entries), _BATCH):
        entry, row, left, right = _rows(outlines, level, entries[span], split_bits)
        cell = pick(level.cell, entry)
        run, step = count_up(np.maximum(right - left + 1, 0))
        cells.append(pick(pick(offset, cell) + (row << pick(split_bits, cell)) + left, run) + step)
        outline.append(pick(pick(level.outline, entry), run))
        yield
    return _Level(corner, size_bits, np.concatenate(cells), np.concatenate(outline))


def _rows(
    outlines: Outlines, level: _Level, entries: Array, split_bits: Array
) -> tuple[Array, Array, Array, Array]:
    """Each row of children that an entry touches: the entry, the row, its first and last column."""
    cell = pick(level.cell, entries)
    shift = pick(level.size_bits - split_bits, cell)
    left, bottom, right, top = level.local_boxes(outlines, entries) >> shift
    is_large = (right - left) * (top - bottom) > 3
    owner, row = count_up(top - bottom + 1)
    row += pick(bottom, owner)
    left, right = pick(left, owner), pick(right, owner)

    # A box is a good outline for a small triangle; a large one is cut to its edges.
    if is_large.any():
        edges = outlines.lines(level.outline[entries[is_large]])[:3]
        rows = np.flatnonzero(pick(is_large, owner))
        large = pick(owner, rows)
        x, y = pick(level.corner, cell[large])
        size = 2.0 ** shift[large]
        edges = pick(edges, pick(np.cumsum(is_large) - 1, large))
        low, high = _extent_in_band(edges, y + row[rows] * size, size)
        left[rows] = np.clip((low - x) / size, left[rows], right[rows] + 1)
        right[rows] = np.floor(np.clip((high - x) / size, -1, right[rows]))
    return pick(entries, owner), row, left, right


def _extent_in_band(edges: Array, bottom: Array, height: Array) -> tuple[Array, Array]:
    """The range of x in which all three edges can be positive, within a horizontal band."""
    a, b, c = edges.swapaxes(0, 1)
    best = b * (bottom + height / 2) + np.abs(b) * (height / 2 + MARGIN) + c
    with np.errstate(all="ignore"):
        crossing = -best / a
    low = np.where(a > 0, crossing, np.where((a == 0) & (best < 0), np.inf, -np.inf))
    return low.max(axis=0) - MARGIN, np.where(a < 0, crossing, np.inf).min(axis=0) + MARGIN


def _leaf_entries(
    outlines: Outlines, level: _Level, entries: Array, first_cell: int
) -> tuple[Array, Array, Array, Array]:
    """The cell, triangle, least depth and stripes of entries that go no deeper."""
    cell, outline = pick(level.cell, entries), pick(level.outline, entries)
    size_bits = pick(level.size_bits, cell)
    box = level.local_boxes(outlines, entries) >> (size_bits - STRIPE_BITS)
    columns, rows = pick(_STRIPE_RUNS, (box[:2] << STRIPE_BITS) + box[2:])
    stripes = columns | rows << np.uint32(16)

    # A floor is near somewhere; what counts is how near it comes within this cell.
    near = pick(outlines.near, outline)
    wide = np.flatnonzero(stripes == np.uint32(0xFFFFFFFF))
    if len(wide):
        distinct, which = np.unique(outline[wide], return_inverse=True)
        a, b, c = pick(outlines.lines(distinct)[3], which)
        half = 2.0 ** (size_bits[wide] - 1)
        x, y = pick(level.corner, cell[wide]) + half
        with np.errstate(all="ignore"):
            least = a * x + b * y + c - (np.abs(a) + np.abs(b)) * (half + MARGIN)
        near[wide] = np.fmax(near[wide], np.where(least < np.inf, least, np.nan))
    with np.errstate(over="ignore"):
        near = (near - 2e-7 * np.abs(near)).astype(np.float32)
    return first_cell + cell, pick(outlines.triangle, outline), near, stripes
