"""Builds scenes in Blender: objects, meshes, and materials and worlds with their nodes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import bpy
from mathutils import Vector

_COLUMN = 300


def assign(target: Any, **values: Any) -> Any:
    for name, value in values.items():
        setattr(target, name, value)
    return target


def add_object(
    scene: Any,
    name: str,
    data: Any,
    location: Sequence[float] = (0, 0, 0),
    look_at: Sequence[float] | None = None,
) -> Any:
    item = assign(bpy.data.objects.new(name, data), location=location)
    if look_at is not None:
        item.rotation_euler = facing(location, look_at)
    scene.collection.objects.link(item)
    return item


def facing(location: Sequence[float], look_at: Sequence[float]) -> Any:
    """The rotation that aims a camera or a lamp, which looks down its −z axis."""
    return (Vector(location) - Vector(look_at)).to_track_quat("Z", "Y").to_euler()


def add_camera(
    scene: Any, location: Sequence[float], look_at: Sequence[float] | None = None, **values: Any
) -> Any:
    """It becomes the scene's camera."""
    data = assign(bpy.data.cameras.new("Camera"), **values)
    scene.camera = add_object(scene, "Camera", data, location, look_at)
    return scene.camera


def add_primitive(kind: str, material: Any = None, smooth: bool = False, **options: Any) -> Any:
    """A shape from Blender's Add menu, such as "cube", in the current scene."""
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**options)
    item: Any = bpy.context.object
    if smooth:
        item.data.shade_smooth()
    if material is not None:
        item.data.materials.append(material)
    return item


def new_mesh(name: str, vertices: Any, faces: Any, material: Any = None) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(vertices, [], faces)
    if material is not None:
        mesh.materials.append(material)
    return mesh


def new_light(name: str, kind: Any, **values: Any) -> Any:
    return assign(bpy.data.lights.new(name, kind), **values)


def new_material(name: str) -> Any:
    return _with_empty_tree(bpy.data.materials.new(name))


def new_world(name: str) -> Any:
    return _with_empty_tree(bpy.data.worlds.new(name))


def with_nodes(owner: Any) -> Any:
    """Older versions of Blender give a material, world or light its nodes only when asked."""
    if bpy.app.version < ((5, 1) if isinstance(owner, bpy.types.Light) else (5, 0)):
        owner.use_nodes = True
    return owner


def _with_empty_tree(owner: Any) -> Any:
    with_nodes(owner).node_tree.nodes.clear()
    return owner


def add_node(tree: Any, kind: str, inputs: Mapping[Any, Any] | None = None, **values: Any) -> Any:
    """A shader node, placed to the right of the nodes that `feed` its inputs."""
    node = assign(tree.nodes.new(f"ShaderNode{kind}"), **values)
    for key, value in (inputs or {}).items():
        if link := feed(tree, node.inputs[key], value):
            node.location.x = max(node.location.x, link.from_node.location.x + _COLUMN)
    node.location.y = -_COLUMN * sum(each.location.x == node.location.x for each in tree.nodes)
    return node


def feed(tree: Any, socket: Any, value: Any) -> Any:
    """Gives an input a constant, a socket, or a node's first output. Returns the link, if any."""
    if isinstance(value, bpy.types.Node):
        value = next(each for each in value.outputs if each.enabled)
    if isinstance(value, bpy.types.NodeSocket):
        return tree.links.new(value, socket)
    socket.default_value = (*value, 1)[:4] if socket.type == "RGBA" else value
    return None


def bundled_world_image(name: str) -> Any:
    """One of the HDR worlds that come with Blender."""
    folder = cast(Any, bpy.utils).system_resource("DATAFILES", path="studiolights/world")
    return bpy.data.images.load(str(Path(folder, f"{name}.exr")), check_existing=True)
