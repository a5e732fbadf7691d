"""Restores what a file from before Blender 2.80 had for Blender Internal, as ordinary data.

engine/formats/internal reads the old values. Read restoring.py, which pairs them with today's
datablocks (pairing.py), and gives each pair to lamps.py, world.py or materials.py; objects.py comes
last. channels.py and textures/ make a material's nodes, with wiring.py.

May import: building, glintray_output, engine, bpy.
"""

from ...engine.internal_files import is_unrestored
from .restoring import GLINTRAY_OT_restore_internal, restore

__all__ = ["GLINTRAY_OT_restore_internal", "is_unrestored", "restore"]
