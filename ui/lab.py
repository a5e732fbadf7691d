"""The lab's panels: the lobe, the laws, and an explained pixel."""

import math
import re
from typing import Any

import bpy
import bpy.utils.previews

from ..engine.lab.laws import Laws, measure_laws
from ..engine.lab.lobe import lobe_picture
from ..engine.lab.wording import lines
from ..engine.properties.material import values_for_drawing
from ..engine.tracer.scene.material import Material
from ..engine.tracer.vectors import Array
from ..engine.tracer.work import Job
from ..operators.explain import shown
from .common import GlintrayPanel, paragraph, props
from .material import MaterialPanel, key_of
from .measurement import Measurement

_MOST_LINES = 80
_WAITING = "Measuring…"


class _Plot:
    """The polar plot, as an icon. Each new picture gets a new icon, or Blender keeps the old."""

    def __init__(self) -> None:
        self._previews: Any = None
        self._picture: Array | None = None
        self.icon = 0

    def icon_of(self, picture: Array) -> int:
        if picture is not self._picture:
            self.close()
            self._previews = bpy.utils.previews.new()
            preview = self._previews.new("lobe")
            preview.image_size = picture.shape[:2]
            preview.image_pixels_float.foreach_set(picture.flatten())
            self._picture, self.icon = picture, preview.icon_id
        return self.icon

    def close(self) -> None:
        if self._previews is not None:
            bpy.utils.previews.remove(self._previews)
        self._previews = self._picture = None


plot, lobe, laws = _Plot(), Measurement[tuple[Array, float]](), Measurement[Laws]()


def close() -> None:
    lobe.stop()
    laws.stop()
    plot.close()


class GLINTRAY_PT_lobe(MaterialPanel):
    bl_label = "Lobe"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout, settings = self.form(animatable=False), context.window_manager.glintray
        key = key_of(values_for_drawing(context.material))
        how = math.degrees(settings.angle), settings.fixed.lower(), settings.cosine, settings.log
        column = layout.column()
        column.active = lobe.ask((key, how), Job(lobe_picture, Material(**dict(key)), *how))
        if lobe.latest is None:
            paragraph(column, context, lobe.error or _WAITING, "ERROR" if lobe.error else "TIME")
        else:
            picture, peak = lobe.latest
            column.template_icon(icon_value=plot.icon_of(picture), scale=12)
            legend = f"Blue: diffuse. Orange: specular. Yellow: the {settings.fixed.lower()}."
            paragraph(column, context, f"{legend} Outer ring: {peak:.3g}/sr.")
        layout.row().prop(settings, "fixed", expand=True)
        layout.prop(settings, "angle", slider=True)
        props(layout, settings, "log", "cosine")
        layout.operator("glintray.add_lobe", icon="MESH_UVSPHERE")


class GLINTRAY_PT_laws(MaterialPanel):
    bl_label = "Laws"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        key = key_of(values_for_drawing(context.material))
        if not laws.ask(key, Job(measure_laws, Material(**dict(key)))):
            paragraph(self.layout, context, _WAITING, "TIME")
        elif laws.latest is None:
            paragraph(self.layout, context, laws.error, "ERROR")
        else:
            for holds, text in laws.latest.lines():
                paragraph(self.layout, context, text, "CHECKMARK" if holds else "X")


class _Explanation(GlintrayPanel):
    bl_label = "Explain"
    bl_region_type = "UI"
    bl_category = "Glintray"

    def draw(self, context: Any) -> None:
        row = self.layout.row(align=True)
        row.operator("glintray.explain_pixel", icon="EYEDROPPER")
        if (explanation := shown.get(context.scene.name)) is not None:
            row.operator("glintray.clear_explanation", text="", icon="X")
            column, text = self.layout.column(align=True), list(lines(explanation))
            if len(text) > _MOST_LINES:
                text[_MOST_LINES:-2] = ['The rest is in the text "Glintray Pixel".']
            for line in text:
                # A sidebar is narrow: three digits, and one value a line.
                short = re.sub(
                    r"\d+\.\d{4,}(e-?\d+)?", lambda number: f"{float(number[0]):.3g}", line
                )
                for part in re.split(r"(?<=\S)  ", short):
                    paragraph(column, context, part.strip())
                if not line:
                    column.separator()


class GLINTRAY_PT_explain_viewport(_Explanation):
    bl_space_type = "VIEW_3D"


class GLINTRAY_PT_explain_image(_Explanation):
    bl_space_type = "IMAGE_EDITOR"


CLASSES = (
    GLINTRAY_PT_lobe,
    GLINTRAY_PT_laws,
    GLINTRAY_PT_explain_viewport,
    GLINTRAY_PT_explain_image,
)
