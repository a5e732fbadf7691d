"""Blender's world as the tracer's."""

from typing import Any

import numpy as np

from ..tracer.intersect import RayKind
from ..tracer.scene import World
from .nodes import Reading, surface_of, uses_nodes
from .nodes.layers import emission_of


def export_world(world: Any, reading: Reading) -> World:
    if world is None:
        return World()
    color = (
        emission_of(surface_of(world, reading)[0]) if uses_nodes(world) else np.array(world.color)
    )

    visibility = RayKind.ALL
    for kind in (RayKind.CAMERA, RayKind.DIFFUSE, RayKind.GLOSSY, RayKind.TRANSMISSION):
        # These switches belong to the Cycles add-on, which may be off.
        if not getattr(getattr(world, "cycles_visibility", None), str(kind.name).lower(), True):
            visibility ^= kind
    own = world.glintray
    return World(
        color if callable(color) else _finite(color, reading),
        own.lighting,
        _finite(own.ambient, reading) if own.ambient_source == "CUSTOM" else None,
        visibility,
        reading.image_width,
    )


def _finite(color: Any, reading: Reading) -> Any:
    if not np.isfinite(color).all():
        reading.warn("A world colour that is not a finite number is drawn black")
        return 0.0, 0.0, 0.0
    return tuple(np.ravel(color).clip(0).tolist())
