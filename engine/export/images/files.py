"""Has Blender decode what `image.pixels` does not give: frames, tiles and converted colours.

That happens in temporary data, so the user's file is left as it is.
"""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...tracer.vectors import Array


def pixels_of(image: Any) -> Array:
    """(height, width, RGBA) float32, as the image holds them."""
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    if image.channels < 4:
        color = np.broadcast_to(pixels[..., : 3 if image.channels == 3 else 1], (height, width, 3))
        return np.dstack([color, np.ones((height, width), np.float32)])
    return pixels


def loses_color(image: Any) -> bool:
    """Whether Blender divides its bytes by alpha as it loads them, and cuts them off at 1."""
    return image.alpha_mode == "PREMUL" and not image.is_float


def file_of(image: Any, number: int) -> str | bytes:
    """The packed contents of the tile with that number, or else its path."""
    for packed in image.packed_files:
        if packed.tile_number == number or image.source != "TILED":
            return bytes(packed.packed_file.data)
    v, u = divmod(number - 1001, 10)
    path = bpy.path.abspath(image.filepath_raw, library=image.library)
    return path.replace("<UDIM>", str(number)).replace("<UVTILE>", f"u{u + 1}_v{v + 1}")


def file_of_frame(image: Any, frame: int) -> str:
    """In a sequence, the frame's number takes the place of the last digits in the file's name."""
    path = Path(bpy.path.abspath(image.filepath_raw, library=image.library))
    if image.source == "MOVIE":
        return str(path)
    numbers = [each.span() for each in re.finditer("[0-9]+", path.stem)]
    start, end = numbers[-1] if numbers else (len(path.stem),) * 2
    number = str(max(frame, 0)).zfill(end - start)
    return str(path.parent / f"{path.name[:start]}{number}{path.name[end:]}")


@contextmanager
def opened(file: str | bytes, like: Any, frame: int = 0) -> Iterator[Any]:
    """A path or a file's contents as an image with the settings of `like`. None if unreadable."""
    with _temporary_images() as images:
        image = None
        with suppress(RuntimeError):
            image = _open(images, file, like, frame)
        yield image


def _open(images: Any, file: str | bytes, like: Any, frame: int) -> Any:
    if isinstance(file, bytes):
        image = images.new("Tile", 1, 1)
        image.pack(data=file, data_len=len(file))
    else:
        image = images.load(file)
    _set(image, "source", "MOVIE" if like.source == "MOVIE" else "FILE")
    _set(image, "alpha_mode", like.alpha_mode)
    _set(image, "use_deinterlace", like.use_deinterlace)
    if like.colorspace_settings.name:
        _set(image.colorspace_settings, "name", like.colorspace_settings.name)
    if loses_color(image):
        _set(image, "alpha_mode", "CHANNEL_PACKED")  # The bytes as they are in the file.
    if like.source == "MOVIE":
        # Only `scale` takes a frame, and `pixels` then holds the frame that was read last.
        image.scale(*image.size, frame=frame)
    return image


def converted_by_blender(colors: Array, color_space: str) -> Array:
    """(height, width, RGB) in the working space.

    Python cannot call Blender's conversion, but Blender applies it to each float file it loads.
    """
    height, width = colors.shape[:2]
    with _temporary_images() as images:
        image = images.new("Colors", width, height, float_buffer=True, is_data=True)
        opaque = np.dstack([colors, np.ones((height, width), np.float32)])
        image.pixels.foreach_set(opaque.ravel())
        image.pack()
        _set(image.colorspace_settings, "name", color_space)
        return pixels_of(image)[..., :3]


@contextmanager
def _temporary_images() -> Iterator[Any]:
    blend_data: Any = bpy.data
    with blend_data.temp_data() as data:
        try:
            yield data.images
        finally:
            for image in list(data.images):
                data.images.remove(image)  # This also cancels its pending notifiers.


def _set(struct: Any, name: str, value: Any) -> None:
    """Blender refuses writes from every thread while it draws a panel, so this waits for that."""
    deadline = time.monotonic() + 2
    while getattr(struct, name) != value:
        try:
            return setattr(struct, name, value)
        except AttributeError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.005)
    return None
