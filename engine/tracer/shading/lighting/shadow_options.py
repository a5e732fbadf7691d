"""Shadows that are not just the absence of a lamp's light.

A material has a say by `takes_shadows` and `terminator`, and a lamp by `shadow_color` and
`only_shadow`. Each changes the share of the light that counts as getting through.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...geometry.surface import Surface
from ...scene.lamps import Lamp, LightSample
from ...vectors import TINY, Array, clamp, column, dot, pick
from ..vertices import subset_of
from .responses import Response
from .shadows import Visibility


def with_options(
    surface: Surface, lamp: Lamp, response: Response, visibility: Visibility
) -> list[tuple[Response, Visibility]]:
    """Parts that add up to the lamp's light. Its two options are for the body alone."""
    received = partial(_received, surface, visibility)
    plain, tint = partial(received, lambda passes: passes), column(lamp.shadow_color)
    body, highlight = Response(response.body, None), Response(0 * response.body, response.highlight)
    if lamp.only_shadow:
        return [(body.times(-1), partial(received, lambda passes: (1 - tint) * (1 - passes)))]
    if tint.any():
        tinted = partial(received, lambda passes: tint + (1 - tint) * passes)
        if response.highlight is None:
            return [(body, tinted)]
        return [(body, tinted), (highlight, plain)]
    return [(response, plain)]


def _received(
    surface: Surface,
    visibility: Visibility,
    change: Callable[[Array], Array],
    light: LightSample,
    lit: Array,
) -> Array:
    """`terminator` t makes n·l into (n·l − t)/(1 − t), so the light ends at n·l = t."""
    p, passes = surface.values, visibility(light, lit)
    t, takes_shadows = (subset_of(np.atleast_1d(x), lit) for x in (p.terminator, p.takes_shadows))
    share = change(np.where(takes_shadows, passes, 1))
    if light.shading is not None:  # A broad lamp has no sharp terminator.
        return share
    t, n_l = t * takes_shadows, dot(pick(surface.n, lit), pick(light.l, lit))
    return share * clamp((n_l - t) / np.maximum(n_l * (1 - t), TINY), 0, 1)
