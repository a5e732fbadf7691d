"""Follows a node tree's links, through groups, reroutes and muted nodes. It never alters one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...tracer.camera import Camera
from ...tracer.textures.graph import apply, vector
from ...tracer.textures.image import Image
from ...tracer.vectors import column
from ...tracer.work import RenderError
from ..color_spaces import working_space
from ..images import Images
from ..notes import Notes
from .layers import Layer

LONGEST_CHAIN = 128


@dataclass
class Reading:
    """What one material's or world's nodes are read with, and what they turn out to need."""

    subject: str
    notes: Notes = field(default_factory=Notes)
    images: Images | None = None  # None when only the constants are wanted.
    camera: Camera | None = None
    is_world: bool = False
    pass_index: int = 0
    attributes: set[str] = field(default_factory=set)
    pictures: list[Image] = field(default_factory=list)
    follows_objects: bool = False  # Whether it reads where the camera or another object is.
    chain: int = 0

    def warn(self, cause: str) -> None:
        self.notes.add(self.subject, cause)


class Node:
    """A node as its translator sees it: `node["Color"]` is that input's constant or texture."""

    def __init__(self, rna: Any, tree: "Tree") -> None:
        self.rna, self.tree, self.reading = rna, tree, tree.reading

    def __getitem__(self, key: str | int) -> Any:
        return self.tree.read(self._socket(key))

    def get(self, key: str, default: Any) -> Any:
        """For an input that not every Blender version has."""
        return self[key] if any(key == each.identifier for each in self.rna.inputs) else default

    def linked_or(self, key: str, default: Any) -> Any:
        """For an input whose default depends on the point, such as a normal."""
        return self[key] if self.tree.is_fed(self._socket(key)) else default

    def _socket(self, key: str | int) -> Any:
        if isinstance(key, int):
            return self.rna.inputs[key]
        return next(each for each in self.rna.inputs if each.identifier == key)


# Returns the node's only output, or all of them by identifier. None: it cannot do this one.
Translator = Callable[[Node], Any]


class Tree:
    """A node tree, or one use of a group within it."""

    def __init__(
        self, rna: Any, reading: Reading, table: Mapping[str, Translator], group: Node | None = None
    ) -> None:
        self.reading, self._rna, self._table, self._group = reading, rna, table, group
        self._sources = {
            link.to_socket.as_pointer(): link.from_socket
            for link in rna.links
            if link.is_valid and not link.is_muted and link.from_socket.enabled
        }
        self._results: dict[int, Any] = {}

    def read(self, socket: Any) -> Any:
        """The value at an input socket."""
        source = self._source(socket)
        if source is None:
            return _default(socket)
        tree, output = source
        if not output.is_output:  # An unlinked input of a group.
            return _convert(_default(output), output.type, socket.type)
        self.reading.chain += 1
        if self.reading.chain > LONGEST_CHAIN:
            raise RenderError(
                f"{self.reading.subject} chains more than {LONGEST_CHAIN} nodes, which is the limit"
            )
        value = tree._translate(output)
        self.reading.chain -= 1
        return _convert(value, output.type, socket.type)

    def is_fed(self, socket: Any) -> bool:
        source = self._source(socket)
        return source is not None and (source[1].is_output or not source[1].hide_value)

    def _source(self, socket: Any) -> "tuple[Tree, Any] | None":
        """The socket that feeds an input, past the nodes that only hand values on."""
        tree = self
        output = tree._sources.get(socket.as_pointer())
        while output is not None:
            node, is_boundary = output.node, True
            if node.mute or node.type == "REROUTE":
                inner = (
                    link.from_socket for link in node.internal_links if link.to_socket == output
                )
                feed = node.inputs[0] if node.type == "REROUTE" else next(inner, None)
                is_boundary = False
            elif node.type == "GROUP" and node.node_tree is not None:
                tree = tree._enter(node)
                exits = (
                    n for n in tree._rna.nodes if n.type == "GROUP_OUTPUT" and n.is_active_output
                )
                feed = _same_socket(next(exits, None), output)
            elif node.type == "GROUP_INPUT" and tree._group is not None:
                feed, tree = _same_socket(tree._group.rna, output), tree._group.tree
            else:
                return tree, output
            if feed is None:
                return None
            output = tree._sources.get(feed.as_pointer())
            if output is None and is_boundary:
                return tree, feed
        return None

    def _enter(self, node: Any) -> "Tree":
        if node.as_pointer() not in self._results:
            inner = Tree(node.node_tree, self.reading, self._table, Node(node, self))
            self._results[node.as_pointer()] = inner
        tree: Tree = self._results[node.as_pointer()]
        return tree

    def _translate(self, output: Any) -> Any:
        node = output.node
        if node.as_pointer() not in self._results:
            translator = self._table.get(node.bl_idname.removeprefix("ShaderNode"))
            self._results[node.as_pointer()] = translator and translator(Node(node, self))
        result = self._results[node.as_pointer()]
        if isinstance(result, dict):
            result = result.get(output.identifier)
            if callable(result) and getattr(result, "is_deferred", False):
                result = result()
        return self._stand_in(node, output) if result is None else result

    def _stand_in(self, node: Any, output: Any) -> Any:
        """For what has no translation: an input of the same kind, or grey."""
        what = f"The {node.bl_label} node's {output.name} is not supported"
        wanted = "RGBA" if output.type == "SHADER" else output.type
        alike = (s for s in node.inputs if s.enabled and s.type == wanted and not s.hide_value)
        socket = next(alike, None) if wanted != "VALUE" else None
        value = _convert(0.5, "VALUE", wanted) if socket is None else self.read(socket)
        if output.type == "SHADER":
            self.reading.warn(f"{what}, and is drawn matte")
            return [Layer("diffuse", value)]
        self.reading.warn(f"{what}, and gives {'0.5' if socket is None else f'its {socket.name}'}")
        return value


def deferred(make: Callable[[], Any]) -> Callable[[], Any]:
    """An output that is only made if it is linked, because making it asks something of the mesh."""
    make.is_deferred = True  # type: ignore[attr-defined]
    return make


def _same_socket(node: bpy.types.Node | None, like: Any) -> Any:
    inputs = () if node is None else node.inputs
    return next((each for each in inputs if each.identifier == like.identifier), None)


def _default(socket: Any) -> Any:
    if socket.type == "SHADER":
        return []
    value: Any = getattr(socket, "default_value", 0.0)
    if socket.type in ("RGBA", "VECTOR"):
        return column((*value, 0.0)[:3])
    return np.asarray(value if isinstance(value, int | float) else 0, float)


def _convert(value: Any, source: str, target: str) -> Any:
    """Blender's implicit conversions between socket types."""
    is_triple = source in ("RGBA", "VECTOR")
    if "SHADER" in (source, target):
        if target != "SHADER":
            return _convert(0.0, "VALUE", target)
        return value if source == target else [Layer("emission", _convert(value, source, "RGBA"))]
    if target in ("RGBA", "VECTOR"):
        return value if is_triple else apply(lambda x: vector(x, x, x), value)
    if is_triple:
        return apply(
            working_space().luminance if source == "RGBA" else lambda a: a.mean(axis=0), value
        )
    return value
