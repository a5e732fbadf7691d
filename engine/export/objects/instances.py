"""Walks the depsgraph's instances, and sorts them into objects, lamps and warnings."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import bpy
import numpy as np

from ...tracer.intersect import RayKind
from ...tracer.scene.description import Mesh, Object
from ...tracer.scene.lamps import Lamp
from ...tracer.work import Steps
from ..lamps import export_lamp
from ..warnings.log import WarningLog
from .meshes import export_mesh, same_mesh
from .object_random import object_random

_SWITCHES = {
    RayKind.CAMERA: "visible_camera",
    RayKind.DIFFUSE: "visible_diffuse",
    RayKind.GLOSSY: "visible_glossy",
    RayKind.TRANSMISSION: "visible_transmission",
    RayKind.SHADOW: "visible_shadow",
}
# Curves, text, surfaces and metaballs are not here: each comes again as its mesh.
_NOT_DRAWN = {
    "CURVES": "Hair and curves without thickness are not drawn",
    "POINTCLOUD": "Point clouds are not drawn",
    "VOLUME": "Volumes are left out",
}
# The view layer's switch for each type of object.
_FILTERS = {"MESH": "use_solid", "CURVES": "use_strand", "VOLUME": "use_volumes"}

# Gives a material's number in the scene, and the attributes that it reads.
MaterialNumbers = Callable[[bpy.types.Material | None], tuple[int, frozenset[str]]]


class Meshes:
    """Reads each mesh once, and keeps it from one export to the next."""

    def __init__(self) -> None:
        self.read_count = 0
        self._current: dict[Any, tuple[Mesh, WarningLog]] = {}
        self._reusable: dict[Any, tuple[Mesh, WarningLog]] = {}
        self._previous: list[Mesh] = []  # The last export's, in the order they were read.

    def begin(self, may_have_changed: bool) -> None:
        self._previous = [mesh for mesh, _ in self._current.values()]
        self._reusable, self._current = {} if may_have_changed else self._current, {}

    def get(self, owner: Any, wanted: frozenset[str], warnings: WarningLog) -> Mesh:
        # Geometry-node instances have their instancer's name, so only the address tells them apart.
        key = owner.data.as_pointer(), len(owner.data.loops), wanted
        if key not in self._current:
            self._current[key] = self._reusable.get(key) or self._read(owner, wanted)
            warnings.extend(self._current[key][1])
        return self._current[key][0]

    def _read(self, owner: Any, wanted: frozenset[str]) -> tuple[Mesh, WarningLog]:
        self.read_count += 1
        warnings = WarningLog()
        # In Edit Mode, the evaluated mesh only wraps the editor's own and has no arrays.
        is_edited = owner.data.is_editmode
        try:
            data = owner.to_mesh() if is_edited else owner.data
            mesh = export_mesh(data, wanted, f'object "{owner.name}"', warnings)
        finally:
            if is_edited:
                owner.to_mesh_clear()
        # If it equals the mesh that the last export read at this position, return that one, so
        # that its acceleration structures are reused.
        before = self._previous[len(self._current) : len(self._current) + 1]
        return (before[0] if before and same_mesh(before[0], mesh) else mesh), warnings


@dataclass
class Contents:
    objects: list[Object] = field(default_factory=list)
    lamps: list[Lamp] = field(default_factory=list)
    sources: dict[Any, None] = field(default_factory=dict)  # Their Blender objects, as a set.


def export_contents(
    depsgraph: bpy.types.Depsgraph,
    meshes: Meshes,
    numbers: MaterialNumbers,
    warnings: WarningLog,
    viewport: bpy.types.SpaceView3D | None,
) -> Steps[Contents]:
    """Pauses at each instance. Blender's data must not change before it ends or is closed."""
    contents = Contents()
    scene: Any = depsgraph.scene_eval
    layer: Any = depsgraph.view_layer_eval
    for instance in depsgraph.object_instances:
        yield
        item: Any = instance.object
        instancer: Any = instance.parent if instance.is_instance else item
        if viewport is not None and not instancer.visible_in_viewport_get(viewport):
            continue
        if instance.show_particles and len(item.particle_systems) and layer.use_strand:
            _warn_of_hair(item, viewport is not None, warnings)
        if not instance.show_self:
            continue
        kind = "VOLUME" if _is_smoke(item) else item.type
        if kind in _FILTERS and not getattr(layer, _FILTERS[kind]):
            continue
        if kind not in ("MESH", "LIGHT"):
            if kind == "VOLUME" or (kind in _NOT_DRAWN and len(item.data.points)):
                warnings.add(f'object "{item.name}"', _NOT_DRAWN[kind])
            continue
        to_world = np.array(instance.matrix_world, float)
        if not np.abs(to_world).max() < 1e18:
            warnings.add(
                f'object "{item.name}"', "An object whose place is not a number is left out"
            )
            continue
        if kind == "LIGHT":
            soft = scene.glintray.soft_shadows
            lamp = export_lamp(item, to_world, _visibility(item, instancer), soft, warnings)
            if lamp is None:
                continue
            contents.lamps.append(lamp)
        else:
            contents.objects.append(
                _export_object(instance, to_world, depsgraph.view_layer, meshes, numbers, warnings)
            )
        contents.sources[item.original] = contents.sources[instancer.original] = None
    return contents


def _export_object(
    instance: Any,
    to_world: Any,
    layer: Any,
    meshes: Meshes,
    numbers: MaterialNumbers,
    warnings: WarningLog,
) -> Object:
    item = instance.object
    instancer = instance.parent if instance.is_instance else item
    materials = [slot.material for slot in item.material_slots] or [None]
    slots = [numbers(material) for material in materials]
    wanted = frozenset().union(*(attributes for _, attributes in slots))

    is_holdout = item.is_holdout or instancer.original.holdout_get(view_layer=layer)
    visibility = _visibility(item, instancer)
    if not is_holdout and instancer.original.indirect_only_get(view_layer=layer):
        visibility &= ~RayKind.CAMERA.value
    return Object(
        meshes.get(item, wanted, warnings),
        tuple(number for number, _ in slots),
        to_world,
        item.name,
        visibility,
        is_holdout,
        item.is_shadow_catcher or instancer.is_shadow_catcher,
        item.pass_index,
        item.color[:],
        object_random(instance),
    )


def _visibility(item: Any, instancer: Any) -> int:
    return sum(
        kind.value
        for kind, name in _SWITCHES.items()
        if getattr(item, name) and getattr(instancer, name)
    )


def _warn_of_hair(item: Any, is_viewport: bool, warnings: WarningLog) -> None:
    for modifier in item.modifiers:
        is_on = modifier.show_viewport if is_viewport else modifier.show_render
        if is_on and modifier.type == "PARTICLE_SYSTEM":
            settings = modifier.particle_system.settings
            if settings.type == "HAIR" and settings.render_type == "PATH":
                warnings.add(f'object "{item.name}"', _NOT_DRAWN["CURVES"])


def _is_smoke(item: Any) -> bool:
    """Cycles draws the volume inside a gas domain, and never its box."""
    return any(
        each.type == "FLUID"
        and each.fluid_type == "DOMAIN"
        and each.domain_settings.domain_type == "GAS"
        for each in item.modifiers
    )


def same_objects(these: tuple[Object, ...], those: tuple[Object, ...]) -> bool:
    names = [each.name for each in fields(Object) if each.name != "to_world"]
    return len(these) == len(those) and all(
        all(getattr(a, name) == getattr(b, name) for name in names)
        and np.array_equal(a.to_world, b.to_world)
        for a, b in zip(these, those, strict=True)
    )
