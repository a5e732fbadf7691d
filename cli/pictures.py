"""Reads and writes pictures through Blender, as linear arrays with the bottom row first."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image

from ..engine.export.images.cache import linear_pixels
from ..engine.tracer.textures.color import srgb_to_linear
from ..engine.tracer.vectors import Array
from ..operators.building import assign
from .terminal import CommandError

FORMATS = {
    ".png": "PNG",
    ".exr": "OPEN_EXR",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".hdr": "HDR",
    ".webp": "WEBP",
    ".bmp": "BMP",
}
UNCLIPPED = (".exr", ".hdr")


def choose_format(scene: Any, path: Path, multilayer: bool = False) -> None:
    kind, output = FORMATS.get(path.suffix.lower()), scene.render.image_settings
    if kind is None:
        raise CommandError(f"cannot write {path}: its name must end in one of {', '.join(FORMATS)}")
    if multilayer and kind != "OPEN_EXR":
        raise CommandError(f"cannot write {path}: --multilayer needs an .exr")
    if hasattr(output, "media_type"):
        output.media_type = "MULTI_LAYER_IMAGE" if multilayer else "IMAGE"
    output.file_format = "OPEN_EXR_MULTILAYER" if multilayer else kind
    output.color_mode = "RGB" if kind in ("JPEG", "HDR", "BMP") else "RGBA"
    if kind == "OPEN_EXR":
        assign(output, color_depth="32", exr_codec="ZIP", use_preview=False)


def read_picture(path: Path) -> Array:
    """(height, width, RGBA)"""
    if not path.is_file():
        raise CommandError(f"cannot open {path}: no such file")
    if path.suffix.lower() in (".ppm", ".pgm"):
        return _read_netpbm(path)
    image: Any = bpy.data.images.load(str(path.resolve()))
    try:
        if not all(image.size):
            raise CommandError(
                f"cannot open {path}: it is damaged, has layers, or is not a picture"
            )
        return linear_pixels(image)
    finally:
        bpy.data.images.remove(image)


def _read_netpbm(path: Path) -> Array:
    """Many first ray tracers write these, and Blender does not read them."""
    with Image.open(path) as picture:
        color = srgb_to_linear(np.asarray(picture.convert("RGB"))[::-1] / 255)
    return np.dstack([color, np.ones(color.shape[:2])])


def write_picture(pixels: Array, path: Path) -> None:
    """(height, width, RGB or RGBA). Formats for display get the plain sRGB curve."""
    height, width, channels = pixels.shape
    rgba = pixels if channels == 4 else np.dstack([pixels, np.ones((height, width))])
    scene: Any = bpy.data.scenes.new("Saving")
    image: Any = bpy.data.images.new("Saving", width, height, alpha=True, float_buffer=True)
    try:
        scene.view_settings.view_transform, scene.render.dither_intensity = "Standard", 0
        scene.render.image_settings.compression = 90
        choose_format(scene, path)
        image.pixels.foreach_set(rgba.astype(np.float32).ravel())
        image.save_render(str(path), scene=scene)
    finally:
        bpy.data.images.remove(image)
        bpy.data.scenes.remove(scene)
