"""The lab's buttons that make something: a lobe's mesh, and a picture's two parts."""

import math
from typing import Any

import bpy
import numpy as np

from ..engine.export.images.cache import linear_pixels
from ..engine.lab.lobe import lobe_mesh
from ..engine.lab.separation import separate
from ..engine.properties.material import as_plain_material
from .materials import material_of


class GLINTRAY_OT_add_lobe(bpy.types.Operator):
    """Add the material's BRDF as a mesh at the 3D cursor, for light from -X at the plot's angle"""

    bl_idname = "glintray.add_lobe"
    bl_label = "Add 3D Lobe"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return material_of(context) is not None

    def execute(self, context: Any) -> set[Any]:
        material, angle = material_of(context), math.degrees(context.window_manager.glintray.angle)
        vertices, faces = lobe_mesh(as_plain_material(material), angle)
        mesh = bpy.data.meshes.new(f"{material.name} lobe {angle:.0f}°")
        mesh.from_pydata(vertices.tolist(), [], faces.tolist(), shade_flat=False)
        lobe = bpy.data.objects.new(mesh.name, mesh)
        lobe.location = context.scene.cursor.location
        context.collection.objects.link(lobe)
        return {"FINISHED"}


class GLINTRAY_OT_separate(bpy.types.Operator):
    """Split the image into its body color and its highlights, as two new images"""

    bl_idname = "glintray.separate"
    bl_label = "Separate Highlights"
    bl_options = {"REGISTER", "UNDO"}

    estimate: bpy.props.BoolProperty(
        name="Estimate the Light",
        description="Find the light's color from highlights on two surfaces of different hue",
    )
    light: bpy.props.FloatVectorProperty(
        name="Light",
        description="The light's color",
        subtype="COLOR",
        default=(1, 1, 1),
        min=0,
        max=1,
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return getattr(context, "edit_image", None) is not None

    def invoke(self, context: Any, event: Any) -> set[Any]:
        return set(context.window_manager.invoke_props_dialog(self))

    def execute(self, context: Any) -> set[Any]:
        image = context.edit_image
        try:
            if not all(image.size):
                raise ValueError(f'"{image.name}" has no pixels to read; save a render and open it')
            pixels = linear_pixels(image)
            parts = separate(pixels[..., :3], None if self.estimate else np.array(self.light))
        except ValueError as error:
            self.report({"ERROR"}, f"Cannot separate: {error}")
            return {"CANCELLED"}
        for name, part in (("highlight", parts.highlight), ("body", parts.body)):
            made: Any = bpy.data.images.new(
                f"{image.name} {name}", *image.size, alpha=True, float_buffer=True
            )
            made.pixels.foreach_set(np.dstack([part, pixels[..., 3]]).astype(np.float32).ravel())
        if getattr(context.space_data, "type", "") == "IMAGE_EDITOR":
            context.space_data.image = made
        light = ", ".join(f"{each:.2f}" for each in parts.light)
        self.report(
            {"INFO"},
            f"Light ({light}); {parts.unsure.mean():.0%} is grey or clipped, and stays whole",
        )
        return {"FINISHED"}
