"""The rendered viewport. Blender allows no thread to outlive a callback, so a timer traces a slice
at a time between its events, and redraws only show the result.

Tracing inside the redraw would be simpler, but Blender forbids writes during one with a flag that
all threads share. A preview that starts meanwhile takes the flag over, and leaves it set for good.
"""

import time
import weakref
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import bpy
import gpu
from gpu_extras.presets import draw_texture_2d

from . import messages
from .export.exporter import Exporter, export_settings
from .export.views import export_view
from .export.warnings.log import WarningLog
from .tracer.progressive import Progressive
from .tracer.scene.description import Scene
from .tracer.work import Job
from .undeformed import UndeformedMeshes

# Blender draws regions this much of a pixel off, which would blend each pixel with its neighbours.
_PIXEL_SHIFT = 0.01
_REDRAW_SECONDS = 0.3
_open: "weakref.WeakSet[Viewport]" = weakref.WeakSet()


def stop_all() -> None:
    for viewport in _open:
        viewport.stop()


class Viewport:
    """One for each viewport that shows Glintray."""

    def __init__(self) -> None:
        self.exporter, self.picture = Exporter(), Progressive()
        self._undeformed = UndeformedMeshes()
        self._scene: Scene | None = None
        self._view: Any = None
        self._warnings: list[str] = []
        self._texture: Any = None
        self._timer: Callable[[], float | None] | None = None
        self._shown = 0.0
        _open.add(self)

    def update(self, engine: Any, context: Any, depsgraph: Any) -> None:
        """The scene has changed."""
        try:
            warnings, size = WarningLog(), (context.region.width, context.region.height)
            camera, _ = export_view(context, depsgraph, warnings)
            settings = export_settings(depsgraph.scene_eval, *size, warnings)
            steps = self.exporter.export(depsgraph, camera, settings, warnings, context.space_data)
            scene = Job(steps).result()
            self._undeformed.request(depsgraph, self.exporter.sources, scene, warnings)
        except Exception as error:
            self._fail(engine, error)
            return
        # Selecting something, say, changes nothing that is rendered.
        if (
            self._scene is None
            or self.exporter.has_changed
            or scene.settings != self._scene.settings
        ):
            self._view = None
        self._scene, self._warnings = scene, warnings.messages()
        for warning in messages.publish(depsgraph.scene.name, self._warnings):
            messages.echo(warning)
        engine.tag_redraw()

    def draw(self, engine: Any, context: Any, depsgraph: Any) -> None:
        if self._scene is None:
            return
        try:
            self._follow_view(engine, self._scene, context, depsgraph)
        except Exception as error:
            self._fail(engine, error)
            return
        if not self.picture.is_finished and self._timer is None:
            self._timer = partial(self._refine, engine)
            bpy.app.timers.register(self._timer, persistent=True)
        self._paint(engine, depsgraph.scene)

    def stop(self) -> None:
        if self._timer is not None and bpy.app.timers.is_registered(self._timer):
            bpy.app.timers.unregister(self._timer)
        self._timer = None

    def _refine(self, engine: Any) -> float | None:
        """The timer: traces a slice. Returns the seconds until its next call, or None to stop."""
        picture, was_current = self.picture, self.picture.is_current
        try:
            engine.is_preview  # noqa: B018
        except ReferenceError:  # Blender has closed this view.
            self._timer = None
            return None
        try:
            picture.advance()
        except Exception as error:
            self._fail(engine, error)
        is_due = time.monotonic() - self._shown > _REDRAW_SECONDS
        if is_due or self.picture.is_finished or picture.is_current != was_current:
            self._texture, self._shown = None, time.monotonic()
            if self._scene is not None:
                self._report(engine)
            engine.tag_redraw()
        if self.picture.is_finished:
            self._timer = None
        return None if self._timer is None else 0.0

    def _follow_view(self, engine: Any, scene: Scene, context: Any, depsgraph: Any) -> None:
        camera, region = export_view(context, depsgraph, WarningLog())
        size = {"width": context.region.width, "height": context.region.height}
        view = camera.key, region, size
        if view != self._view:
            self._view = view
            if self.exporter.is_stale_for(camera):
                engine.tag_update()
            self.picture.show(
                replace(scene, camera=camera, settings=replace(scene.settings, **size)), region
            )

    def _paint(self, engine: Any, scene: Any) -> None:
        image, at = self.picture.image, self.picture.region
        if image is None:
            return
        if self._texture is None:
            values: Any = image.ravel()
            pixels = gpu.types.Buffer("FLOAT", image.size, values)
            self._texture = gpu.types.GPUTexture(
                (at.width, at.height), format="RGBA32F", data=pixels
            )
        gpu.state.blend_set("ALPHA_PREMULT")
        engine.bind_display_space_shader(scene)
        x, y = at.x - _PIXEL_SHIFT, at.y - _PIXEL_SHIFT
        draw_texture_2d(self._texture, (x, y), at.width, at.height)
        engine.unbind_display_space_shader()
        gpu.state.blend_set("NONE")

    def _report(self, engine: Any) -> None:
        picture = self.picture
        status = "Done" if picture.is_finished else f"Refining {picture.progress:.0%}"
        engine.update_stats("Glintray", status + messages.headline(self._warnings))

    def _fail(self, engine: Any, error: Exception) -> None:
        """Show the cause until the next change, and start afresh then."""
        self.exporter, self.picture, self._scene = Exporter(), Progressive(), None
        engine.update_stats("Glintray", f"Error: {messages.describe(error)}")
