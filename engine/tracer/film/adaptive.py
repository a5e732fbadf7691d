"""Gives each pixel as many samples as it needs.

A first sample at each centre is the pilot, which decides how many. Its value is kept only if no
random number went into it: keeping one because it happened to look quiet would bias the pixel.
"""

import numpy as np

from ..prepared import PreparedScene
from ..sampling.patterns import lattice, pixel_offsets
from ..vectors import Array, at_most, indices_of, largest, pick, put
from ..work import Steps, spans
from .camera_samples import CENTRE, color_of, pass_names, trace_pixels
from .centre_rays import CentreFilm
from .film import Film
from .passes import DATA_PASSES
from .thin_detail import find_detail

# A pixel has contrast where its tone bends by more than this over `samples`. With 16 samples that
# is about three steps of an 8-bit picture.
_CONTRAST = 0.2
# Where sampled light is more than the first share of a pixel, over `samples`, it takes them all.
# Under the second it takes one, and in between it is treated like contrast.
_NOISY, _QUIET = 3.2, 0.5
_TRIES_CORNERS = range(12, 33)  # The `samples` at which four are tried before all of them.
_LEAST_SHARE = 16  # Above those, every pixel takes one in so many, so that all of them converge.
_LEAST_JITTERED = 4  # With fewer `samples`, noisy pixels stay as saved pictures have them.
# Reversed, each is its opposite. So their mean is the centre, and exact on a steady gradient.
_CORNERS = np.array([[0.16, 0.92, 0.08, 0.84], [0.08, 0.16, 0.84, 0.92]])


def sample_adaptively(
    prepared: PreparedScene, pixels: Array, shape: tuple[int, ...], batch: int
) -> Steps[Film]:
    """The (2, P) pixels are a rectangle of that shape. Its rim only serves as neighbours."""
    pilot = CentreFilm(prepared, pixels.shape[1], pass_names(prepared))
    yield from trace_pixels(prepared, pilot, pixels, CENTRE, is_pilot=True)
    refiner = _Refiner(prepared, pixels, shape, pilot, batch)
    yield from refiner.refine_noisy_pixels()
    if prepared.scene.settings.samples > 1:
        yield from refiner.refine_edges()
    yield from refiner.finish_the_rest()
    return pilot


