"""Makes new materials and worlds, with their nodes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import bpy

_COLUMN = 300


def assign(target: Any, **values: Any) -> Any:
    for name, value in values.items():
        setattr(target, name, value)
    return target


def new_material(name: str) -> Any:
    return _with_empty_tree(bpy.data.materials.new(name))


def new_world(name: str) -> Any:
    return _with_empty_tree(bpy.data.worlds.new(name))


def _with_empty_tree(owner: Any) -> Any:
    if bpy.app.version < (5, 0):
        owner.use_nodes = True
    owner.node_tree.nodes.clear()
    return owner


def add_node(tree: Any, kind: str, inputs: Mapping[Any, Any] | None = None, **values: Any) -> Any:
    """Each input is a value, a socket, or a node whose first output is meant."""
    node = assign(tree.nodes.new(f"ShaderNode{kind}"), **values)
    for key, value in (inputs or {}).items():
        socket = node.inputs[key]
        value = value.outputs[0] if isinstance(value, bpy.types.Node) else value
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, socket)
            node.location.x = max(node.location.x, cast(Any, value.node).location.x + _COLUMN)
        else:
            socket.default_value = (*value, 1)[:4] if socket.type == "RGBA" else value
    node.location.y = -_COLUMN * sum(each.location.x == node.location.x for each in tree.nodes)
    return node


def bundled_world_image(name: str) -> Any:
    """One of the HDR worlds that come with Blender."""
    folder = cast(Any, bpy.utils).system_resource("DATAFILES", path="studiolights/world")
    return bpy.data.images.load(str(Path(folder, f"{name}.exr")), check_existing=True)
