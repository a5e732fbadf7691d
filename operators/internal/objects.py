"""What materials and lamps did in Internal that needs their objects here."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..building import new_material
from .lamps import is_soft
from .materials import shade
from .setting import Setting
from .shadows import AREA, SHAPES, SPOT, rendered_objects
from .terminator import restore_terminators
from .wiring import Wiring, tidy

_SHADOWS_ONLY = 1 << 10  # Of a material.
_WHITE, _BLACK = (1.0, 1.0, 1.0), (0.0, 0.0, 0.0)
# What Internal gave a face without a material.
_DEFAULT: dict[str, Any] = defaultdict(int, mode=0x3400043, mode2=1)
_DEFAULT_CHANNELS = {
    **dict.fromkeys(("color", "unramped_color"), (0.8, 0.8, 0.8)),
    **{"specular_color": _WHITE, "vertex_light": _BLACK, "normal": None},
    **{"ref": 0.8, "spec": 0.5, "har": 50.0, "emit": 0.0, "amb": 1.0},
}


def restore_objects(scene: Any, setting: Setting) -> None:
    scene.view_layers[0].update()
    items = [each for each in rendered_objects(scene) if each.library is None]
    shapes = [each for each in items if each.type in SHAPES]
    originals = {s.material: setting.original(s.material) for e in shapes for s in e.material_slots}
    for item in shapes:
        _catch_shadows(item, [originals[slot.material] for slot in item.material_slots], setting)
        if default := _give_default_material(item, setting):
            originals[default] = _DEFAULT
    restore_terminators(shapes, originals, setting)

    users = defaultdict(list)
    for item in items:
        if item.type == "LIGHT" and setting.original(item.data):
            users[item.data].append(item)
    for light, own in users.items():
        old = setting.pairs[light]
        scene.glintray.soft_shadows |= is_soft(old, setting)
        _allow_for_scale(light, old, own, setting)


def _catch_shadows(item: Any, materials: list[Any], setting: Setting) -> None:
    catches = [bool(each and each["mode"] & _SHADOWS_ONLY) for each in materials]
    if catches and all(catches):
        item.is_shadow_catcher = True
        cause = "Shadows Only is drawn as a shadow catcher, whose shadows may be darker or paler"
        setting.warn(f'object "{item.name}"', cause)
    elif any(catches):
        cause = "Shadows Only is ignored, since the object has other materials too"
        setting.warn(f'object "{item.name}"', cause)


def _give_default_material(item: Any, setting: Setting) -> Any:
    """Returns it, if the object has needed it."""
    empty = [slot for slot in item.material_slots if slot.material is None]
    if item.data.library or (item.material_slots and not empty):
        return None
    key = "default material", setting.scene
    if key not in setting.made:
        material = setting.made[key] = new_material("Internal's Default")
        shade(Wiring(material.node_tree), material, _DEFAULT, _DEFAULT_CHANNELS, setting)
        tidy(material.node_tree)
    if not empty:
        item.data.materials.append(setting.made[key])
    for slot in empty:
        slot.material = setting.made[key]
    return setting.made[key]


def _allow_for_scale(light: Any, old: Any, items: list[Any], setting: Setting) -> None:
    """Scale made an area lamp larger at the same radiance, and left a spot's cone as it was."""
    scales = np.abs([each.matrix_world.to_scale() for each in items])
    if old["type"] == AREA:
        light.energy *= np.mean(scales[:, 0] * scales[:, 1])
    for item, scale in zip(items, scales, strict=True):
        if old["type"] != SPOT or np.ptp(scale) < 0.01 * scale.max():
            continue
        if item.parent is None and not item.children:
            item.scale = np.sign(item.scale)
        else:
            setting.warn(f'lamp "{item.name}"', "Its uneven scale changes its cone")
