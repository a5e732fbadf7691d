"""Node trees as constants and textures. To support a node, add a translator to a table."""

from typing import Any

import bpy

from .converters import CONVERTERS
from .layers import WHITE, Layer
from .reader import Node, Reading, Tree
from .shaders import SHADERS
from .sources import SOURCES
from .textures import TEXTURES

TRANSLATORS = CONVERTERS | SHADERS | SOURCES | TEXTURES


def uses_nodes(owner: Any) -> bool:
    # From 5.0 on, materials and worlds always use their nodes and the switch is deprecated.
    has_switch = bpy.app.version < (5, 0) or (
        isinstance(owner, bpy.types.Light) and bpy.app.version < (5, 1)
    )
    return owner.node_tree is not None and (not has_switch or owner.use_nodes)


def surface_of(owner: Any, reading: Reading) -> tuple[list[Layer], Node | None]:
    """The shader of a material, world or lamp, and the output node that Cycles would use."""
    output = owner.node_tree.get_output_node("CYCLES") or owner.node_tree.get_output_node("EEVEE")
    if output is None:
        reading.warn("Nodes with no output for Cycles or EEVEE are drawn black")
        return [], None
    node = Node(output, Tree(owner.node_tree, reading, TRANSLATORS))
    layers = node["Surface"]
    if "Volume" in output.inputs and node.tree.is_fed(output.inputs["Volume"]):
        reading.warn("Volumes are left out")
        layers = layers or [Layer("transparent", WHITE)]
    return layers, node


__all__ = ["TRANSLATORS", "Node", "Reading", "surface_of", "uses_nodes"]
