"""Renders a rectangle of pixels: one sample at each centre, then more where they are needed."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from . import catcher
from .film import DATA_PASSES, Film
from .integrator import Integrator
from .paths import Paths
from .sampling import Dice, pixel_pattern
from .stage import Region, Stage
from .vectors import Array, clamp, largest, pick, put
from .work import Steps, spans

BATCH = 160_000  # Camera samples traced together.

# A pixel is an edge where its tone bends by more than this over `samples`. With 16 samples that
# is about three steps of an 8-bit picture, and more samples converge on the true mean.
_CONTRAST = 0.2
# Where sampled light is more than the first share of a pixel, over `samples`, it takes them all.
# Under the second it keeps its first estimate, and in between it is treated as an edge.
_NOISY, _QUIET = 3.2, 0.5
_CENTRE = np.full((2, 1), 0.5)


@dataclass(frozen=True)
class Tile:
    region: Region
    passes: dict[str, Array]  # (height, width, channels) float32, bottom row first


def cut(region: Region, size: int) -> Iterator[Region]:
    """Tiles of at most size x size pixels, all about alike, from the top down."""

    def even(length: int) -> list[slice]:
        return list(spans(length, ceil(length / ceil(length / size)))) if length else []

    for rows in reversed(even(region.height)):
        for columns in even(region.width):
            width, height = columns.stop - columns.start, rows.stop - rows.start
            yield Region(region.x + columns.start, region.y + rows.start, width, height)


def trace_pixels(
    stage: Stage, pixels: Array, offsets: Array = _CENTRE, film: Film | None = None
) -> Steps[Film]:
    """A sample at each of (2, S) offsets in each of (2, P) pixels, pixel after pixel."""
    settings, camera = stage.scene.settings, stage.scene.camera
    spots = (pixels[:, :, None] + offsets[:, None]).reshape(2, -1)
    spots /= [[settings.width], [settings.height]]
    sample = np.arange(spots.shape[1], dtype=np.intp)
    history = np.zeros(len(sample), np.uint32)
    dice = Dice(pixels, offsets.shape[1], settings.seed)
    rays, travelled = camera.rays(spots, dice.roll_for(sample, history, 0) if camera.lens else None)

    is_centre = offsets is _CENTRE
    names = [name for name in settings.passes if is_centre or name not in DATA_PASSES]
    film = film or Film(len(sample), [*names, *catcher.PASSES * stage.has_catcher])
    paths = Paths(rays, sample, np.ones((1, len(sample))), travelled, history)
    if camera.lens:
        film.note_sampled(paths, np.inf)
    yield from Integrator(stage, film, dice).trace(paths)
    return film


def render_tile(stage: Stage, region: Region, batch: int = BATCH) -> Steps[Tile]:
    """A pixel depends only on its place in the frame, never on the tile that holds it."""
    settings = stage.scene.settings
    # A rim of one pixel gives those at the tile's edge their neighbours.
    y, x = np.mgrid[-1 : region.height + 1, -1 : region.width + 1]
    pixels = np.stack([region.x + x.ravel(), region.y + y.ravel()])
    film = yield from trace_pixels(stage, pixels)

    color = color_of(stage, film.passes).reshape(4, *x.shape)
    count = settings.samples * settings.light_samples
    is_noisy, is_doubtful = (
        _noisy(color, film.sampled.reshape(x.shape), min(share / count, 0.2))
        for share in (_NOISY, _QUIET)
    )
    contrast = _CONTRAST / settings.samples
    refiner = _Refiner(stage, pixels, film, batch)
    if settings.samples > 1:
        yield from refiner.smooth(
            _inner_index((_edges(color, contrast) | is_doubtful) & ~is_noisy), contrast
        )
    offsets = np.repeat(pixel_pattern(settings.samples), settings.light_samples, axis=1)
    if count > 1:
        yield from refiner.average(_inner_index(is_noisy), offsets)
    resolved = catcher.resolve(film.passes, settings.transparent_film)
    passes = {name: to_image(each, x.shape)[1:-1, 1:-1] for name, each in resolved.items()}
    return Tile(region, passes)


def color_of(stage: Stage, passes: dict[str, Array]) -> Array:
    return catcher.resolve(passes, stage.scene.settings.transparent_film)["combined"]


class _Refiner:
    """Replaces the centre samples of some pixels on a film by means over more."""

    def __init__(self, stage: Stage, pixels: Array, film: Film, batch: int) -> None:
        self._stage, self._pixels, self._passes, self._batch = stage, pixels, film.passes, batch

    def average(
        self, index: Array, offsets: Array, kept: float = 0.0, finds_bends: bool = False
    ) -> Steps[Array]:
        """Mix the samples' mean with the share `kept` of what is there.

        It can return how far the tone bends at what was there, between two opposite samples.
        """
        count, bends = offsets.shape[1], np.zeros(len(index))
        for span in spans(len(index), max(self._batch // count, 1)):
            finer = yield from trace_pixels(self._stage, pick(self._pixels, index[span]), offsets)
            before = {name: pick(self._passes[name], index[span]) for name in finer.passes}
            for name, values in finer.passes.items():
                mean = np.einsum("cps->cp", values.reshape(len(values), -1, count)) / count
                put(self._passes[name], index[span], kept * before[name] + (1 - kept) * mean)
            if finds_bends:
                colors = color_of(self._stage, finer.passes).reshape(4, -1, count)
                tones = _tone(colors.transpose(2, 0, 1))
                bend = tones + tones[::-1] - 2 * _tone(color_of(self._stage, before))
                bends[span] = np.abs(bend).max(axis=(0, 1))
        return bends

    def smooth(self, index: Array, contrast: float) -> Steps[None]:
        """Half of the pixels beside an edge do not hold it. The outermost samples tell which."""
        offsets = pixel_pattern(self._stage.scene.settings.samples)
        if not 12 <= offsets.shape[1] <= 32:  # Fewer save nothing; more are asked for precision.
            yield from self.average(index, offsets)
            return
        x, y = offsets - 0.5
        scouts = np.zeros(len(x), bool)
        scouts[[(1.01 * x + y).argmax(), (x - 1.01 * y).argmax()]] = True
        scouts |= scouts[::-1]  # Their opposites balance them, so a gradient's mean stays exact.
        bends = yield from self.average(index, offsets[:, scouts], finds_bends=True)
        yield from self.average(index[bends > contrast], offsets[:, ~scouts], scouts.mean())


def _inner_index(chosen: Array) -> Array:
    """From a mask without the rim to places on the film."""
    rows, columns = np.nonzero(chosen)
    return (rows + 1) * (chosen.shape[1] + 2) + columns + 1


def _tone(color: Array) -> Array:
    """Roughly what a display shows, and still sensitive among very bright values."""
    with np.errstate(over="ignore"):
        tone = color.astype(np.float32, order="C")
    np.minimum(np.abs(tone, out=tone), np.float32(1e30), out=tone)
    tone += np.float32(1e-4)
    np.sqrt(tone, out=tone)
    tone += 1
    return np.log(tone, out=tone)


def to_image(values: Array, shape: tuple[int, ...]) -> Array:
    """(C, N) float64 -> (height, width, C) float32, which overflows to its largest number."""
    most: Any = np.finfo(np.float32).max
    with np.errstate(over="ignore"):
        return np.stack([*clamp(values.astype(np.float32), -most, most)], 1).reshape(*shape, -1)


def _edges(color: Array, contrast: float) -> Array:
    """The inner pixels of a (4, H, W) picture that are not the mean of their neighbours.

    Along a steady gradient the centre already is the pixel's mean, so only bends count. An edge
    that crosses a pixel always parts its centre from one of the four next to it.
    """
    tone = _tone(color)
    twice = 2 * tone[:, 1:-1, 1:-1]
    across = np.abs(tone[:, 1:-1, 2:] + tone[:, 1:-1, :-2] - twice)
    along = np.abs(tone[:, 2:, 1:-1] + tone[:, :-2, 1:-1] - twice)
    return np.maximum(across, along, out=along).max(axis=0) > contrast


def _noisy(color: Array, sampled: Array, share: float) -> Array:
    """The inner pixels in or beside which sampled light matters."""
    noisy = sampled > (share * np.maximum(largest(color), 0) if sampled.any() else 0)
    noisy = noisy[2:] | noisy[1:-1] | noisy[:-2]
    return noisy[:, 2:] | noisy[:, 1:-1] | noisy[:, :-2]
