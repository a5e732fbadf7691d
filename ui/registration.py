"""Registers the panels, and adds entries to Blender's menus."""

from typing import Any

import bpy

from ..engine.tracer.scene import own_models
from . import explain, lab, lesson, material, nodes, objects, overlay, redraw, render, stock

_register, _unregister = bpy.utils.register_classes_factory(
    [
        *render.CLASSES,
        *material.CLASSES,
        *nodes.CLASSES,
        *lab.CLASSES,
        *lesson.CLASSES,
        *explain.CLASSES,
        *objects.CLASSES,
    ]
)


def _import_entry(menu: Any, context: Any) -> None:
    menu.layout.operator("glintray.import_obj", text="Wavefront for Glintray (.obj)")
    menu.layout.operator("glintray.import_course", text="Course Scene (.test, .nff)")


def _export_entry(menu: Any, context: Any) -> None:
    menu.layout.operator("glintray.export_mtl", text="Glintray Materials (.mtl)")
    menu.layout.operator("glintray.export_course", text="Course Scene (.test)")


def _image_entry(menu: Any, context: Any) -> None:
    menu.layout.operator("glintray.separate")


def _lessons_entry(menu: Any, context: Any) -> None:
    menu.layout.operator_menu_enum("glintray.open_lesson", "lesson", text="Glintray Lessons")


def _render_entry(panel: Any, context: Any) -> None:
    render.draw_presets(panel, context)
    render.draw_internal_notice(panel, context)


_ENTRIES = {
    "TOPBAR_MT_file_import": _import_entry,
    "TOPBAR_MT_file_export": _export_entry,
    "IMAGE_MT_image": _image_entry,
    "NODE_MT_category_shader_output": nodes.add_entry,
    "RENDER_PT_context": _render_entry,
    "TOPBAR_MT_help": _lessons_entry,
}


def register() -> None:
    _register()
    stock.register()
    overlay.register()
    redraw.register()
    own_models.LISTENERS.append(lab.forget)
    for menu, entry in _ENTRIES.items():
        getattr(bpy.types, menu).append(entry)


def unregister() -> None:
    for menu, entry in _ENTRIES.items():
        getattr(bpy.types, menu).remove(entry)
    own_models.LISTENERS.remove(lab.forget)
    redraw.unregister()
    overlay.unregister()
    stock.unregister()
    _unregister()
    lab.close()
