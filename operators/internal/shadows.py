"""Which shadows there are. In Internal the lamp, the caster and the receiver each had a say."""

from typing import Any, NamedTuple

from ...engine.formats.internal import Struct
from ...engine.formats.internal.flags import MaterialMode
from .rays import traces_rays
from .setting import Setting

POINT, SUN, SPOT, HEMI, AREA = range(5)
SHAPES = ("MESH", "CURVE", "SURFACE", "FONT", "META")
_BUFFER_SHADOW, _RAY_SHADOW = 1, 1 << 13  # Of a lamp.
_SHADOWS = 1 << 1  # Of the scene.
_CASTS = 1  # Of a material's second mode.
TAKES_TRANSPARENT_SHADOWS = 1 << 19


class Shadows(NamedTuple):
    """Those that a scene's lamps and materials ask for."""

    by_rays: bool
    by_buffers: bool
    are_transparent: bool  # Here the caster decides that, so one receiver counts for all.


def has_ray_shadow(lamp: Struct, setting: Setting) -> bool:
    is_on = setting.old_scene["r"]["mode"] & _SHADOWS and traces_rays(setting)
    return bool(is_on and lamp["mode"] & _RAY_SHADOW and lamp["type"] != HEMI)


def has_shadow(lamp: Struct, setting: Setting) -> bool:
    is_on = setting.old_scene["r"]["mode"] & _SHADOWS and lamp["type"] == SPOT
    has_buffer = is_on and lamp["mode"] & (_BUFFER_SHADOW | _RAY_SHADOW) == _BUFFER_SHADOW
    return bool(has_buffer) or has_ray_shadow(lamp, setting)


def shadows_of(setting: Setting) -> Shadows:
    key = Shadows, setting.scene
    if key not in setting.made:
        items = list(rendered_objects(setting.scene))
        lamps = _originals(setting, {each.data for each in items if each.type == "LIGHT"})
        materials = _originals(setting, {s.material for each in items for s in each.material_slots})
        setting.made[key] = Shadows(
            any(has_ray_shadow(each, setting) for each in lamps),
            any(has_shadow(each, setting) and not has_ray_shadow(each, setting) for each in lamps),
            any(each["mode"] & TAKES_TRANSPARENT_SHADOWS for each in materials),
        )
    shadows: Shadows = setting.made[key]
    return shadows


def casts_shadows(material: Any, setting: Setting) -> bool:
    shadows, mode = shadows_of(setting), material["mode"]
    in_buffers = shadows.by_buffers and mode & MaterialMode.CASTS_BUFFER_SHADOWS
    to_rays = (shadows.by_rays or not shadows.by_buffers) and mode & MaterialMode.TRACEABLE
    return bool(material["mode2"] & _CASTS and (in_buffers or to_rays))


def rendered_objects(scene: Any) -> list[Any]:
    """With those of its background scene, and of the collections that it instances."""
    found: dict[Any, None] = {}
    waiting = [*scene.objects, *(scene.background_set.objects if scene.background_set else ())]
    while waiting:
        if (item := waiting.pop()) not in found and not item.hide_render:
            found[item] = None
            waiting += item.instance_collection.all_objects if item.instance_collection else ()
    return list(found)


def _originals(setting: Setting, datablocks: set[Any]) -> list[Struct]:
    return [setting.pairs[each] for each in datablocks if each in setting.pairs]
