"""Writes Glintray materials to an MTL file."""

import os
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.io_utils import ExportHelper

from ..engine.export.notes import Notes
from ..engine.lab.fit import match
from ..engine.properties.material import as_plain_material, current_values
from ..engine.tracer.material import PARAMETERS
from . import mtl
from .materials import selected_materials


class GLINTRAY_OT_export_mtl(bpy.types.Operator, ExportHelper):  # type: ignore[misc]
    """Write Glintray's materials to an MTL file. Other models become the nearest Blinn-Phong"""

    bl_idname = "glintray.export_mtl"
    bl_label = "Export MTL"

    filename_ext = ".mtl"
    filter_glob: bpy.props.StringProperty(default="*.mtl", options={"HIDDEN"})
    selected_only: bpy.props.BoolProperty(
        name="Selected Only", description="Only the materials of the selected objects"
    )

    def execute(self: Any, context: Any) -> set[Any]:
        path, notes = Path(bpy.path.abspath(self.filepath)), Notes()
        every = [each for each in bpy.data.materials if not each.is_grease_pencil]
        written: dict[str, dict[str, Any]] = {}
        for material in selected_materials(context) if self.selected_only else every:
            name = mtl.safe_name(material.name)
            while name in written:
                name += "_"
            written[name] = _statements(material, path.parent, notes)
        try:
            path.write_text(mtl.write(written), encoding="utf-8")
        except OSError as error:
            self.report({"ERROR"}, f"Cannot write {path}: {error.strerror}")
            return {"CANCELLED"}
        for warning in notes.messages():
            self.report({"WARNING"}, warning)
        return {"FINISHED"}


def _statements(material: Any, folder: Path, notes: Notes) -> dict[str, Any]:
    plain, subject = as_plain_material(material), f'"{material.name}"'
    if plain.model not in ("NONE", "BLINN_PHONG"):
        notes.add(subject, "Written as the nearest Blinn-Phong")
        plain = plain.changed(**match(plain.changed(k_m=0), "BLINN_PHONG").values)
    values, in_effect = {name: plain[name] for name in PARAMETERS}, current_values(material)
    textured = {name for name in PARAMETERS if callable(in_effect[name])}
    extra = {}
    if "c_d" in textured and (found := _color_map(material)):
        image, values["c_d"] = found
        path = Path(bpy.path.abspath(image.filepath, library=image.library))
        extra["map_Kd"] = os.path.relpath(path, folder) if path.drive == folder.drive else str(path)
        textured.remove("c_d")
    if textured:
        notes.add(subject, "Textures other than a plain color image are not written")
    stated = mtl.from_glintray(values)
    if plain.has_highlight and not np.allclose(stated["Ks"], np.ravel(plain.k_s * plain.c_s)):
        notes.add(subject, "MTL has one Ks for highlight and mirror, and the mirror's is written")
    return stated | extra


def _color_map(material: Any) -> tuple[Any, tuple[float, ...]] | None:
    """The image file that a colour input is linked to, and what it is multiplied by."""
    for link in material.node_tree.links:
        if link.to_node.type.startswith("BSDF") and link.to_socket.name in ("Base Color", "Color"):
            node, tint = link.from_node, (1.0, 1.0, 1.0)
            is_product = node.type == "VECT_MATH" and node.operation == "MULTIPLY"
            if is_product and node.inputs[0].is_linked and not node.inputs[1].is_linked:
                node, tint = node.inputs[0].links[0].from_node, node.inputs[1].default_value[:]
            if node.type == "TEX_IMAGE" and node.image and node.image.filepath:
                return node.image, tint
    return None
