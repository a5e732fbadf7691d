"""Gouraud (1971): light a triangle's corners, and interpolate the results across it."""

from dataclasses import replace

import numpy as np

from ...geometry.interaction import SurfaceInteraction
from ...geometry.surface import MaterialGroup
from ...geometry.tangents import tangent_at
from ...reflectance import NONE, Directions
from ...scene.lamps import Lamp
from ...vectors import Array, normalize
from ..paths import Paths
from .responses import Response, to_light


def at_corners(
    paths: Paths, points: SurfaceInteraction, group: MaterialGroup, lamp: Lamp, u: Array | None
) -> Response:
    """`u` picks the spot on a lamp that has a size."""
    points = points if group.index is None else points[group.index]
    # In a flat mirror too, this is where the viewer seems to be.
    eye = points.position + points.v * (group.part_of(paths.path_length) + points.hits.t)
    body = highlight = np.zeros(1)
    for weight, corner, n in zip(
        points.weights, points.corners, points.corner_normals, strict=True
    ):
        light = lamp.illuminate(corner, None if u is None else group.part_of(u))
        tangent = tangent_at(points.moved_to(corner), n) if group.model.is_anisotropic else None
        view = Directions(n, normalize(eye - corner), n, tangent)
        there = to_light(replace(group, index=None, view=view), light).times(weight)
        body = body + there.body
        if there.highlight is not None:
            highlight = highlight + there.highlight
    return Response(body, None if group.model is NONE else highlight)
