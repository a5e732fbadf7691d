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
_TAKES_TRANSPARENT_SHADOWS = 1 << 19


class Shadows(NamedTuple):
    """Those that a scene's lamps and materials ask for."""

    by_rays: bool
    by_buffers: bool
    are_transparent: bool  # Here the caster decides that, so one opaque receiver counts for all.
    are_mixed: bool  # Other opaque receivers took the same shadows solid.


def has_ray_shadow(lamp: Struct, setting: Setting) -> bool:
    is_on = setting.old_scene["r"]["mode"] & _SHADOWS and traces_rays(setting)
    return bool(is_on and lamp["mode"] & _RAY_SHADOW and lamp["type"] != HEMI)


def has_buffer_shadow(lamp: Struct, setting: Setting) -> bool:
    is_on = setting.old_scene["r"]["mode"] & _SHADOWS and lamp["type"] == SPOT
    return bool(is_on and lamp["mode"] & (_BUFFER_SHADOW | _RAY_SHADOW) == _BUFFER_SHADOW)


def shadows_of(setting: Setting) -> Shadows:
    key = Shadows, setting.scene
    if key not in setting.made:
        items = shown_objects(setting)
        lamps = _originals(setting, {each.data for each in items if each.type == "LIGHT"})
        materials = _originals(setting, {s.material for each in items for s in each.material_slots})
        opaque = [each for each in materials if not each["mode"] & MaterialMode.TRANSPARENCY]
        asks = {bool(each["mode"] & _TAKES_TRANSPARENT_SHADOWS) for each in opaque or materials}
        by_rays = any(has_ray_shadow(each, setting) for each in lamps)
        setting.made[key] = Shadows(
            by_rays,
            any(has_buffer_shadow(each, setting) for each in lamps),
            by_rays and True in asks,
            by_rays and len(asks) > 1 and len(opaque) < len(materials),
        )
    shadows: Shadows = setting.made[key]
    return shadows


def casts_shadows(material: Any, setting: Setting) -> bool:
    shadows, mode = shadows_of(setting), material["mode"]
    in_buffers = shadows.by_buffers and mode & MaterialMode.CASTS_BUFFER_SHADOWS
    to_rays = (shadows.by_rays or not shadows.by_buffers) and mode & MaterialMode.TRACEABLE
    return bool(material["mode2"] & _CASTS and (in_buffers or to_rays))


def shown_objects(setting: Setting) -> list[Any]:
    """The scene's rendered objects, evaluated, so that their matrices are up to date."""
    key = shown_objects, setting.scene
    if key not in setting.made:
        setting.scene.view_layers[0].update()
        setting.made[key] = rendered_objects(setting.scene)
    items: list[Any] = setting.made[key]
    return items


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
