"""Nodes that read the point being shaded, and those that bend its normal."""

from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from ...tracer.intersect import RayKind
from ...tracer.tangents import TANGENT
from ...tracer.textures import inputs
from ...tracer.textures.graph import apply, product
from ...tracer.vectors import Array, column, normalize, transform_points, transform_vectors
from .reader import Node, Translator, deferred

_RGB, _FOURTH = itemgetter(slice(3)), itemgetter(3)


def mesh_attribute(node: Node, name: str, channels: int = 3) -> Any:
    node.reading.attributes.add(name)
    return inputs.attribute(name, channels)


def _normal(node: Node) -> Any:
    return node.linked_or("Normal", inputs.normal)


def _in_space_of(node: Node, to_world: Any) -> Any:
    move = transform_vectors if node.reading.is_world else transform_points
    return apply(partial(move, np.linalg.pinv(np.array(to_world, float))[:3]), inputs.position)


def _coordinates(node: Node) -> Any:
    outputs = {
        "Generated": deferred(lambda: mesh_attribute(node, inputs.GENERATED)),
        "UV": deferred(lambda: mesh_attribute(node, inputs.UV)),
        "Normal": inputs.object_normal,
        "Object": inputs.object_position,
        "Reflection": inputs.reflection,
    }
    if node.rna.object is not None:
        outputs["Object"] = _in_space_of(node, node.rna.object.matrix_world)
    reads_camera = any(node.rna.outputs[name].is_linked for name in ("Camera", "Window"))
    node.reading.follows_objects |= reads_camera or node.rna.object is not None
    if (camera := node.reading.camera) is None:
        return outputs | {"Camera": inputs.position, "Window": inputs.position}

    def on_window(seen: Array) -> Array:
        left, right, bottom, top = camera.window
        x, y = seen[:2] / (1 if camera.kind == "ORTHOGRAPHIC" else -seen[2])
        return np.stack([(x - left) / (right - left), (y - bottom) / (top - bottom), 0 * x])

    seen = _in_space_of(node, camera.to_world)
    return outputs | {"Camera": product(seen, column([1, 1, -1])), "Window": apply(on_window, seen)}


def _attribute(node: Node) -> Any:
    if getattr(node.rna, "attribute_type", "GEOMETRY") != "GEOMETRY":
        return None
    name = node.rna.layer_name if node.rna.type == "VERTEX_COLOR" else node.rna.attribute_name
    rgba = mesh_attribute(node, inputs.COLOR + name, 4)
    rgb, mean = apply(_RGB, rgba), apply(lambda each: each[:3].mean(axis=0), rgba)
    return {"Color": rgb, "Vector": rgb, "Fac": mean, "Alpha": apply(_FOURTH, rgba)}


def _geometry(node: Node) -> Any:
    return {
        "Position": inputs.position,
        "Normal": inputs.normal,
        "True Normal": inputs.face_normal,
        "Incoming": inputs.incoming,
        "Backfacing": inputs.backfacing,
    }


def _object_info(node: Node) -> Any:
    if node.reading.is_world:
        return None
    return {
        "Location": apply(lambda matrix: matrix[:, 3], inputs.of_object("to_world")),
        "Color": apply(_RGB, inputs.of_object("color")),
        "Alpha": apply(_FOURTH, inputs.of_object("color")),
        "Object Index": inputs.of_object("pass_index"),
        "Material Index": np.asarray(float(node.reading.pass_index)),
        "Random": inputs.of_object("random"),
    }


def _light_path(node: Node) -> Any:
    kinds = {
        "Is Camera Ray": RayKind.CAMERA,
        "Is Shadow Ray": RayKind.SHADOW,
        "Is Diffuse Ray": RayKind.DIFFUSE,
        "Is Glossy Ray": RayKind.GLOSSY,
        "Is Reflection Ray": RayKind.DIFFUSE | RayKind.GLOSSY,
        "Is Transmission Ray": RayKind.TRANSMISSION,
    }
    return {output: inputs.is_ray(kind) for output, kind in kinds.items()}


def _fresnel(node: Node, ior: Any) -> Any:
    return apply(inputs.fresnel_factor, inputs.incoming, _normal(node), inputs.backfacing, ior)


def _layer_weight(node: Node) -> Any:
    return {
        "Fresnel": _fresnel(node, apply(lambda b: 1 / np.maximum(1 - b, 1e-5), node["Blend"])),
        "Facing": apply(inputs.facing, inputs.incoming, _normal(node), node["Blend"]),
    }


def _bump(node: Node) -> Any:
    if not callable(height := node["Height"]):
        return _normal(node)
    distance = product(node["Distance"], -1.0 if node.rna.invert else 1.0)
    return inputs.bump(height, distance, node["Strength"], _normal(node))


def _normal_map(node: Node) -> Any:
    if node.rna.space == "TANGENT":
        node.reading.attributes.add(TANGENT + node.rna.uv_map)
    return inputs.normal_map(node.rna.space, node.rna.uv_map, node["Color"], node["Strength"])


def _displacement(node: Node) -> Any:
    n = apply(normalize, _normal(node))
    if node.rna.space == "OBJECT":
        local = inputs.object_normal
        n = apply(transform_vectors, inputs.of_object("to_world"), local)
    return product(product(apply(np.subtract, node["Height"], node["Midlevel"]), node["Scale"]), n)


SOURCES: dict[str, Translator] = {
    "TexCoord": _coordinates,
    "UVMap": lambda node: mesh_attribute(node, inputs.UV + node.rna.uv_map),
    "Attribute": _attribute,
    "VertexColor": _attribute,
    "NewGeometry": _geometry,
    "ObjectInfo": _object_info,
    "LightPath": _light_path,
    "Fresnel": lambda node: _fresnel(node, node["IOR"]),
    "LayerWeight": _layer_weight,
    "Bump": _bump,
    "NormalMap": _normal_map,
    "Displacement": lambda node: None if node.reading.is_world else _displacement(node),
}
