"""Blender 5 can inline its switches, repeat zones, closures and bundles into plain nodes."""

from typing import Any

from .reader import Reading

_PLAIN = ("ShaderNode", "NodeGroup", "NodeReroute", "NodeFrame", "NodeUndefined")


def output_of(owner: Any, reading: Reading) -> Any:
    """The output node that Cycles would use, in an inlined copy of the tree if it needs one."""
    output = _output_in(owner.node_tree)
    if output is None or not hasattr(owner, "inline_shader_nodes") or _is_plain(owner.node_tree):
        return output
    reading.inlined = owner.inline_shader_nodes()
    inlined = _output_in(reading.inlined.node_tree)
    # Blender may inline another engine's output. Then these nodes get stand-ins, with warnings.
    return inlined if inlined is not None and inlined.target == output.target else output


def _output_in(tree: Any) -> Any:
    return tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE")


def _is_plain(root: Any) -> bool:
    trees = [root]
    for tree in trees:  # It grows by each group that is met.
        for node in tree.nodes:
            if not node.bl_idname.startswith(_PLAIN):
                return False
            inner = getattr(node, "node_tree", None)
            if inner is not None and inner not in trees:
                trees.append(inner)
    return True
