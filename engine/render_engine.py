"""The class that Blender calls. It only forwards."""

import traceback
from typing import Any

import bpy

from .final import FinalRender
from .passes import wanted_passes
from .tracer.work import CancelledError, RenderError

ENGINE = "GLINTRAY"


class GlintrayEngine(bpy.types.RenderEngine):
    bl_idname = ENGINE
    bl_label = "Glintray"
    bl_use_eevee_viewport = True
    bl_use_shading_nodes_custom = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._final = FinalRender()

    def render(self, depsgraph: bpy.types.Depsgraph) -> None:
        try:
            self._final.render_layer(self, depsgraph)
        except CancelledError:
            pass
        except Exception as error:  # Left alone, any of them would pass for a black frame.
            self._final = FinalRender()
            message = f"Glintray: {describe(error)}"
            self.error_set(message)
            self.report({"ERROR"}, message)

    def update_render_passes(self, scene: Any = None, renderlayer: Any = None) -> None:
        self.register_pass(scene, renderlayer, "Combined", 4, "RGBA", "COLOR")
        for name, channels, socket in wanted_passes(renderlayer).values():
            self.register_pass(scene, renderlayer, name, len(channels), channels, socket)


def describe(error: Exception) -> str:
    if isinstance(error, RenderError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Lower the resolution, the subdivision or the number of threads"
    traceback.print_exception(error)
    return f"Internal error, {error!r}. The console has the details"


def register() -> None:
    bpy.utils.register_class(GlintrayEngine)


def unregister() -> None:
    bpy.utils.unregister_class(GlintrayEngine)
