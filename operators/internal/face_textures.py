"""Face Textures: each face had an image of its own, which today's meshes do not store."""

from typing import Any

import numpy as np

from ...engine.export.rna import read_array
from ...engine.formats.internal import Struct
from .scenes import LAYERS_WITH_IMAGES, rendered_layer
from .setting import Setting
from .textures.images import image_of
from .wiring import Value, Wiring

_ATTRIBUTE = "Face Texture"  # The number of a face's image, or 0.


def face_texture(w: Wiring, setting: Setting) -> tuple[Value, Value]:
    """The colour and the alpha on the faces of the material: white where a face has no image."""
    numbers: dict[Struct | None, int] = setting.made.setdefault(_ATTRIBUTE, {None: 0})
    used: set[int] = set()
    faces_of = {}
    for mesh, slots in _meshes_with(setting).items():
        images = _images_of_faces(setting.pairs[mesh])
        if len(images) != len(mesh.polygons):
            if images:
                cause = "The face textures of a mesh that has changed are left out"
                setting.warn(f'mesh "{mesh.name}"', cause)
            images = [None] * len(mesh.polygons)
        faces = np.array([numbers.setdefault(each, len(numbers)) for each in images], np.int32)
        slot_of_face = read_array(mesh.polygons, "material_index", 1, np.int32).ravel()
        used.update(faces[np.isin(slot_of_face, list(slots))].tolist())
        faces_of[mesh] = faces
    if len(used) > 1:
        for mesh, faces in faces_of.items():
            layer = mesh.attributes.get(_ATTRIBUTE) or mesh.attributes.new(
                _ATTRIBUTE, "INT", "FACE"
            )
            layer.data.foreach_set("value", faces)
    color, alpha = (1.0, 1.0, 1.0), 1.0
    for old, number in numbers.items():
        if old is None or number not in used:
            continue
        own_color, own_alpha = (0.0, 0.0, 0.0), 0.0
        if image := image_of(old, setting, is_color=True):
            own_color, own_alpha = w.shared("TexImage", {0: w.shared("UVMap")[0]}, image=image)
        on_face = w.shared("Attribute", attribute_name=_ATTRIBUTE)[2]
        is_own = w.math("COMPARE", on_face, float(number), 0.5) if len(used) > 1 else 1.0
        color, alpha = w.mix(is_own, color, own_color), w.mix(is_own, alpha, own_alpha)
    return color, alpha


def _meshes_with(setting: Setting) -> dict[Any, set[int]]:
    """The meshes that show the material, and in which of their slots."""
    meshes: dict[Any, set[int]] = {}
    for item in setting.pairs:
        for index, slot in enumerate(getattr(item, "material_slots", ())):
            if (
                slot.material == setting.material
                and item.type == "MESH"
                and item.data in setting.pairs
            ):
                meshes.setdefault(item.data, set()).add(index)
    return meshes


def _images_of_faces(mesh: Struct) -> list[Struct | None]:
    """Before 2.43 a mesh had no layers."""
    layer = rendered_layer(mesh, LAYERS_WITH_IMAGES)
    return [
        face["tpage"] or None for face in (layer.array("data") if layer else mesh.array("tface"))
    ]
