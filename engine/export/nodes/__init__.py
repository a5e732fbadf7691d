"""Node trees as constants and textures. To support a node, add a translator to a table.

Read reader.py, which follows the links, then translators/, then layers.py, which makes a material
from the shaders. stand_ins.py answers for the nodes that have no translator.

May import: images, warnings, tracer, bpy.
"""

from typing import Any

import bpy

from ...tracer.intersect import RayKind
from ...tracer.textures import inputs
from .inlining import output_of
from .layers import WHITE, Layer, scaled
from .reader import Node, Reading, Translation, Tree
from .stand_ins import stand_in
from .translators.converters import CONVERTERS
from .translators.normals import NORMALS
from .translators.rays import RAYS
from .translators.shaders import SHADERS
from .translators.sources import SOURCES
from .translators.spaces import SPACES
from .translators.textures import TEXTURES

TRANSLATORS = CONVERTERS | NORMALS | RAYS | SHADERS | SOURCES | SPACES | TEXTURES


def uses_nodes(owner: Any) -> bool:
    # From 5.0 on, materials and worlds always use their nodes and the switch is deprecated.
    has_switch = bpy.app.version < (5, 0) or (
        isinstance(owner, bpy.types.Light) and bpy.app.version < (5, 1)
    )
    return owner.node_tree is not None and (not has_switch or owner.use_nodes)


def surface_of(owner: Any, reading: Reading) -> tuple[list[Layer], Node | None]:
    """The shader of a material, world or lamp, and the output node that Cycles would use."""
    output = output_of(owner, reading)
    if output is None:
        reading.warn("Nodes with no output for Cycles or EEVEE are drawn black")
        return [], None
    if isinstance(owner, bpy.types.Light):
        reading.lamp_type = owner.type
    node = Node(output, Tree(output.id_data, reading, Translation(TRANSLATORS, stand_in)))
    layers = node["Surface"]
    if not getattr(owner, "use_transparent_shadow", True):
        layers = _with_solid_shadow(layers)
    if "Volume" in output.inputs and node.tree.is_fed(output.inputs["Volume"]):
        reading.warn("Volumes are left out")
        if not node.tree.is_fed(output.inputs["Surface"]):
            layers = [Layer("transparent", WHITE)]
    return layers, node


def _with_solid_shadow(layers: list[Layer]) -> list[Layer]:
    clear = [each for each in layers if each.kind == "transparent"]
    solid = [each for each in layers if each.kind != "transparent"]
    return solid + scaled(clear, inputs.is_ray(RayKind.ALL ^ RayKind.SHADOW))


__all__ = ["TRANSLATORS", "Node", "Reading", "surface_of", "uses_nodes"]
