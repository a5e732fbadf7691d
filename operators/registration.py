"""Registers the operators."""

from typing import Any

import bpy

from ..engine import advice, messages
from . import (
    explain,
    glintray_output,
    internal,
    lab,
    lessons,
    materials,
    presets,
    render_settings,
    write_to_nodes,
)
from .course import course_export, course_import
from .obj import mtl_export, obj_import

_register, _unregister = bpy.utils.register_classes_factory(
    [
        materials.GLINTRAY_OT_reset_to_nodes,
        materials.GLINTRAY_OT_copy_to_selected,
        materials.GLINTRAY_OT_conserve_energy,
        materials.GLINTRAY_OT_match_model,
        glintray_output.GLINTRAY_OT_add_output,
        write_to_nodes.GLINTRAY_OT_write_to_nodes,
        presets.GLINTRAY_OT_apply_preset,
        presets.GLINTRAY_OT_add_preset,
        render_settings.GLINTRAY_OT_apply_render_preset,
        render_settings.GLINTRAY_OT_follow_advice,
        lab.GLINTRAY_OT_add_lobe,
        lab.GLINTRAY_OT_separate,
        explain.GLINTRAY_OT_explain_pixel,
        explain.GLINTRAY_OT_clear_explanation,
        obj_import.GLINTRAY_OT_import_obj,
        mtl_export.GLINTRAY_OT_export_mtl,
        course_import.GLINTRAY_OT_import_course,
        course_export.GLINTRAY_OT_export_course,
        internal.GLINTRAY_OT_restore_internal,
        lessons.GLINTRAY_OT_open_lesson,
        lessons.GLINTRAY_OT_show_lesson,
        lessons.GLINTRAY_OT_show_case,
    ]
)


@bpy.app.handlers.persistent
def _forget(_: Any) -> None:
    """Explanations, warnings, advice and viewports belong to the file that is being closed."""
    explain.shown.clear()
    messages.clear()
    advice.clear()
    lessons.view.forget()


def register() -> None:
    _register()
    bpy.app.handlers.load_pre.append(_forget)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(_forget)
    _forget(None)
    _unregister()
