"""What else today's Blender changes in an old scene, where that changes the picture."""

from typing import Any

from ...engine.formats.internal import Struct
from ..building import assign
from .setting import Setting
from .shadows import rendered_objects

_LAYERS_WITH_COLORS = (6, 17)  # Of faces, and since 2.63 of corners.
_DUPLICATES_FRAMES = 1 << 3
_RAY_KINDS = ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")


def restore_scene(scene: Any, setting: Setting) -> None:
    for item in rendered_objects(scene):
        if (old := setting.pairs.get(item)) is None:
            continue
        _warn_of_object(item, old, setting)
        if item.library is None:  # Settings that only Cycles obeyed.
            assign(item, is_holdout=False, **{f"visible_{kind}": True for kind in _RAY_KINDS})
        if item.type == "MESH" and item.data in setting.pairs:
            _choose_vertex_colors(item.data, setting.pairs[item.data])
    for item in scene.objects:
        if item.type == "CAMERA" and item.data in setting.pairs:
            _restore_camera(item.data, setting.pairs[item.data], setting)
    if hasattr(scene, "cycles"):
        scene.cycles.film_exposure = 1


def rendered_layer(mesh: Struct, kinds: tuple[int, ...]) -> Struct | None:
    """Of the mesh's layers of these kinds, the one that is active for rendering."""
    for data in filter(None, (mesh["pdata"], mesh["ldata"], mesh["fdata"])):
        if layers := [layer for layer in data.array("layers") if layer["type"] in kinds]:
            return layers[layers[0]["active_rnd"] % len(layers)]
    return None


def _choose_vertex_colors(mesh: Any, old: Struct) -> None:
    """A mesh from before 2.63 opens with none chosen."""
    colors = mesh.color_attributes
    if len(colors) and colors.default_color_name not in colors:
        layer = rendered_layer(old, _LAYERS_WITH_COLORS)
        colors.default_color_name = colors.get(layer["name"] if layer else "", colors[0]).name


def _restore_camera(camera: Any, old: Struct, setting: Setting) -> None:
    """A file from before 2.61 has no sensor. It was 32 mm wide, and today's Blender takes 36."""
    assign(camera, sensor_width=old["sensor_x"], sensor_height=old["sensor_y"])
    camera.dof.use_dof = False  # Internal left that to the compositor.
    if camera.type == "PANO":
        cause = "Internal's panorama, a cylinder, is drawn as today's"
        setting.warn(f'camera "{camera.name}"', cause)


def _warn_of_object(item: Any, old: Struct, setting: Setting) -> None:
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
