"""Blender's cameras and viewports as the tracer's camera."""

from typing import Any

import bpy
import numpy as np

from ..tracer.intersect import Window
from ..tracer.scene.camera import Camera, Lens
from ..tracer.vectors import Array
from ..tracer.work import RenderError
from .lamps import without_scale
from .warnings.log import WarningLog


def export_camera(
    camera_object: Any,
    render: bpy.types.RenderSettings,
    warnings: WarningLog,
    stereo: tuple[Array, float] | None = None,
) -> Camera:
    """`stereo` is the matrix and the x shift of one eye."""
    if camera_object is None or camera_object.type != "CAMERA":
        raise RenderError("The scene has no camera")
    data, subject = camera_object.data, f'camera "{camera_object.name}"'
    matrix, shift_x = stereo or (np.array(camera_object.matrix_world, float), data.shift_x)
    if not np.isfinite(matrix).all() or not np.linalg.det(matrix):
        raise RenderError(f"The {subject} has a scale of zero, or a place that is not a number")
    to_world = without_scale(matrix)
    clip, lens = (data.clip_start, data.clip_end), _lens(data, to_world)

    is_pair = stereo is not None and render.views_format == "STEREO_3D"
    if is_pair and data.type != "ORTHO" and data.stereo.use_spherical_stereo:
        warnings.add(subject, "Spherical stereo is drawn as two plain views")
    if data.type == "PANO" and data.panorama_type == "EQUIRECTANGULAR":
        return Camera(to_world, _panorama_window(data, shift_x), "PANORAMA", clip, lens)
    if data.type not in ("PERSP", "ORTHO"):
        warnings.add(subject, "Fisheye and other special lenses are drawn as a perspective")
    kind = "ORTHOGRAPHIC" if data.type == "ORTHO" else "PERSPECTIVE"
    return Camera(to_world, frame_window(data, render, shift_x), kind, clip, lens)


def frame_window(data: Any, render: Any, shift_x: float | None = None) -> Window:
    """The sensor fit says which side of the frame has the camera's size."""
    width, height = np.multiply(frame_size(render), (render.pixel_aspect_x, render.pixel_aspect_y))
    fit = data.sensor_fit
    sensor = data.sensor_height if fit == "VERTICAL" else data.sensor_width
    size = data.ortho_scale if data.type == "ORTHO" else sensor / data.lens
    fitted = {"HORIZONTAL": width, "VERTICAL": height}.get(fit, max(width, height))
    x, y = (data.shift_x if shift_x is None else shift_x) * size, data.shift_y * size
    half_width, half_height = size * width / fitted / 2, size * height / fitted / 2
    return x - half_width, x + half_width, y - half_height, y + half_height


def _panorama_window(data: Any, shift_x: float) -> Window:
    """A shift of 1 moves it by its own width or height."""
    x = shift_x * (data.longitude_max - data.longitude_min)
    y = data.shift_y * (data.latitude_max - data.latitude_min)
    return (
        data.longitude_min + x,
        data.longitude_max + x,
        data.latitude_min + y,
        data.latitude_max + y,
    )


def frame_size(render: bpy.types.RenderSettings) -> tuple[int, int]:
    percent = render.resolution_percentage
    return max(render.resolution_x * percent // 100, 1), max(
        render.resolution_y * percent // 100, 1
    )


def _lens(data: Any, to_world: Array) -> Lens | None:
    dof = data.dof
    if not dof.use_dof:
        return None
    distance = dof.focus_distance
    if dof.focus_object is not None:
        target = dof.focus_object.matrix_world
        if dof.focus_object.pose and dof.focus_subtarget in dof.focus_object.pose.bones:
            target = target @ dof.focus_object.pose.bones[dof.focus_subtarget].matrix
        distance = abs(to_world[:3, 2] @ (np.array(target.translation) - to_world[:3, 3]))
    focal_length = 1.0 if data.type == "ORTHO" else data.lens / 1000
    radius = focal_length / (2 * max(dof.aperture_fstop, 1e-5))
    opening = dof.aperture_blades, dof.aperture_rotation, dof.aperture_ratio
    return Lens(radius, max(distance, 1e-5), *opening)
