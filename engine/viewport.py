"""The rendered viewport. Blender allows no thread to outlive a callback, so each redraw traces a
little more and asks for the next."""

from dataclasses import replace
from typing import Any

import gpu
from gpu_extras.presets import draw_texture_2d

from . import messages
from .export.exporter import Exporter, export_settings
from .export.notes import Notes
from .export.views import export_view
from .tracer.progressive import Progressive
from .tracer.scene import Scene
from .tracer.work import Job


class Viewport:
    """One for each viewport that shows Glintray."""

    def __init__(self) -> None:
        self.exporter, self.picture = Exporter(), Progressive()
        self._scene: Scene | None = None
        self._view: Any = None
        self._warnings: list[str] = []
        self._texture: Any = None

    def update(self, engine: Any, context: Any, depsgraph: Any) -> None:
        """The scene has changed."""
        try:
            notes, size = Notes(), (context.region.width, context.region.height)
            camera, _ = export_view(context, depsgraph, notes)
            settings = export_settings(depsgraph.scene_eval, *size, notes)
            steps = self.exporter.export(depsgraph, camera, settings, notes, context.space_data)
            scene = Job(steps).result()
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
        self._scene, self._warnings = scene, notes.messages()
        for warning in messages.publish(depsgraph.scene.name, self._warnings):
            messages.echo(warning)
        engine.tag_redraw()

    def draw(self, engine: Any, context: Any, depsgraph: Any) -> None:
        if self._scene is None:
            return
        try:
            self._follow_view(self._scene, context, depsgraph)
            if not self.picture.is_finished:
                self.picture.advance()
                self._texture = None
                self._report(engine)
                engine.tag_redraw()
        except Exception as error:
            self._fail(engine, error)
            return
        self._paint(engine, depsgraph.scene)

    def _follow_view(self, scene: Scene, context: Any, depsgraph: Any) -> None:
        camera, region = export_view(context, depsgraph, Notes())
        size = {"width": context.region.width, "height": context.region.height}
        view = vars(camera) | {"to_world": camera.to_world.tobytes()}, region, size
        if view != self._view:
            self._view = view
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
        draw_texture_2d(self._texture, (at.x, at.y), at.width, at.height)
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
