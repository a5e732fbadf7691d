"""Names for the bits and numbers that the files store, after the labels in Blender 2.79."""

from enum import IntEnum, IntFlag

from .structs import Struct


class MaterialMode(IntFlag):
    TRACEABLE = 1
    WIRE = 1 << 3  # Before 2.50, as is HALO.
    VERTEX_COLOR_LIGHT = 1 << 4
    HALO = 1 << 5
    Z_TRANSPARENCY = 1 << 6
    VERTEX_COLOR_PAINT = 1 << 7
    FACE_TEXTURES = 1 << 11
    TRANSPARENCY = 1 << 16
    RAY_TRANSPARENCY = 1 << 17
    DIFFUSE_RAMP = 1 << 20
    SPECULAR_RAMP = 1 << 21
    STRAND_TANGENT = 1 << 24
    CASTS_BUFFER_SHADOWS = 1 << 25
    TANGENT_NORMAL_MAP = 1 << 27
    FACE_TEXTURES_ALPHA = 1 << 29
    STRAND_IN_BLENDER_UNITS = 1 << 30


class MaterialType(IntEnum):
    SURFACE, HALO, VOLUME, WIRE = range(4)


class LampMode(IntFlag):
    QUAD = 1 << 3  # Before 2.46.


class WorldMode(IntFlag):
    ENVIRONMENT_LIGHT = 1 << 4
    AMBIENT_OCCLUSION = 1 << 6
    INDIRECT_LIGHT = 1 << 7


class MapTo(IntFlag):
    """What a material's texture slot influences."""

    COLOR = 1
    NORMAL = 1 << 1
    SPECULAR_COLOR = 1 << 2
    MIRROR_COLOR = 1 << 3
    DIFFUSE = 1 << 4
    SPECULAR = 1 << 5
    EMIT = 1 << 6
    ALPHA = 1 << 7
    HARDNESS = 1 << 8
    RAY_MIRROR = 1 << 9
    TRANSLUCENCY = 1 << 10
    AMBIENT = 1 << 11
    DISPLACEMENT = 1 << 12
    WARP = 1 << 13


class TextureType(IntEnum):
    CLOUDS, WOOD, MARBLE, MAGIC, BLEND, STUCCI, NOISE, IMAGE, PLUGIN, ENVIRONMENT_MAP = range(1, 11)
    MUSGRAVE, VORONOI, DISTORTED_NOISE, POINT_DENSITY, VOXEL_DATA, OCEAN = range(11, 17)


class ImageOption(IntFlag):
    """Of an image texture."""

    INTERPOLATION = 1
    USE_ALPHA = 1 << 1
    FLIP_AXES = 1 << 4
    CALCULATE_ALPHA = 1 << 5
    NORMAL_MAP = 1 << 11
    DERIVATIVE_MAP = 1 << 14


IGNORES_ALPHA = 1 << 12  # A flag of the image itself.


def slots_of(owner: Struct) -> list[Struct]:
    """The texture slots that a material, lamp or world has."""
    return [slot for slot in owner["mtex"] or () if slot]
