"""Turns spots in pixels into camera paths, and traces them onto a film."""

import numpy as np

from ..prepared import PreparedScene
from ..sampling.sampler import PixelSampler
from ..shading import wavefront
from ..shading.context import ShadingContext
from ..shading.paths import CATCHER_TERMS, Paths
from ..vectors import Array, column
from ..work import Steps
from . import catcher
from .film import Film

CENTRE = np.full((2, 1), 0.5)


def pass_names(prepared: PreparedScene) -> list[str]:
    """What a film for this scene holds beside "combined"."""
    return [*prepared.scene.settings.passes, *CATCHER_TERMS * prepared.has_catcher]


def color_of(prepared: PreparedScene, passes: dict[str, Array]) -> Array:
    return catcher.resolve(passes, prepared.scene.settings.transparent_film)["combined"]


def trace_centres(prepared: PreparedScene, pixels: Array) -> Steps[Film]:
    """One sample in the middle of each of (2, P) pixels."""
    film = Film(prepared.scene, pixels.shape[1], pass_names(prepared))
    yield from trace_pixels(prepared, film, pixels, CENTRE)
    return film


def trace_pixels(
    prepared: PreparedScene,
    film: Film,
    pixels: Array,
    offsets: Array,
    is_pilot: bool = False,
    is_large_tree: bool = False,
) -> Steps[None]:
    """S samples in each of (2, P) pixels, at (2, S) or (2, P, S) offsets, pixel after pixel.

    A pilot's random numbers are independent of any others that the same pixels get.
    """
    settings, camera = prepared.scene.settings, prepared.scene.camera
    by_pixel = offsets[:, None] if offsets.ndim == 2 else offsets
    spots = (pixels[:, :, None] + by_pixel).reshape(2, -1)
    spots /= column([settings.width, settings.height])
    sample = np.arange(spots.shape[1], dtype=np.intp)
    path_hash = np.zeros(len(sample), np.uint32)
    sampler = PixelSampler(pixels, offsets.shape[-1], ~settings.seed if is_pilot else settings.seed)
    on_lens = sampler.sample_2d(sample, path_hash, 0) if camera.lens else None
    rays, path_length = camera.rays(spots, on_lens)
    paths = Paths(rays, sample, np.ones((1, len(sample))), path_length, path_hash)
    if camera.lens:
        film.record_estimate(paths, np.inf)
    yield from wavefront.trace(ShadingContext(prepared, film, sampler), paths, is_large_tree)
