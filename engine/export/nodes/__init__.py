"""Node trees as constants and textures. To support a node, add a translator to a table."""

from typing import Any

import bpy

from .converters import CONVERTERS
from .reader import Node, Reading, Tree
from .shaders import SHADERS
from .sources import SOURCES
from .textures import TEXTURES

TRANSLATORS = CONVERTERS | SHADERS | SOURCES | TEXTURES


def output_of(owner: Any, reading: Reading) -> Node | None:
    """The output node that Cycles would use in a material, world or lamp."""
    # From 5.0 on, materials and worlds always use their nodes and the switch is deprecated.
    has_switch = bpy.app.version < (5, 0) or (
        isinstance(owner, bpy.types.Light) and bpy.app.version < (5, 1)
    )
    if owner.node_tree is None or (has_switch and not owner.use_nodes):
        return None
    output = owner.node_tree.get_output_node("CYCLES") or owner.node_tree.get_output_node("EEVEE")
    return output and Node(output, Tree(owner.node_tree, reading, TRANSLATORS))


__all__ = ["TRANSLATORS", "Node", "Reading", "output_of"]
