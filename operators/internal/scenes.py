"""What else today's Blender changes in an old scene, where that changes the picture."""

import re
from typing import Any

from ...engine.formats.internal import Struct
from ...engine.formats.internal.flags import MaterialType
from ..building import assign
from .setting import Setting
from .shadows import rendered_objects
from .strands import restore_strands

LAYERS_WITH_IMAGES = (5, 15)  # UV maps: of faces, and since 2.63 of polygons.
_LAYERS_WITH_COLORS = (6, 17)  # Of faces, and since 2.63 of corners.
_DUPLICATES_FRAMES = 1 << 3
_RAY_KINDS = ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")


def restore_scene(scene: Any, setting: Setting) -> None:
    for item in scene.objects:
        if item.type == "CAMERA" and item.data in setting.pairs:
            _restore_camera(item.data, setting.pairs[item.data], setting)
    for item in dict.fromkeys([*scene.objects, *rendered_objects(scene)]):
        if item in setting.pairs:
            _restore_object(item, setting.pairs[item], setting)
        if item.type == "MESH" and item.data in setting.pairs:
            _choose_layers(item.data, setting.pairs[item.data])
        elif item.data in setting.pairs and item.type in ("CURVE", "FONT", "SURFACE"):
            _restore_curve(item, setting)
    for old in setting.old_scene["r"].list("layers"):
        if old["name"] in scene.view_layers:
            _include_layers(scene.view_layers[old["name"]], old)
    if hasattr(scene, "cycles"):
        scene.cycles.film_exposure = 1


def rendered_layer(mesh: Struct, kinds: tuple[int, ...]) -> Struct | None:
    """Of the mesh's layers of these kinds, the one that is active for rendering."""
    for data in filter(None, (mesh["pdata"], mesh["ldata"], mesh["fdata"])):
        if layers := [layer for layer in data.array("layers") if layer["type"] in kinds]:
            return layers[layers[0]["active_rnd"] % len(layers)]
    return None


def _choose_layers(mesh: Any, old: Struct) -> None:
    """A mesh from before 2.63 may open with no colours and no UV map chosen for rendering."""
    colors, maps = mesh.color_attributes, mesh.uv_layers
    if len(colors) and colors.default_color_name not in colors:
        colors.default_color_name = _rendered(colors, old, _LAYERS_WITH_COLORS).name
    if len(maps) and not any(each.active_render for each in maps):
        _rendered(maps, old, LAYERS_WITH_IMAGES).active_render = True


def _rendered(layers: Any, old: Struct, kinds: tuple[int, ...]) -> Any:
    layer = rendered_layer(old, kinds)
    return next((each for each in layers if layer and each.name == layer["name"]), layers[0])


def _restore_curve(item: Any, setting: Setting) -> None:
    curve, old = item.data, setting.pairs[item.data]
    if all(old["size"]):  # Today's automatic texture space is another.
        curve.use_auto_texspace = False
        assign(curve, texspace_location=old["loc"], texspace_size=old["size"])
    materials = [setting.pairs.get(slot.material) for slot in item.material_slots]
    is_wire = materials and all(e and e["material_type"] == MaterialType.WIRE for e in materials)
    has_sides = curve.extrude or curve.bevel_depth
    if is_wire and has_sides and getattr(curve, "dimensions", "2D") == "2D":
        curve.fill_mode = "NONE"  # Internal drew no wire across a filled outline.


def _include_layers(view_layer: Any, old: Struct) -> None:
    """Exclude was for Cycles alone. Each of the 20 layers has become a "Collection 1" and so on."""
    for collection in view_layer.layer_collection.children:
        number = re.fullmatch(r"Collection (\d+)(\.\d+)?", collection.name)
        if number and old["lay_exclude"] & (bit := 1 << int(number[1]) - 1):
            assign(collection, exclude=False, indirect_only=not old["lay"] & bit)


def _restore_camera(camera: Any, old: Struct, setting: Setting) -> None:
    """A file from before 2.61 has no sensor. It was 32 mm wide, and today's Blender takes 36."""
    assign(camera, sensor_width=old["sensor_x"], sensor_height=old["sensor_y"])
    camera.dof.use_dof = False  # Internal left that to the compositor.
    if camera.type == "PANO":
        cause = "Internal's panorama, a cylinder, is drawn as today's"
        setting.warn(f'camera "{camera.name}"', cause)


def _restore_object(item: Any, old: Struct, setting: Setting) -> None:
    if item.library is None:
        # Only Cycles obeyed these.
        assign(item, is_holdout=False, **{f"visible_{kind}": True for kind in _RAY_KINDS})
        for modifier in item.modifiers:
            if modifier.type == "SUBSURF":  # The limit lies further in than a level or two did.
                modifier.use_limit_surface = False
        restore_strands(item, setting)
    causes = {
        "Today's Blender has no DupliFrames, so it is drawn once": old["transflag"]
        & _DUPLICATES_FRAMES,
        "Today's Blender has dropped its animation; Blender 4.5 can convert it": old["ipo"]
        and old["ipo"].list("curve")
        and item.animation_data is None,
    }
    for cause, applies in causes.items():
        if applies:
            setting.warn(f'object "{item.name}"', cause)
