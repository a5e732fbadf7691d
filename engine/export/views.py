"""What a 3D viewport looks through, and which part of it is rendered."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..tracer.prepared import Region
from ..tracer.scene.camera import Camera
from ..tracer.vectors import inverse
from .cameras import export_camera, frame_window
from .lamps import without_scale
from .warnings.log import WarningLog


def export_view(context: Any, depsgraph: Any, warnings: WarningLog) -> tuple[Camera, Region]:
    view, space, scene = context.region_data, context.space_data, depsgraph.scene_eval
    camera, part = _from_matrices(view), np.array([[0.0, 1.0], [0.0, 1.0]])
    owner = space.camera if space.use_local_camera else scene.camera
    if view.view_perspective == "CAMERA" and owner is not None and owner.type == "CAMERA":
        owner = owner.evaluated_get(depsgraph)
        own = export_camera(owner, scene.render, warnings)
        window, frame = (
            np.reshape(each, (2, 2))
            for each in (camera.window, frame_window(owner.data, scene.render))
        )
        # The viewport's sides as shares of the camera's frame.
        sides = (window - frame[:, :1]) / np.diff(frame)
        seen = np.reshape(own.window, (2, 2))
        camera = replace(own, window=tuple((seen[:, :1] + sides * np.diff(seen)).ravel()))
        if scene.render.use_border:
            part = (_border(scene.render, "border") - sides[:, :1]) / np.diff(sides)
    elif space.use_render_border:
        part = _border(space, "render_border")
    size = [[context.region.width], [context.region.height]]
    (left, right), (bottom, top) = (part.clip(0, 1) * size).astype(int).tolist()
    return camera, Region(left, bottom, max(right - left, 1), max(top - bottom, 1))


def _border(owner: Any, prefix: str) -> Any:
    return np.array(
        [[getattr(owner, f"{prefix}_{end}_{axis}") for end in ("min", "max")] for axis in "xy"]
    )


def _from_matrices(view: Any) -> Camera:
    """From the very matrices that the overlays are drawn with, so the two line up."""
    m = np.array(view.window_matrix, float)
    to_world = without_scale(inverse(view.view_matrix))
    sides = np.array([-1.0, 1.0])
    if view.is_perspective:
        x, y = (sides + m[0, 2]) / m[0, 0], (sides + m[1, 2]) / m[1, 1]
        # Float32 can round a very distant far plane to infinity, or past it.
        near, far = m[2, 3] / np.minimum(m[2, 2] + sides, -1e-9)
        return Camera(to_world, (*x, *y), "PERSPECTIVE", (near, far))
    x, y = (sides - m[0, 3]) / m[0, 0], (sides - m[1, 3]) / m[1, 1]
    near, far = (m[2, 3] - sides) / m[2, 2]
    return Camera(to_world, (*x, *y), "ORTHOGRAPHIC", (near, far))
