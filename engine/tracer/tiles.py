"""Renders a rectangle of pixels: one sample at each centre, then more where they are needed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .film import DATA_PASSES, Film
from .integrator import Integrator
from .paths import Paths
from .sampling import Dice, lattice
from .stage import Region, Stage
from .vectors import Array, largest, pick
from .work import Steps, spans

BATCH = 1 << 15  # Camera samples traced together.

# A pixel is an edge where its tone bends by more than this over `samples`. With 16 samples that
# is about three steps of an 8-bit picture, and more samples converge on the true mean.
_CONTRAST = 0.2
# Sampled light below this share of a pixel keeps its first estimate.
_NOISE = 0.02


@dataclass(frozen=True)
class Tile:
    region: Region
    passes: dict[str, Array]  # (height, width, channels) float32, bottom row first


def cut(region: Region, size: int) -> Iterator[Region]:
    """Tiles of about size x size pixels, from the top down."""
    for rows in reversed(list(spans(region.height, size))):
        for columns in spans(region.width, size):
            width, height = columns.stop - columns.start, rows.stop - rows.start
            yield Region(region.x + columns.start, region.y + rows.start, width, height)


def trace_pixels(stage: Stage, pixels: Array, samples: int = 1, repeats: int = 1) -> Film:
    """`samples` spots in each of the (2, P) pixels, each taken `repeats` times; pixel by pixel."""
    settings, camera = stage.scene.settings, stage.scene.camera
    offsets = np.repeat(lattice(samples), repeats, axis=1)
    spots = (pixels[:, :, None] + offsets[:, None]).reshape(2, -1)
    spots /= [[settings.width], [settings.height]]
    sample = np.arange(spots.shape[1])
    dice = Dice(pixels, samples * repeats, settings.seed)
    rays, travelled = camera.rays(spots, dice.roll(sample, 0) if camera.lens else None)

    is_centre = samples * repeats == 1
    film = Film(len(sample), [p for p in settings.passes if is_centre or p not in DATA_PASSES])
    paths = Paths(rays, sample, np.ones((1, len(sample))), travelled)
    if camera.lens:
        film.note_sampled(paths, np.inf)
    Integrator(stage, film, dice).trace(paths)
    return film


def render_tile(stage: Stage, region: Region, batch: int = BATCH) -> Steps[Tile]:
    """A pixel depends only on its place in the frame, never on the tile that holds it."""
    settings = stage.scene.settings
    # A rim of one pixel gives those at the tile's edge their neighbours.
    y, x = np.mgrid[-1 : region.height + 1, -1 : region.width + 1]
    pixels = np.stack([region.x + x.ravel(), region.y + y.ravel()])
    film = trace_pixels(stage, pixels)
    yield

    color = film.passes["combined"].reshape(4, *x.shape)
    is_noisy = _noisy(color, film.sampled.reshape(x.shape))
    is_edge = _edges(color, _CONTRAST / settings.samples) & ~is_noisy
    for chosen, repeats in ((is_edge, 1), (is_noisy, settings.light_samples)):
        count = settings.samples * repeats
        rows, columns = np.nonzero(chosen & (count > 1))
        index = (rows + 1) * x.shape[1] + columns + 1
        for span in spans(len(index), max(batch // count, 1)):
            finer = trace_pixels(stage, pick(pixels, index[span]), settings.samples, repeats)
            for name, values in finer.passes.items():
                film.passes[name][:, index[span]] = values.reshape(len(values), -1, count).mean(2)
            yield
    passes = {name: to_image(each, x.shape)[1:-1, 1:-1] for name, each in film.passes.items()}
    return Tile(region, passes)


def to_image(values: Array, shape: tuple[int, ...]) -> Array:
    """(C, N) float64 -> (height, width, C) float32, which overflows to its largest number."""
    most = np.finfo(np.float32).max
    return values.clip(-most, most).T.astype(np.float32, order="C").reshape(*shape, -1)


def _edges(color: Array, contrast: float) -> Array:
    """The inner pixels of a (4, H, W) picture that are not the mean of their neighbours.

    Along a steady gradient the centre already is the pixel's mean, so only bends count. An edge
    that crosses a pixel always parts its centre from one of the four next to it.
    """
    magnitude = np.minimum(np.abs(color), 1e30).astype(np.float32)
    # Roughly what a display shows, and still sensitive among very bright values.
    tone = np.log1p(np.sqrt(magnitude + np.float32(1e-4)))
    twice = 2 * tone[:, 1:-1, 1:-1]
    across = np.abs(tone[:, 1:-1, 2:] + tone[:, 1:-1, :-2] - twice)
    along = np.abs(tone[:, 2:, 1:-1] + tone[:, :-2, 1:-1] - twice)
    return np.maximum(across, along, out=along).max(axis=0) > contrast


def _noisy(color: Array, sampled: Array) -> Array:
    """The inner pixels in or beside which sampled light matters."""
    noisy = sampled >= _NOISE * np.maximum(largest(color), 0)
    noisy = noisy[2:] | noisy[1:-1] | noisy[:-2]
    return noisy[:, 2:] | noisy[:, 1:-1] | noisy[:, :-2]
