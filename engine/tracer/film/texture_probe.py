"""Whether a texture varies within a pixel, found by evaluating it where the samples would land.

That takes no rays and no lighting, and it holds for any node tree, whatever draws its thin lines.
"""

from collections.abc import Sequence

import numpy as np

from ..geometry.interaction import SurfaceInteraction
from ..sampling.patterns import pixel_offsets
from ..scene.material import Texture
from ..vectors import Array, pick
from ..work import Steps, spans

_TOLERANCE = 0.5  # Over `samples`: a texture may stray by this share of its value at the centre.
_BATCH = 1 << 14


def textures_vary(
    textures: Sequence[Texture],
    points: SurfaceInteraction,
    sides: Array,
    pixels: Array,
    samples: int,
) -> Steps[Array]:
    """The (2, N) pixels cover points ± sides[0] ± sides[1]."""
    varies = np.ones(len(points), bool)
    for span in spans(len(points), min(_BATCH, max(16 * _BATCH // samples, 1))):
        left = np.arange(span.start, span.stop, dtype=np.intp)
        centres = [_values(each, own) for own in [points[left]] for each in textures]
        offsets = 2 * pixel_offsets(pixels[:, span], samples) - 1
        taken = 0
        while len(left) and taken < samples:  # A few samples at a time; most detail shows early.
            within = left - span.start
            spots = offsets[:, within, taken : taken + max(_BATCH // len(left), 1)]
            probes = points[np.repeat(left, spots.shape[2])]
            shift = np.einsum("kin,kns->ins", pick(sides, left), spots).reshape(3, -1)
            probes = probes.moved_to(probes.position + shift)
            is_even = np.ones(len(left), bool)
            for texture, centre in zip(textures, centres, strict=True):
                values = _values(texture, probes).reshape(len(centre), len(left), -1)
                is_even &= _is_close(values, pick(centre, within), _TOLERANCE / samples)
            left, taken = left.compress(is_even), taken + spots.shape[2]
            yield
        varies[left] = False
    return varies


def _values(texture: Texture, points: SurfaceInteraction) -> Array:
    values = np.atleast_2d(texture(points))
    return np.broadcast_to(values, (len(values), len(points)))


def _is_close(values: Array, centre: Array, tolerance: float) -> Array:
    """(C, N, S) values against their (C, N) centres."""
    with np.errstate(invalid="ignore", over="ignore"):
        stray = np.abs(values - centre[..., None]).max(axis=(0, 2))
        return stray <= tolerance * np.abs(centre).max(axis=0) + 1e-9