class _Refiner:
    """Replaces the pilot samples of pixels on a film by means over others, each pixel once."""

    def __init__(
        self,
        prepared: PreparedScene,
        pixels: Array,
        shape: tuple[int, ...],
        film: CentreFilm,
        batch: int,
    ) -> None:
        self._prepared, self._pixels, self._film, self._batch = prepared, pixels, film, batch
        settings = prepared.scene.settings
        self._samples, self._light_samples = settings.samples, settings.light_samples
        self._is_left = _with_rim(np.ones(shape, bool)[1:-1, 1:-1])

        # All three are read off the pilot, before any of it is replaced.
        color = color_of(prepared, film.passes).reshape(4, *shape)
        sampled, count = film.sampled.reshape(shape), settings.samples * settings.light_samples
        self._is_noisy = _with_rim(_noisy(color, sampled, min(_NOISY / count, 0.2)))
        self._is_slightly_noisy = _with_rim(_noisy(color, sampled, min(_QUIET / count, 0.2)))
        self._has_contrast = _with_rim(_bends(color) > _CONTRAST / settings.samples)

    def refine_noisy_pixels(self) -> Steps[None]:
        """Those in which sampled light matters take `samples` × `light_samples`."""
        for is_large in (False, True):
            index = indices_of(self._is_noisy & (self._film.has_large_tree == is_large))
            if self._samples < _LEAST_JITTERED:
                offsets = np.repeat(lattice(self._samples), self._light_samples, axis=1)
                yield from self._sample_at(index, offsets, is_large)
            else:
                yield from self._sample(index, self._samples, self._light_samples, is_large)
        self._is_left &= ~self._is_noisy

    def refine_edges(self) -> Steps[None]:
        """Those that may hold an edge or thin detail take `samples`."""
        has_detail = yield from find_detail(
            self._prepared, self._film, self._pixels, self._is_left, self._has_contrast
        )
        is_doubtful = (self._has_contrast | self._is_slightly_noisy) & self._is_left & ~has_detail
        doubtful = indices_of(is_doubtful)
        if self._samples in _TRIES_CORNERS:
            doubtful = yield from self._try_corners(doubtful)
        has_detail[doubtful] = True
        yield from self._sample(indices_of(has_detail), self._samples)
        self._is_left &= ~(has_detail | is_doubtful)

    def finish_the_rest(self) -> Steps[None]:
        """They keep their pilot, unless it is an estimate or very many samples are asked for."""
        if self._samples > _TRIES_CORNERS[-1]:
            yield from self._sample(indices_of(self._is_left), self._samples // _LEAST_SHARE)
        else:
            estimates = indices_of(self._is_left & (self._film.sampled > 0))
            yield from self._sample_at(estimates, CENTRE)

    def _sample(
        self, index: Array, count: int, repeats: int = 1, is_large: bool = False
    ) -> Steps[None]:
        """At `count` spots of each pixel's own, `repeats` times."""
        for part in self._batches(index, count * repeats):
            offsets = np.repeat(pixel_offsets(pick(self._pixels, part), count), repeats, axis=2)
            self._store(part, (yield from self._trace(part, offsets, is_large_tree=is_large)))

    def _sample_at(self, index: Array, offsets: Array, is_large: bool = False) -> Steps[None]:
        """At the same (2, S) spots in each pixel."""
        for part in self._batches(index, offsets.shape[1]):
            self._store(part, (yield from self._trace(part, offsets, is_large_tree=is_large)))

    def _try_corners(self, index: Array) -> Steps[Array]:
        """Most pixels beside an edge do not hold it, which four samples near their corners show.

        Returns those in which the tone still bends between two opposite corners.
        """
        bent, random = [index[:0]], [index[:0]]
        for part in self._batches(index, _CORNERS.shape[1]):
            centres = {name: pick(each, part) for name, each in self._film.passes.items()}
            corners = yield from self._trace(part, _CORNERS, is_pilot=True)
            colors = color_of(self._prepared, corners.passes).reshape(4, len(part), -1)
            tones = _tone(colors.transpose(2, 0, 1))
            bend = np.abs(tones + tones[::-1] - 2 * _tone(color_of(self._prepared, centres)))
            is_bent = bend.max(axis=(0, 1)) > _CONTRAST / self._samples
            self._store(part, corners)
            bent.append(part[is_bent])
            random.append(part[~is_bent & corners.sampled.reshape(len(part), -1).any(axis=1)])
        yield from self._sample_at(np.concatenate(random), _CORNERS)
        return np.concatenate(bent)

    def _batches(self, index: Array, count: int) -> list[Array]:
        return [index[span] for span in spans(len(index), max(self._batch // count, 1))]

    def _trace(self, index: Array, offsets: Array, **options: bool) -> Steps[Film]:
        names = [name for name in pass_names(self._prepared) if name not in DATA_PASSES]
        film = Film(self._prepared.scene, len(index) * offsets.shape[-1], names)
        yield from trace_pixels(self._prepared, film, pick(self._pixels, index), offsets, **options)
        return film

    def _store(self, index: Array, finer: Film) -> None:
        """The mean of each pixel's samples on the `finer` film."""
        for name, values in finer.passes.items():
            by_pixel = values.reshape(len(values), len(index), -1)
            put(self._film.passes[name], index, np.einsum("cps->cp", by_pixel) / by_pixel.shape[2])


def _with_rim(inner: Array) -> Array:
    """From a mask over the inner pixels to one over the film."""
    whole = np.zeros((inner.shape[0] + 2, inner.shape[1] + 2), bool)
    whole[1:-1, 1:-1] = inner
    return whole.ravel()


def _tone(color: Array) -> Array:
    """Roughly what a display shows, and still sensitive among very bright values."""
    with np.errstate(over="ignore"):
        tone = color.astype(np.float32, order="C")
    tone = at_most(np.abs(tone, out=tone), 1e30)
    tone += np.float32(1e-4)
    np.sqrt(tone, out=tone)
    tone += 1
    return np.log(tone, out=tone)


def _bends(color: Array) -> Array:
    """How far each inner pixel of a (4, H, W) picture is from the mean of its neighbours.

    Along a steady gradient the centre already is the pixel's mean, so only bends count.
    """
    # Taken as one long row, in which neighbours are 1 and `width` apart, each step is one loop.
    tone, (_, height, width) = _tone(color).ravel(), color.shape
    twice, bends = 2 * tone[width:-width], np.zeros_like(tone)
    across = np.abs(tone[width + 1 : 1 - width] + tone[width - 1 : -1 - width] - twice)
    along = np.abs(tone[2 * width :] + tone[: -2 * width] - twice)
    np.maximum(across, along, out=bends[width:-width])
    return bends.reshape(-1, height, width).max(axis=0)[1:-1, 1:-1]


def _noisy(color: Array, sampled: Array, share: float) -> Array:
    """The inner pixels in or beside which sampled light matters."""
    noisy = sampled > (share * np.maximum(largest(color), 0) if sampled.any() else 0)
    noisy = noisy[2:] | noisy[1:-1] | noisy[:-2]
    return noisy[:, 2:] | noisy[:, 1:-1] | noisy[:, :-2]
