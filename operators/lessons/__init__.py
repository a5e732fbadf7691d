"""Labelled, editable scenes, each of which shows one effect.

Read studio.py, which sets the scene up, then the lessons in highlights.py and surroundings.py.

May import: building, bpy.
"""

from collections.abc import Callable
from typing import Any

import bpy

from . import highlights, surroundings
from .studio import Studio

# New lessons go at the end: the operator's enum numbers them in this order.
LESSONS: dict[str, Callable[[], Studio]] = {
    build.__name__.replace("_", "-"): build
    for build in (
        highlights.models,
        highlights.terms,
        highlights.exponents,
        highlights.phong_and_blinn,
        highlights.lamps,
        surroundings.mirror_floor,
        highlights.interpolation,
        highlights.roughness,
        surroundings.off_specular,
        surroundings.grazing,
        surroundings.glitter,
        highlights.moving,
        highlights.oren_nayar,
        highlights.cloth,
        surroundings.illumination,
        surroundings.global_light,
    )
}


def title(name: str) -> str:
    return name.replace("-", " ").title().replace("And", "and")


def summary(name: str) -> str:
    return " ".join((LESSONS[name].__doc__ or "").split())


class GLINTRAY_OT_open_lesson(bpy.types.Operator):
    """Build a lesson in a new scene, and switch to it. Your own scenes stay as they are"""

    bl_idname = "glintray.open_lesson"
    bl_label = "Open a Lesson"
    bl_options = {"UNDO"}

    lesson: bpy.props.EnumProperty(
        name="Lesson",
        description="The effect to show",
        items=[(name, title(name), summary(name).rstrip(".")) for name in LESSONS],
    )

    def execute(self, context: Any) -> set[Any]:
        scene = LESSONS[self.lesson]().scene
        if context.window is not None:
            context.window.scene = scene
        frames = f" Step through frames 1 to {scene.frame_end}." * (scene.frame_end > 1)
        self.report({"INFO"}, summary(self.lesson) + frames)
        return {"FINISHED"}
