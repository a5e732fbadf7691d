"""Has Blender keep the undeformed meshes that a viewport's Generated coordinates need.

A render always has them. A viewport has them only for a mesh evaluated after it began to show
materials, and after the scene itself was next updated. So both are tagged for an update, once.
That changes none of the user's data.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

import bpy

from .export.warnings.log import WarningLog
from .tracer.scene.description import Scene
from .tracer.textures.inputs import GENERATED

# Tagging an object with one of these would mark a simulation's cache as outdated.
_SIMULATIONS = {"CLOTH", "SOFT_BODY", "COLLISION", "DYNAMIC_PAINT", "FLUID", "PARTICLE_SYSTEM"}


class UndeformedMeshes:
    """One for each viewport."""

    def __init__(self) -> None:
        self._first_frames: dict[int, int] = {}  # At which each object was first seen.

    def request(
        self, depsgraph: Any, sources: Iterable[Any], scene: Scene, warnings: WarningLog
    ) -> None:
        """`sources` are Blender's objects behind the exported `scene`."""
        textured = {each.name for each in scene.objects if GENERATED in each.mesh.attributes}
        frame, known, stale = depsgraph.scene.frame_current, len(self._first_frames), set()
        for item in sources:
            if item.name not in textured or not _is_deformed(item, depsgraph.scene):
                continue
            is_new = item.session_uid not in self._first_frames
            first_frame = self._first_frames.setdefault(item.session_uid, frame)
            if not any(each.type in _SIMULATIONS for each in item.modifiers):
                if is_new:
                    stale.add(item.session_uid)
            elif frame == first_frame and _lacks_rest_positions(item, depsgraph):
                cause = "Until the frame changes, Generated coordinates slide over a simulated mesh"
                warnings.add(f'object "{item.name}"', cause)
        if len(self._first_frames) > known:
            # Blender is in the middle of an update, and would drop a tag that is set now.
            bpy.app.timers.register(partial(_tag, stale | {depsgraph.scene.session_uid}))


def _is_deformed(item: Any, scene: Any) -> bool:
    return bool(item.type == "MESH" and item.is_deform_modified(scene, "PREVIEW"))


def _lacks_rest_positions(item: Any, depsgraph: Any) -> bool:
    """Whether it is deformed, yet `undeformed_co` equals `co`. Judged on about 100 vertices."""
    vertices, own = item.evaluated_get(depsgraph).data.vertices, item.data.vertices
    if not vertices:  # As in Edit Mode.
        return False
    some = range(0, len(vertices), len(vertices) // 100 + 1)
    is_at_rest = len(own) == len(vertices) and all(own[i].co == vertices[i].co for i in some)
    return not is_at_rest and all(vertices[i].undeformed_co == vertices[i].co for i in some)


def _tag(session_uids: set[int]) -> None:
    for scene in bpy.data.scenes:
        if scene.session_uid in session_uids:
            scene.update_tag()
    for item in bpy.data.objects:
        if item.session_uid in session_uids:
            item.update_tag(refresh={"DATA"})
