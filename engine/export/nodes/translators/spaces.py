"""Nodes that give a place or a direction in the space of an object, the world or the camera."""

from functools import partial
from typing import Any

import numpy as np

from ....tracer.scene.camera import Camera
from ....tracer.textures import inputs
from ....tracer.textures.graph import apply, product
from ....tracer.vectors import (
    Array,
    dot,
    inverse,
    length,
    normalize,
    transform_points,
    transform_vectors,
)
from ..reader import Node, Translator, deferred
from .sources import mesh_attribute, object_attribute

# The camera's axes as nodes see them: it looks along +z, and a panorama along +x with z up.
_AXES = np.diag([1.0, 1, -1, 1])
_PANORAMA_AXES = np.array([[0.0, -1, 0, 0], [0, 0, 1, 0], [-1, 0, 0, 0], [0, 0, 0, 1]])
_NO_CAMERA = Camera(np.eye(4), (0, 1, 0, 1))  # For a panel, which wants only the constants.


def camera_of(node: Node) -> Camera:
    node.reading.follows_objects = True
    return node.reading.camera or _NO_CAMERA


def _camera_to_world(camera: Camera) -> Array:
    return np.asarray(camera.to_world @ (_PANORAMA_AXES if camera.kind == "PANORAMA" else _AXES))


def _seen_from(node: Node, to_world: Array) -> Any:
    """The point in a camera's space. The world is so far away that only rotation counts."""
    move = transform_vectors if node.reading.is_world else transform_points
    return apply(partial(move, inverse(to_world)[:3]), inputs.position)


def _on_window(camera: Camera, seen: Array) -> Array:
    if camera.kind == "PANORAMA":
        x, y = np.arctan2(seen[0], -seen[2]), np.arcsin(normalize(seen)[1].clip(-1, 1))
    else:
        x, y = seen[:2] / (1 if camera.kind == "ORTHOGRAPHIC" else -seen[2])
    left, right, bottom, top = camera.window
    return np.stack([(x - left) / (right - left), (y - bottom) / (top - bottom), 0 * x])


def _window(node: Node) -> Any:
    camera = camera_of(node)
    if node.reading.is_world and camera.kind == "ORTHOGRAPHIC":
        node.reading.warn("Under an orthographic camera, a world's Window is the frame's centre")
    return apply(partial(_on_window, camera), _seen_from(node, camera.to_world))


def _in_object(node: Node) -> Any:
    if node.rna.object is None:
        return inputs.object_position
    node.reading.follows_objects = True
    to_object = np.linalg.pinv(np.array(node.rna.object.matrix_world, float))
    return apply(partial(transform_points, to_object[:3]), inputs.position)


def _of_mesh(node: Node, name: str) -> Any:
    if node.rna.from_instancer:
        which = name if name == inputs.GENERATED else inputs.UV  # An instance has one UV.
        return apply(lambda rgba: rgba[:3], object_attribute(node, inputs.FROM_INSTANCER + which))
    return mesh_attribute(node, name)


def _coordinates(node: Node) -> Any:
    return {
        "Generated": deferred(lambda: _of_mesh(node, inputs.GENERATED)),
        "UV": deferred(lambda: _of_mesh(node, inputs.UV)),
        "Normal": inputs.object_normal,
        "Object": deferred(lambda: _in_object(node)),
        "Camera": deferred(lambda: _seen_from(node, _camera_to_world(camera_of(node)))),
        "Window": deferred(lambda: _window(node)),
        "Reflection": inputs.reflection,
    }


def _camera_data(node: Node) -> Any:
    to_camera = inverse(_camera_to_world(camera_of(node)))[:3]
    seen = apply(partial(transform_points, to_camera), inputs.position)
    return {
        "View Vector": apply(normalize, seen),
        "View Z Depth": apply(lambda place: place[2], seen),
        "View Distance": apply(length, seen),
    }


def _pixel_size(camera: Camera, frame_width: int, position: Array, cosine: Array) -> Array:
    """As in Cycles, it is foreshortened with the surface."""
    left, right, _, _ = camera.window
    depth = np.ones(1) if camera.kind == "ORTHOGRAPHIC" else camera.depth(position)
    return depth * (right - left) / frame_width * np.sqrt((1 + cosine**2) / 2)


def _wireframe(node: Node) -> Any:
    size = node["Size"]
    if node.rna.use_pixel_size:
        pixel = partial(_pixel_size, camera_of(node), node.reading.frame_width)
        cosine = apply(dot, inputs.incoming, inputs.normal)
        size = product(size, apply(pixel, inputs.position, cosine))
    return apply(lambda away, width: 1.0 * (away < np.abs(width) / 2), inputs.to_edge, size)


def _world_space(node: Node) -> tuple[Any, Any]:
    return np.eye(4)[:3], np.eye(4)[:3]


def _object_space(node: Node) -> tuple[Any, Any]:
    if node.reading.is_world:
        return _world_space(node)
    return inputs.of_object("to_world"), inputs.of_object("to_object")


def _camera_space(node: Node) -> tuple[Any, Any]:
    to_world = _camera_to_world(camera_of(node))
    return to_world[:3], inverse(to_world)[:3]


# Each gives the matrices from a space to the world's, and back.
_SPACES = {"WORLD": _world_space, "OBJECT": _object_space, "CAMERA": _camera_space}
# Each takes a matrix, its inverse and the vector. A normal turns by the inverse's transpose.
_TRANSFORMS: dict[str, Any] = {
    "POINT": lambda matrix, back, a: transform_points(matrix, a),
    "VECTOR": lambda matrix, back, a: transform_vectors(matrix, a),
    "NORMAL": lambda matrix, back, a: normalize(transform_vectors(back[:, :3].swapaxes(0, 1), a)),
}


def _vector_transform(node: Node) -> Any:
    source, target = node.choice("convert_from", _SPACES), node.choice("convert_to", _SPACES)
    if source is target:
        return node["Vector"]
    transform = node.choice("vector_type", _TRANSFORMS)
    in_world = apply(transform, *source(node), node["Vector"])
    return apply(transform, *reversed(target(node)), in_world)


SPACES: dict[str, Translator] = {
    "TexCoord": _coordinates,
    "UVMap": lambda node: _of_mesh(node, inputs.UV + node.rna.uv_map),
    "CameraData": _camera_data,
    "VectorTransform": _vector_transform,
    "Wireframe": _wireframe,
}
