"""What a group of points reflects of one light, before colours and shadows: f E (n·l).

A light that has a size is found in two ways: by rays aimed at it, and by rays that the material
aims along its lobe. Multiple importance sampling gives each its share, so no light counts twice.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.surface import MaterialGroup
from ...reflectance import NONE
from ...sampling.distributions import power_heuristic
from ...scene.lamps import LightSample
from ...vectors import Array


class Response(NamedTuple):
    body: Array
    highlight: Array | None  # None if the material has none.


def to_light_sample(group: MaterialGroup, light: LightSample, body_aims_too: bool) -> Response:
    """To an ideal lamp, or to a direction that the light has picked."""
    d, irradiance = group.toward(light.l), group.part_of(light.E)
    body, highlight = group.body(d), group.highlight(d)
    if light.density is not None:
        density = group.part_of(light.density)
        if body_aims_too:
            body *= power_heuristic(density, d.n_l / np.pi)
        if highlight is not None:
            highlight *= power_heuristic(density, group.model.sampler.density(d, group.values))
    return Response(body * irradiance, None if highlight is None else highlight * irradiance)


def to_lobe_sample(group: MaterialGroup, light: LightSample) -> Response:
    """To the light from a direction that the highlight has picked."""
    assert light.density is not None
    d, density = group.toward(light.l), group.part_of(light.density)
    if group.model is NONE or group.values.interpolation == "GOURAUD":
        return Response(np.zeros_like(density), None)
    own = group.model.sampler.density(d, group.values)
    radiance = group.part_of(light.E) * density
    weight = radiance * power_heuristic(own, density) / np.maximum(own, 1e-100)
    return Response(np.zeros_like(density), group.model.brdf(d, group.values) * d.cosine * weight)
