"""Turns spots in pixels into camera paths, and traces them onto a film."""

import numpy as np

from . import catcher, wavefront
from .context import Context
from .film import Film
from .paths import Paths
from .sampling import Dice
from .stage import Stage
from .vectors import Array
from .work import Steps

CENTRE = np.full((2, 1), 0.5)


def pass_names(stage: Stage) -> list[str]:
    """What a film for this scene holds beside "combined"."""
    return [*stage.scene.settings.passes, *catcher.PASSES * stage.has_catcher]


def color_of(stage: Stage, passes: dict[str, Array]) -> Array:
    return catcher.resolve(passes, stage.scene.settings.transparent_film)["combined"]


def trace_centres(stage: Stage, pixels: Array) -> Steps[Film]:
    """One sample in the middle of each of (2, P) pixels."""
    film = Film(stage.scene, pixels.shape[1], pass_names(stage))
    yield from trace_pixels(stage, film, pixels, CENTRE)
    return film


def trace_pixels(
    stage: Stage,
    film: Film,
    pixels: Array,
    offsets: Array,
    is_pilot: bool = False,
    has_large_trees: bool = False,
) -> Steps[None]:
    """S samples in each of (2, P) pixels, at (2, S) or (2, P, S) offsets, pixel after pixel.

    A pilot's random numbers are independent of any others that the same pixels get.
    """
    settings, camera = stage.scene.settings, stage.scene.camera
    spots = (pixels[:, :, None] + (offsets[:, None] if offsets.ndim == 2 else offsets)).reshape(
        2, -1
    )
    spots /= [[settings.width], [settings.height]]
    sample = np.arange(spots.shape[1], dtype=np.intp)
    history = np.zeros(len(sample), np.uint32)
    dice = Dice(pixels, offsets.shape[-1], ~settings.seed if is_pilot else settings.seed)
    rays, travelled = camera.rays(spots, dice.roll_for(sample, history, 0) if camera.lens else None)
    paths = Paths(rays, sample, np.ones((1, len(sample))), travelled, history)
    if camera.lens:
        film.note_sampled(paths, np.inf)
    yield from wavefront.trace(Context(stage, film, dice), paths, has_large_trees)
