"""The world as a source of light."""

from typing import Any

import numpy as np

from .intersect import RayKind
from .lamps import Light
from .scene import World
from .vectors import Array, column, pick
from .work import Steps, spans

_WIDEST_TABLE = 1024
_MOST_DETAIL = 4096


class SkyPoints:
    """What a world's texture is evaluated on."""

    def __init__(self, direction: Array, kind: RayKind) -> None:
        self.position, self.kind = direction, kind
        self.v = self.normal = self.face_normal = -direction
        self.memo: dict[Any, Any] = {}

    def __len__(self) -> int:
        return self.position.shape[1]


def radiance_of(world: World, direction: Array, kind: RayKind) -> Array:
    """(3, N), or (3, 1) for a world of one colour."""
    if not world.visibility & kind:
        return np.zeros((3, 1))
    if not callable(world.color):
        return column(world.color)
    color = np.nan_to_num(world.color(SkyPoints(direction, kind)), posinf=0, neginf=0)
    return np.broadcast_to(color.clip(0), direction.shape)


def _direction(x: Array, y: Array) -> Array:
    """The direction at a spot on a map that runs 0 to 1 around and from pole to pole."""
    return np.stack(
        np.broadcast_arrays(
            np.sin(np.pi * y) * np.cos(2 * np.pi * x),
            np.sin(np.pi * y) * np.sin(2 * np.pi * x),
            np.cos(np.pi * y),
        )
    )


class Environment:
    """A map of the world's brightness, to aim rays at its bright parts."""

    def __init__(self, world: World, table: Array) -> None:
        """`table` is (3, rows, columns) of radiance."""
        self.world = world
        rows, columns = table.shape[1:]
        self._cosines = np.cos(np.pi * np.arange(rows + 1) / rows)
        solid_angle = (-np.diff(self._cosines) * 2 * np.pi / columns)[:, None]
        self.mean = column((table * solid_angle).sum(axis=(1, 2)) / (4 * np.pi))
        self.is_uniform = bool(np.ptp(table, axis=(1, 2)).max() <= 1e-6 * self.mean.max())

        # Filtering lets a bright texel spill into the cells around it.
        bright = table.mean(axis=0)
        bright = np.maximum(bright, np.maximum(np.roll(bright, 1, 1), np.roll(bright, -1, 1)))
        padded = np.pad(bright, ((1, 1), (0, 0)), mode="edge")
        bright = np.maximum(bright, np.maximum(padded[2:], padded[:-2]))
        # The material's own rays find the dim parts well enough (Karlík and others, 2019).
        bright = np.maximum(bright - self.mean.mean() / 2, 0) + 1e-3 * self.mean.mean() + 1e-30
        self._density = bright / (bright * solid_angle).sum()
        within_rows = np.cumsum(self._density * solid_angle, axis=1)
        self._rows = np.concatenate([[0], np.cumsum(within_rows[:, -1])])
        # Row r's running total goes from r to r + 1, so one search serves all rows.
        self._cells = np.append(0, within_rows / within_rows[:, -1:] + np.arange(rows)[:, None])

    def illuminate(self, u: Array) -> Light:
        rows, columns = self._density.shape
        row, down = _invert(self._rows, u[0] * self._rows[-1])
        cell, across = _invert(self._cells, row + u[1])
        top, bottom = pick(self._cosines, row), pick(self._cosines, row + 1)
        y = np.arccos(np.clip(top + (bottom - top) * down, -1, 1)) / np.pi
        l = _direction((cell % columns + across) / columns, y)
        density = pick(self._density.ravel(), cell)
        kind = RayKind.DIFFUSE if self.world.visibility & RayKind.DIFFUSE else RayKind.GLOSSY
        color = radiance_of(self.world, l, kind)
        return Light(l, np.full(len(y), np.inf), color, 1 / density, density)

    def density(self, l: Array) -> Array:
        """With which `illuminate` picks these directions."""
        rows, columns = self._density.shape
        row = (np.arccos(l[2].clip(-1, 1)) * (rows / np.pi)).astype(int).clip(0, rows - 1)
        around = np.floor(np.arctan2(l[1], l[0]) * (columns / (2 * np.pi))).astype(int) % columns
        return pick(self._density.ravel(), row * columns + around)


def _invert(totals: Array, values: Array) -> tuple[Array, Array]:
    """The interval of a running total that holds each value, and how far into it that is."""
    index = (np.searchsorted(totals, values, side="right") - 1).clip(0, len(totals) - 2)
    low, high = pick(totals, index), pick(totals, index + 1)
    return index, ((values - low) / np.maximum(high - low, 1e-300)).clip(0, 1)


def survey(world: World) -> Steps[Environment]:
    """Look at the world in every direction, finely enough to find a sun of one texel."""
    if not callable(world.color):
        return Environment(world, column(world.color)[:, :, None])
    detail = min(max(world.detail, 256), _MOST_DETAIL)
    pool = -(-detail // _WIDEST_TABLE)
    rows = -(-detail // (2 * pool))
    table = np.empty((3, rows, 2 * rows))
    x = (np.arange(2 * rows * pool) + 0.5) / (2 * rows * pool)
    everywhere = World(world.color)
    for span in spans(rows, max(32768 // (len(x) * pool), 1)):
        y = (np.arange(span.start * pool, span.stop * pool) + 0.5) / (rows * pool)
        color = radiance_of(everywhere, _direction(x, y[:, None]).reshape(3, -1), RayKind.DIFFUSE)
        table[:, span] = color.reshape(3, -1, pool, 2 * rows, pool).mean(axis=(2, 4))
        yield
    return Environment(world, table)
