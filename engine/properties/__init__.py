"""What a .blend stores. Names and enum numbers are public, and never change."""

import bpy

from .material import MaterialEdits, MaterialSettings
from .settings import LightSettings, SceneSettings, ViewLayerSettings, WorldSettings

_OWNERS = {
    bpy.types.Material: MaterialSettings,
    bpy.types.Light: LightSettings,
    bpy.types.World: WorldSettings,
    bpy.types.Scene: SceneSettings,
    bpy.types.ViewLayer: ViewLayerSettings,
}


def register() -> None:
    bpy.utils.register_class(MaterialEdits)
    for owner, group in _OWNERS.items():
        bpy.utils.register_class(group)
        owner.glintray = bpy.props.PointerProperty(name="Glintray", type=group)


def unregister() -> None:
    for owner, group in _OWNERS.items():
        del owner.glintray
        bpy.utils.unregister_class(group)
    bpy.utils.unregister_class(MaterialEdits)
