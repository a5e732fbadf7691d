"""The tracer's passes under the names that Blender knows them by."""

from typing import Any, Literal, NamedTuple

import bpy

from .tracer.film import LIGHT_PASSES


class Pass(NamedTuple):
    name: str
    channels: str
    socket: Literal["VALUE", "VECTOR", "COLOR"]


def wanted_passes(layer: Any) -> dict[str, Pass]:
    """By the tracer's name; "combined" is not among them."""
    is_new = bpy.app.version >= (5, 0)
    data = {
        "depth": (layer.use_pass_z, Pass("Depth", "Z", "VALUE")),
        "normal": (layer.use_pass_normal, Pass("Normal", "XYZ", "VECTOR")),
        "object_index": (
            layer.use_pass_object_index,
            Pass("Object Index" if is_new else "IndexOB", "X", "VALUE"),
        ),
        "material_index": (
            layer.use_pass_material_index,
            Pass("Material Index" if is_new else "IndexMA", "X", "VALUE"),
        ),
    }
    return {key: each for key, (is_on, each) in data.items() if is_on} | {
        key: Pass(key.title(), "RGB", "COLOR")
        for key in LIGHT_PASSES
        if getattr(layer.glintray, f"use_pass_{key}")
    }
