"""Blender's images as arrays."""

from typing import Any

import numpy as np

from ..tracer.textures.color import srgb_to_linear
from ..tracer.textures.image import Image
from ..tracer.vectors import Array
from .notes import Notes

MISSING = Image(np.array([[[255, 0, 255, 255]]], np.uint8))


class Images:
    """Reads each image once."""

    def __init__(self) -> None:
        self._read: dict[str, tuple[Image, Notes]] = {}

    def get(self, image: Any, notes: Notes) -> Image:
        if image.name_full not in self._read:
            own = Notes()
            self._read[image.name_full] = _read(image.original, own), own
        result, own = self._read[image.name_full]
        notes.extend(own)
        return result


def same_image(a: Image, b: Image) -> bool:
    is_read_alike = (a.is_srgb, a.has_coverage) == (b.is_srgb, b.has_coverage)
    return is_read_alike and np.array_equal(a.texels, b.texels)


def _read(image: Any, notes: Notes) -> Image:
    subject = f'image "{image.name}"'
    if not all(image.size):
        notes.add(subject, "Missing image, drawn magenta")
        return MISSING
    if image.source in ("TILED", "SEQUENCE", "MOVIE"):
        notes.add(subject, "Only one tile or frame of an image is used")

    pixels = _rgba(image)
    if image.alpha_mode == "NONE":
        pixels[..., 3] = 1

    space = image.colorspace_settings
    has_coverage = not space.is_data and image.alpha_mode != "CHANNEL_PACKED"
    if image.is_float:  # Blender has made these linear.
        if not np.isfinite(pixels).all():
            notes.add(subject, "NaN or infinite texels, drawn black")
            np.nan_to_num(pixels, copy=False, posinf=0, neginf=0)
        return Image(pixels, False, has_coverage)

    is_linear = _is_linear(image)
    if not space.is_data and space.name not in ("sRGB", "Linear", "Linear Rec.709"):
        read_as = "Linear Rec.709" if is_linear else "sRGB"
        notes.add(subject, f"An 8-bit image in {space.name} is read as {read_as}")
    if has_coverage and pixels[..., 3].min() < 1:
        pixels[..., :3] *= pixels[..., 3:]
    pixels *= 255
    return Image(np.rint(pixels, out=pixels).astype(np.uint8), not is_linear, has_coverage)


def linear_pixels(image: Any) -> Array:
    """(height, width, RGBA) as the image holds them, with an 8-bit image's sRGB curve undone."""
    pixels = _rgba(image)
    if not image.is_float and not _is_linear(image):
        pixels[..., :3] = srgb_to_linear(pixels[..., :3])
    return pixels


def _is_linear(image: Any) -> bool:
    return image.colorspace_settings.is_data or image.colorspace_settings.name.startswith("Linear")


def _rgba(image: Any) -> Array:
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    if image.channels < 4:
        color = np.broadcast_to(pixels[..., : 3 if image.channels == 3 else 1], (height, width, 3))
        return np.dstack([color, np.ones((height, width), np.float32)])
    return pixels
