"""The world as a source of light."""

from typing import Any

import numpy as np

from ..intersect import RayKind
from ..sampling.distributions import Distribution1D
from ..scene.description import World
from ..scene.lamps import LightSample
from ..textures.image import footprint
from ..vectors import Array, clamp, column, finite, on_circle, pick
from ..work import Steps, spans

_WIDEST_TABLE = 2048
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
    color = finite(world.color(SkyPoints(direction, kind)))
    return np.broadcast_to(np.maximum(color, 0), direction.shape)


def _direction(x: Array, y: Array) -> Array:
    """The direction at a spot on a map that runs 0 to 1 around and from pole to pole."""
    (cos_x, sin_x), (cos_y, sin_y) = on_circle(2 * np.pi * x), on_circle(np.pi * y)
    return np.stack(np.broadcast_arrays(sin_y * cos_x, sin_y * sin_x, cos_y))


class Environment:
    """A map of the world's brightness, to aim rays at its bright parts."""

    def __init__(self, world: World, table: Array) -> None:
        """`table` is (3, rows, columns) of radiance."""
        self.world = world
        rows, columns = table.shape[1:]
        cosines = np.cos(np.pi * np.arange(rows + 1) / rows)
        solid_angle = (-np.diff(cosines) * 2 * np.pi / columns)[:, None]
        self.mean = column(table.sum(axis=2, dtype=float) @ solid_angle / (4 * np.pi))
        self.is_uniform = bool(np.ptp(table, axis=(1, 2)).max() <= 1e-6 * self.mean.max())

        # The material's own rays find the dim parts well enough (Karlík and others, 2019).
        level = self.mean.mean()
        bright = np.maximum(table.mean(axis=0, dtype=float) - level / 2, 1e-3 * level + 1e-30)
        self._chance = bright * solid_angle
        self._chance /= self._chance.sum()
        within_rows = np.cumsum(self._chance, axis=1)
        self._rows = Distribution1D(np.cumsum(within_rows[:, -1]))
        # Row r's running total goes from r to r + 1, so one search serves all rows.
        self._cells = Distribution1D(within_rows / within_rows[:, -1:] + np.arange(rows)[:, None])

    def illuminate(self, u: Array) -> LightSample:
        """Picks a cell, then a spot under a tent around it: the shape of a filtered texel."""
        rows, columns = self._chance.shape
        row, down = self._rows.invert(u[0] * self._rows.total)
        cell, across = self._cells.invert(row + u[1])
        x, y = cell - row * columns + 0.5 + _tent(across), np.abs(row + 0.5 + _tent(down))
        spot = np.stack([x / columns, np.minimum(y, 2 * rows - y) / rows])
        l = _direction(*spot)
        density = self._density(spot, l)
        kind = RayKind.DIFFUSE if self.world.visibility & RayKind.DIFFUSE else RayKind.GLOSSY
        color = radiance_of(self.world, l, kind)
        return LightSample(l, np.full(len(y), np.inf), color, 1 / density, density)

    def density(self, l: Array) -> Array:
        """With which `illuminate` picks these directions."""
        x, y = np.arctan2(l[1], l[0]) / (2 * np.pi), np.arccos(clamp(l[2], -1, 1)) / np.pi
        return self._density(np.stack([x, y]), l)

    def _density(self, spot: Array, l: Array) -> Array:
        rows, columns = self._chance.shape
        cells, weights = footprint(spot, columns, rows, "Linear", ("REPEAT", "EXTEND"))
        chance = np.einsum("kn,kn->n", pick(self._chance.ravel(), cells), weights)
        sine = np.sqrt(np.einsum("in,in->n", l[:2], l[:2]))
        return chance * (rows * columns / (2 * np.pi**2)) / (sine + 1e-12)


def _tent(u: Array) -> Array:
    """From uniform numbers to −1..1, most likely 0."""
    return np.copysign(1 - np.sqrt(1 - np.abs(2 * u - 1)), u - 0.5)


def tabulate_world(world: World) -> Steps[Environment]:
    """Look at the world in every direction, finely enough to find a sun of one texel."""
    if not callable(world.color):
        return Environment(world, column(world.color)[:, :, None])
    detail = min(world.detail * -(-1024 // world.detail), _MOST_DETAIL) if world.detail else 512
    pool = -(-detail // _WIDEST_TABLE)
    rows = -(-detail // (2 * pool))
    table = np.empty((3, rows, 2 * rows), np.float32)
    x = (np.arange(2 * rows * pool) + 0.5) / (2 * rows * pool)
    everywhere = World(world.color)
    for span in spans(rows, max(32768 // (len(x) * pool), 1)):
        y = (np.arange(span.start * pool, span.stop * pool) + 0.5) / (rows * pool)
        color = radiance_of(everywhere, _direction(x, y[:, None]).reshape(3, -1), RayKind.DIFFUSE)
        table[:, span] = color.clip(0, 1e30).reshape(3, -1, pool, 2 * rows, pool).mean(axis=(2, 4))
        yield
    return Environment(world, table)
