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

    @property
    def sizes(self) -> list[Array]:
        """(N,) for the body, and for the highlight if there is one."""
        parts = (each for each in self if each is not None)
        return [np.abs(each if each.ndim == 1 else each.sum(axis=0)) for each in parts]

    def times(self, gain: Array | float) -> "Response":
        return Response(self.body * gain, None if self.highlight is None else self.highlight * gain)


def to_light(group: MaterialGroup, light: LightSample) -> Response:
    """To an ideal lamp."""
    if light.shading is not None:
        return Response(*light.shading(group))
    d, irradiance = group.toward(light.l), group.part_of(light.E)
    body, highlight = group.body(d), group.highlight(d)
    return Response(body * irradiance, None if highlight is None else highlight * irradiance)


def to_light_sample(
    group: MaterialGroup, light: LightSample, body_aims: Array | None, lobe_aims: Array
) -> Response:
    """To a direction that the light has picked. The material aims rays too, with these chances."""
    if light.shading is not None:
        return to_light(group, light)
    assert light.density is not None
    d, irradiance = group.toward(light.l), group.part_of(light.E)
    body, highlight, density = group.body(d), group.highlight(d), group.part_of(light.density)
    if body_aims is not None and body_aims.any():
        body *= power_heuristic(density, d.n_l / np.pi * group.part_of(body_aims))
    if highlight is not None and lobe_aims.any():
        own = group.model.sampler.density(d, group.values) * group.part_of(lobe_aims)
        highlight *= power_heuristic(density, own)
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
