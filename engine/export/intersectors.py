"""Loads Embree from wherever this Blender keeps it."""

from functools import cache
from pathlib import Path

import bpy

from ..tracer.intersect.embree.library import Device, EmbreeUnavailableError, locate
from .warnings.log import WarningLog


def library_folders() -> list[Path]:
    """Blender's versioned data folder lies beside its libraries, in the module and the program."""
    folders = [Path(bpy.utils.resource_path("LOCAL")).parent]
    return [*folders, Path(bpy.app.binary_path).parent] if bpy.app.binary_path else folders


@cache
def shared_device() -> Device:
    return Device(locate(library_folders()))


def export_intersector(choice: str, warnings: WarningLog) -> Device | None:
    try:
        return shared_device() if choice == "EMBREE" else None
    except EmbreeUnavailableError as error:
        warnings.add(str(error), "Embree could not be loaded, so NumPy is used")
        return None
