"""An evaluated mesh as arrays, read in bulk."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...tracer.geometry.tangents import TANGENT, corner_tangents
from ...tracer.scene.description import Mesh
from ...tracer.textures.inputs import COLOR, FACTOR, GENERATED, UV
from ...tracer.vectors import Array
from ..rna import read_array
from ..warnings.log import WarningLog

# An attribute's data type: the property that holds it, its channels, and their type.
_LAYOUTS: dict[str, tuple[str, int, type]] = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, bool),
    "FLOAT2": ("vector", 2, np.float32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
}
_FARTHEST = 1e18  # Beyond this a coordinate's square overflows float32.


def export_mesh(mesh: Any, wanted: Iterable[str], subject: str, warnings: WarningLog) -> Mesh:
    """`wanted` names the attributes that its materials read."""
    if not len(mesh.polygons):
        return Mesh(np.zeros((0, 3)), np.zeros((0, 3), int))
    reader = _Reader(mesh)
    vertices, triangles = reader.vertices, reader.by_domain["POINT"]
    if not np.abs(vertices).max() < _FARTHEST:
        is_invalid = ~(np.abs(vertices).max(axis=1) < _FARTHEST)
        warnings.add(subject, "Faces with NaN or infinite vertices are left out")
        vertices[is_invalid] = 0
        triangles[is_invalid[triangles].any(axis=1)] = 0

    normals = reader.normals()
    if normals is not None and not np.isfinite(normals.sum()):
        warnings.add(subject, "Faces with NaN normals are drawn flat")
        normals[~np.isfinite(normals).all(axis=(1, 2))] = 0
    slots = None
    if (indices := mesh.attributes.get("material_index")) is not None:
        slots = read_array(indices.data, "value", 1, np.int32).ravel()[reader.faces]
    attributes = {name: reader.attribute(name) for name in wanted}
    found = {name: np.nan_to_num(each) for name, each in attributes.items() if each is not None}
    for name in reader.unreadable:
        cause = "An attribute on edges, or of a type other than numbers and colours, is read as 0"
        warnings.add(f'"{name}" of {subject}', cause)
    return Mesh(vertices, triangles, normals, slots, found)


def same_mesh(a: Mesh, b: Mesh) -> bool:
    def arrays(mesh: Mesh) -> list[Any]:
        attributes = (mesh.attributes[name] for name in sorted(mesh.attributes))
        return [mesh.vertices, mesh.triangles, mesh.normals, mesh.slots, *attributes]

    return a.attributes.keys() == b.attributes.keys() and all(
        map(np.array_equal, arrays(a), arrays(b))
    )


class _Reader:
    def __init__(self, mesh: Any) -> None:
        self._mesh = mesh
        self.unreadable: list[str] = []
        self.vertices = read_array(mesh.attributes["position"].data, "vector", 3, np.float32)
        corners = read_array(mesh.loop_triangles, "loops", 3, np.uint32)
        vertex_of = read_array(mesh.attributes[".corner_vert"].data, "value", 1, np.int32).ravel()
        # For each corner of each triangle, its element in that domain.
        self.by_domain = {"CORNER": corners, "POINT": vertex_of.take(corners)}

    @property
    def faces(self) -> Array:
        return read_array(self._mesh.loop_triangle_polygons, "value", 1, np.int32).ravel()

    def normals(self) -> Array | None:
        domain = self._mesh.normals_domain
        if domain == "FACE" and not self._mesh.has_custom_normals:
            return None
        if domain == "POINT" and not self._mesh.has_custom_normals:
            normals = self._mesh.vertex_normals
        else:
            normals, domain = self._mesh.corner_normals, "CORNER"
        return self._at_corners(read_array(normals, "vector", 3, np.float32), domain)

    def attribute(self, name: str) -> Array | None:
        """(T, 3, C), or None if the mesh has no such thing."""
        mesh = self._mesh
        if name == GENERATED:
            return self._at_corners(_generated(mesh), "POINT")
        prefix, layer = name[: name.index(":") + 1], name.partition(":")[2]
        if prefix in (COLOR, FACTOR):
            values = self._layer(layer or mesh.attributes.default_color_name)
            convert = _as_rgba if prefix == COLOR else _as_factor
            return None if values is None else convert(values)
        uv = self._layer(layer or next((m.name for m in mesh.uv_layers if m.active_render), ""))
        if uv is None or uv.shape[2] < 2:
            return None
        if prefix == TANGENT:
            return corner_tangents(self.vertices, self.by_domain["POINT"], uv[..., :2])
        assert prefix == UV
        return uv[..., :2]

    def _layer(self, name: str) -> Array | None:
        layer = self._mesh.attributes.get(name)
        if layer is None:
            return None
        if layer.data_type not in _LAYOUTS or layer.domain == "EDGE":
            self.unreadable.append(name)
            return None
        values = read_array(layer.data, *_LAYOUTS[layer.data_type]).astype(np.float32)
        return self._at_corners(values, layer.domain)

    def _at_corners(self, values: Array, domain: str) -> Array:
        """(T, 3, C) at the triangles' corners, from values for each element of the domain."""
        index = np.repeat(self.faces[:, None], 3, 1) if domain == "FACE" else self.by_domain[domain]
        return values.take(index, axis=0)


def _generated(mesh: Any) -> Array:
    """(V, 3) where each vertex was before it was deformed, 0 to 1 across the texture space.

    Blender carries those places through the modifiers; for a viewport, see undeformed.py.
    """
    rest = read_array(mesh.vertices, "undeformed_co", 3, np.float32)
    half_size = np.array(mesh.texspace_size)
    centred = (rest - np.array(mesh.texspace_location)) / np.where(half_size, half_size, np.inf)
    return (centred / 2 + 0.5).astype(np.float32)


def _as_factor(values: Array) -> Array:
    """As in Cycles: the mean of a colour or a vector, but the first of a pair."""
    return values[..., :3].mean(axis=2, keepdims=True) if values.shape[2] > 2 else values[..., :1]


def _as_rgba(values: Array) -> Array:
    rgba = np.zeros((*values.shape[:2], 4), np.float32)
    rgba[..., 3] = 1
    rgba[..., : 3 if values.shape[2] == 1 else values.shape[2]] = values
    return rgba
