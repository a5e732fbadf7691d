"""Sorts projected triangles into the cells of a grid, and crowded cells into grids of their own."""

from dataclasses import dataclass

import numpy as np

from ..vectors import Array, count_up, pick
from ..work import Steps, spans
from .projection import BITS, MARGIN, SIZE, Outlines

STRIP_BITS = 4  # A cell is at least 2**STRIP_BITS wide; see strips.py.
_CROWDED = 104
_MOST_LEVELS = 6
_MOST_ENTRIES = 6_000_000  # That thin triangles may add.
_BATCH = 1 << 15


@dataclass(frozen=True)
class Cells:
    """A tree of C square cells; cell 0 is the whole picture."""

    corner: Array  # (2, C) int32
    size_bits: Array  # (C,) int32: a cell is 2**size_bits wide,
    split_bits: Array  # (C,) int32: and has 2**split_bits children a side; 0 for a leaf
    first_child: Array  # (C,)

    def locate(self, place: Array) -> Array:
        """The leaf that holds each of (2, N) places."""
        root_bits = int(self.split_bits[0])
        x, y = place >> (BITS - root_bits)
        cell = ((y << root_bits) + x + (root_bits > 0)).astype(int)
        inner = np.flatnonzero(pick(self.split_bits, cell) > 0)
        while len(inner):
            parent = pick(cell, inner)
            bits = pick(self.split_bits, parent)
            x, y = pick(place, inner) >> (pick(self.size_bits, parent) - bits) & ((1 << bits) - 1)
            cell[inner] = child = pick(self.first_child, parent) + ((y << bits) + x)
            inner = inner.compress(pick(self.split_bits, child) > 0)
        return cell


@dataclass(frozen=True)
class _Level:
    """The cells at one depth of the tree, and E entries: which outline lies in which."""

    corner: Array  # (2, C)
    size_bits: Array  # (C,)
    cell: Array  # (E,)
    outline: Array  # (E,)

    def local_boxes(self, outlines: Outlines, entries: Array) -> Array:
        """(4, N) left, bottom, right, top: cut to the entry's cell and measured from its corner."""
        cell = pick(self.cell, entries)
        box = pick(outlines.box, pick(self.outline, entries)).reshape(2, 2, -1)
        box -= pick(self.corner, cell)
        np.maximum(box, 0, out=box)
        return np.minimum(box, (1 << pick(self.size_bits, cell)) - 1, out=box).reshape(4, -1)


def subdivide(outlines: Outlines, rays: int) -> Steps[tuple[Cells, Array, Array]]:
    """The cells, and each entry's leaf and outline. The more `rays` come, the finer they are."""
    count = len(outlines.triangle)
    root = np.zeros((2, 1), np.int32), np.full(1, BITS, np.int32)
    level = _Level(*root, np.zeros(count, int), np.arange(count))
    cells, leaves, listed, first = [], [], [], 0
    for depth in range(_MOST_LEVELS + 1):
        split_bits = np.zeros_like(level.size_bits)
        if depth < _MOST_LEVELS and len(level.cell) < 8 * count + rays:
            split_bits = yield from _choose_splits(outlines, level, rays)
        children = np.where(split_bits > 0, 1 << 2 * split_bits, 0)
        offset = np.cumsum(children) - children
        cells.append((level.corner, level.size_bits, split_bits, first + len(offset) + offset))
        moves = pick(split_bits > 0, level.cell)
        leaves.append(first + level.cell.compress(~moves))
        listed.append(level.outline.compress(~moves))
        first += len(offset)
        if not moves.any():
            break
        level = yield from _descend(outlines, level, np.flatnonzero(moves), split_bits, offset)
    tree = Cells(*(np.concatenate(part, axis=-1) for part in zip(*cells, strict=True)))
    return tree, np.concatenate(leaves), np.concatenate(listed)


def _choose_splits(outlines: Outlines, level: _Level, rays: int) -> Steps[Array]:
    """For each cell, the finest split whose entries stay within a budget.

    Cut k + 1 ways a side, a triangle of width w, height h and area a (as shares of the cell) is
    listed about 1 + k (w + h) + k² a times. So cells end up a few triangles wide.
    """
    cells = len(level.size_bits)
    count = np.bincount(level.cell, minlength=cells)
    is_root = level.size_bits[0] == BITS
    # Where triangles outnumber rays, a long list costs less to read than to split.
    crowded = (count > _CROWDED * np.clip(5 * len(outlines.triangle) / (rays + 1), 1, 8)) | is_root
    entries = np.flatnonzero(pick(crowded, level.cell))
    span, area, boxes = np.zeros((3, cells))
    size = 2.0**level.size_bits
    for part in spans(len(entries), 4 * _BATCH):
        box = level.local_boxes(outlines, entries[part]).astype(np.float32)
        width, height = box[2] - box[0], box[3] - box[1]
        thickness = pick(outlines.thickness, pick(level.outline, entries[part]))
        cell = pick(level.cell, entries[part])
        span += np.bincount(cell, width + height, cells) / size
        boxes += np.bincount(cell, width * height, cells) / size**2
        covered = np.minimum(width * height, thickness * (width + height))
        area += np.bincount(cell, covered, cells) / size**2
        yield

    def side_for(extra: Array) -> Array:
        return 1 + 2 * extra / (span + np.sqrt(span**2 + 4 * area * extra) + 1e-9)

    # Work that the rays repay; more of it in a deep stack, whose depths fine cells tell apart.
    spare = rays / (3 if area[0] > _CROWDED / 2 else 64) * is_root
    side = np.minimum(side_for(1.1 * count + spare), np.sqrt(count / (2 if is_root else 6) + spare))
    # The boxes of long thin triangles overlap far more than they do. Each box costs each ray a
    # test, so there it pays to cut until a cell has about one ray for each of its triangles.
    share = count / max(len(entries), 1)
    for_thin = np.minimum(
        side_for(share * min(8 * rays, _MOST_ENTRIES)), np.sqrt(rays) * size / SIZE
    )
    is_thin = (boxes > 20 + 16 * area) & (len(level.cell) < _MOST_ENTRIES / 2)
    side = np.maximum(side, np.minimum(for_thin, np.minimum(8 * span, 512)) * is_thin)
    bits = np.minimum(np.log2(np.maximum(side, 1)), level.size_bits - STRIP_BITS).astype(np.int32)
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
    for span in spans(len(entries), _BATCH >> max(int(split_bits.max()) - 8, 0) * 3):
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
