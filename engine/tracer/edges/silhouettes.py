"""Which of many thin beams toward a camera or a lamp does an edge pass through?

Seen from there, the beams are small spots and the edges are lines. A grid over the spots pairs each
with the lines near it, and only those pairs get the exact test. So the grid decides nothing, and a
pixel's answer does not depend on which other pixels are asked about with it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..intersect import Projection, Target
from ..intersect.projection import LightViews
from ..vectors import Array, clamp, count_up, length, pick, transform_points
from ..work import Steps, spans
from .beams import Beams, clip

_CUBE_REACH = 1.5  # Of a cube's face, which ends at 1, with room for the widest beam.
_WIDEST_SPOT = _CUBE_REACH - 1  # A beam that is wider than this is taken to be crossed.
_MOST_PAIRS = 1 << 15

MakeBeams = Callable[[Array], Beams]  # From their numbers.


@dataclass(frozen=True)
class _Lines:
    """The segments in one view, nearest first."""

    rows: Array  # (3, 4) from the world to x, y and depth; under perspective, x and y times depth
    segment: Array  # (L,) its number
    ends: Array  # (2 axes, 2 ends, L)
    near: Array  # (L,) its least depth


@dataclass(frozen=True)
class _Spots:
    """The beams in one view."""

    beam: Array  # (N,) its number
    centre: Array  # (2, N)
    radius: Array  # (N,)
    deepest: Array  # (N,) where it ends

    def __getitem__(self, index: Array) -> "_Spots":
        return _Spots(*(pick(each, index) for each in vars(self).values()))


class _Runs(NamedTuple):
    """Spot i is near the lines listed[start[i]:stop[i]]."""

    spots: _Spots
    listed: Array
    start: Array
    stop: Array


@dataclass(frozen=True)
class Silhouettes:
    """Line segments, projected for one viewer."""

    segments: Array  # (3, 2, S)
    centre: Array  # (3, 1) of a ball around them,
    radius: float  # and its radius
    light_views: LightViews
    views: list[_Lines]

    def cross(self, base: Array, radius: Array, beams: MakeBeams) -> Steps[Array]:
        """For beams whose bases lie in these balls. Only those near a line are ever made."""
        is_crossed = np.zeros(len(radius), bool)
        for view, index in self.light_views.views_of(base):
            lines = self.views[view]
            if not len(lines.segment):
                continue
            spots = self._spots(lines, base, radius, index)
            if self.light_views.to_cube is not None:
                is_crossed[spots.beam.compress(spots.radius >= _WIDEST_SPOT)] = True
            for group in _of_like_size(spots):
                if runs := _lines_near(lines, group):
                    yield from self._test(lines, runs, beams, is_crossed)
                yield
        return is_crossed

    def _spots(self, lines: _Lines, base: Array, radius: Array, index: Array | None) -> _Spots:
        if index is None:
            index = np.arange(len(radius), dtype=np.intp)
        else:
            base, radius = pick(base, index), pick(radius, index)
        seen = transform_points(lines.rows, base)
        centre, depth = seen[:2], seen[2]
        if self.light_views.to_cube is None:
            return _Spots(index, centre, radius, depth + radius)
        # A ball's picture is √2 times wider at the side of a cube's face than in its middle.
        size = np.minimum(2**0.5 * radius / np.maximum(depth - radius, 1e-100), _WIDEST_SPOT)
        return _Spots(index, centre / np.maximum(depth, 1e-100), size, depth + radius)

    def _test(self, lines: _Lines, runs: _Runs, beams: MakeBeams, is_crossed: Array) -> Steps[None]:
        """Each beam against its lines, in growing rounds, until one of them enters it."""
        spots, listed, start, stop = runs
        left, width = np.arange(len(start), dtype=np.intp), 4
        while len(left):
            for span in spans(len(left), max(_MOST_PAIRS // width, 1)):
                some = left[span]
                spot, step = count_up(np.minimum(stop[some] - start[some], width))
                spot = pick(some, spot)
                line = pick(listed, pick(start, spot) + step)
                around = pick(spots.centre, spot), pick(spots.radius, spot)
                if len(close := _are_close(pick(lines.ends, line), *around)):
                    beam = pick(spots.beam, pick(spot, close))
                    segments = pick(self.segments, pick(lines.segment, pick(line, close)))
                    is_crossed[beam.compress(_meet(beams, beam, segments))] = True
                yield
            start, width = start + width, 3 * width
            left = left.compress((start[left] < stop[left]) & ~is_crossed[spots.beam[left]])


def _meet(beams: MakeBeams, beam: Array, segments: Array) -> Array:
    """Equal numbers in `beam` stand together, and that beam is made once."""
    is_first = np.append(True, beam[1:] != beam[:-1])
    return beams(beam.compress(is_first)).meet(is_first.cumsum(dtype=np.intp) - 1, segments)


def _are_close(ends: Array, spot: Array, size: Array) -> Array:
    """Which (2, 2, N) lines come within `size` of their spot."""
    (x, y), (dx, dy) = spot - ends[:, 0], ends[:, 1] - ends[:, 0]
    along = clamp((x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0, 1)
    return np.flatnonzero(np.square(x - along * dx) + np.square(y - along * dy) <= size * size)


def project_silhouettes(segments: Array, viewer: Target) -> Steps[Silhouettes]:
    centre = segments[:, 0].sum(axis=1, keepdims=True) / max(segments.shape[2], 1)
    radius = float(length(segments - centre[:, None]).max(initial=0))
    light_views, views = LightViews.of(viewer, centre), []
    for view in light_views.views:
        views.append(_project(segments, view))
        yield
    return Silhouettes(segments, centre, radius, light_views, views)


def _project(segments: Array, view: Projection) -> _Lines:
    rows = view.matrix[[0, 1, 2 if view.is_parallel else 3]]
    seen = transform_points(rows, segments.reshape(3, -1)).reshape(segments.shape)
    segment = np.arange(segments.shape[2], dtype=np.intp)
    if not view.is_parallel:
        x, y, reach = seen[0], seen[1], _CUBE_REACH * seen[2]
        segment, seen = _clipped(seen, np.stack([reach - x, reach + x, reach - y, reach + y]))
        seen[:2] /= np.maximum(seen[2], 1e-100)
    near = seen[2].min(axis=0)
    order = near.argsort()
    return _Lines(rows, pick(segment, order), pick(seen[:2], order), pick(near, order))


def _clipped(ends: Array, distances: Array) -> tuple[Array, Array]:
    """Which of (axes, 2, N) segments have a part inside the planes, and that part."""
    kept = np.flatnonzero((distances.max(axis=1) >= 0).all(axis=0))
    shares = np.stack(clip(pick(distances, kept)))
    inside = np.flatnonzero(shares[0] <= shares[1])
    kept = pick(kept, inside)
    ends = pick(ends, kept)
    return kept, ends[:, :1] + pick(shares, inside) * (ends[:, 1:] - ends[:, :1])


def _of_like_size(spots: _Spots) -> Iterator[_Spots]:
    """Groups within which the radii differ by a factor of four at most."""
    least, most = 0.0, spots.radius.max()
    while least < most:
        is_left = spots.radius > least
        least = 4 * spots.radius.min(where=is_left, initial=most)
        is_in = is_left & (spots.radius <= least)
        yield spots if is_in.all() else spots[np.flatnonzero(is_in)]


def _lines_near(lines: _Lines, spots: _Spots) -> _Runs | None:
    """For each spot, the lines that pass close to its cell of a grid and are not behind it."""
    spot, size, deepest = spots.centre, spots.radius.max(), spots.deepest
    low, high = spot.min(axis=1)[:, None] - size, spot.max(axis=1)[:, None] + size
    in_front = lines.ends[..., : np.searchsorted(lines.near, deepest.max(), "right")]
    walls = np.concatenate([in_front - low[:, None], high[:, None] - in_front])
    line, ends = _clipped(in_front, walls)
    if not len(line):
        return None

    # Cells are as wide as a spot, unless that would give many more cells than spots.
    cell_size = max(2 * size, (high - low).max() / (2 * spot.shape[1] ** 0.5), 1e-100)
    columns, rows = ((high - low).ravel() / cell_size).astype(np.int64) + 4
    corner = low - cell_size
    cell, entry = _cells_along((ends - corner[:, None]) / cell_size, size / cell_size, columns)
    x, y = ((spot - corner) / cell_size).astype(np.int64)
    own = y * columns + x
    is_used = np.zeros((2, rows * columns), bool)
    is_used[0, cell], is_used[1, own] = True, True
    near, wanted = np.flatnonzero(pick(is_used[0], own)), np.flatnonzero(pick(is_used[1], cell))

    # Sorted by cell and then by line, and so by depth, the lines for a spot are one run.
    keys = np.sort(pick(cell, wanted) << 32 | pick(line, pick(entry, wanted)))
    keys = keys.compress(np.diff(keys, prepend=-1) > 0)
    first, behind = pick(own, near) << 32, np.searchsorted(lines.near, pick(deepest, near), "right")
    start, stop = np.searchsorted(keys, first), np.searchsorted(keys, first | behind)
    some = np.flatnonzero(start < stop)
    return _Runs(spots[near[some]], keys & 0xFFFFFFFF, start[some], stop[some])


def _cells_along(ends: Array, margin: float, columns: int) -> tuple[Array, Array]:
    """(cell, line) for all cells within `margin`, at most 1/2, of (2, 2, N) lines. Some repeat."""
    start, way = ends[:, 0], ends[:, 1] - ends[:, 0]
    pieces = np.abs(way).max(axis=0).astype(np.intp) + 1
    line, number = count_up(pieces)
    step = pick(way / pieces, line)
    middle, reach = pick(start, line) + step * (number + 0.5), np.abs(step) / 2 + margin + 1e-6
    low = (middle - reach).astype(np.int64)
    width, height = (middle + reach).astype(np.int64) - low + 1
    first, cells, owners = low[1] * columns + low[0], [], []
    for y in range(height.max()):
        for x in range(width.max()):
            piece = np.flatnonzero((width > x) & (height > y))
            cells.append(pick(first, piece) + (y * columns + x))
            owners.append(pick(line, piece))
    return np.concatenate(cells), np.concatenate(owners)
