"""Arithmetic that gives a constant where it can, and adds a node only where something varies."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import bpy

from ..building import assign, feed

Value = Any  # A float, a 3-tuple, or a node's output socket.

_FOLDED: dict[str, Callable[..., float]] = {
    "ADD": operator.add,
    "SUBTRACT": operator.sub,
    "MULTIPLY": operator.mul,
    "MULTIPLY_ADD": lambda a, b, c: a * b + c,
    "DIVIDE": lambda a, b: a / b if b else 0.0,
    "POWER": lambda a, b: a**b if a > 0 else float(a == b == 0),
    "SQRT": lambda a: math.sqrt(max(a, 0)),
    "MINIMUM": min,
    "MAXIMUM": max,
    "ABSOLUTE": abs,
    "LESS_THAN": lambda a, b: float(a < b),
    "GREATER_THAN": lambda a, b: float(a > b),
}
_COLUMN, _GAP = 60, 30  # Between nodes.


def is_socket(value: Value) -> bool:
    return isinstance(value, bpy.types.NodeSocket)


def is_vector(value: Value) -> bool:
    """Or a colour."""
    return value.type in ("VECTOR", "RGBA") if is_socket(value) else isinstance(value, tuple)


def equals(value: Value, number: float) -> bool:
    return not is_socket(value) and _spread(value) == (number,) * 3


def _spread(value: Value) -> Value:
    return value if is_socket(value) or is_vector(value) else (value,) * 3


class Wiring:
    def __init__(self, tree: Any) -> None:
        self.tree = tree
        self._shared: dict[Any, Any] = {}

    def node(self, kind: str, inputs: Mapping[Any, Value] | None = None, **settings: Any) -> Any:
        """A new shader node, such as "Fresnel"."""
        node = assign(self.tree.nodes.new(f"ShaderNode{kind}"), select=False, **settings)
        for key, value in (inputs or {}).items():
            self.feed(node.inputs[key], value)
        return node

    def feed(self, socket: Any, value: Value) -> None:
        is_number = isinstance(value, int | float)
        feed(self.tree, socket, _spread(value) if is_number and is_vector(socket) else value)

    def shared(self, kind: str, inputs: Mapping[Any, Value] | None = None, **settings: Any) -> Any:
        """The outputs of such a node. Asking twice gives the same node."""
        key = kind, *(inputs or {}).items(), *settings.items()
        if key not in self._shared:
            self._shared[key] = self.node(kind, inputs, **settings)
        return self._shared[key].outputs

    def math(self, operation: str, *operands: Value) -> Value:
        """An operation of the Math node; of the Vector Math node if an operand is a vector."""
        has_vector = any(map(is_vector, operands))
        if operation in _FOLDED and not any(map(is_socket, operands)):
            results = tuple(map(_FOLDED[operation], *map(_spread, operands)))
            return results if has_vector else results[0]
        kind = "VectorMath" if has_vector else "Math"
        outputs = self.shared(kind, dict(enumerate(operands)), operation=operation)
        return next(each for each in outputs if each.enabled)

    def add(self, *terms: Value) -> Value:
        return self._combine("ADD", 0.0, terms)

    def subtract(self, a: Value, b: Value) -> Value:
        return a if equals(b, 0) and is_vector(a) >= is_vector(b) else self.math("SUBTRACT", a, b)

    def multiply(self, *factors: Value) -> Value:
        if any(equals(each, 0) for each in factors):
            return (0.0, 0.0, 0.0) if any(map(is_vector, factors)) else 0.0
        return self._combine("MULTIPLY", 1.0, factors)

    def scale_and_add(self, value: Value, factor: Value, term: Value) -> Value:
        if equals(factor, 1) or equals(factor, 0) or equals(value, 0) or equals(term, 0):
            return self.add(self.multiply(value, factor), term)
        return self.math("MULTIPLY_ADD", value, factor, term)

    def mix(self, factor: Value, a: Value, b: Value, blend_type: str = "MIX") -> Value:
        """The Mix node, with a factor that may lie outside 0 to 1."""
        if equals(factor, 0) or (blend_type == "MIX" and a == b):
            return a
        if blend_type == "MIX":
            if equals(factor, 1):
                return b
            if not (is_socket(a) or is_socket(b)) and not (is_socket(factor) and is_vector(a)):
                return self.scale_and_add(factor, self.subtract(b, a), a)
        if blend_type == "MIX" and not (is_vector(a) or is_vector(b)):
            return self.shared("Mix", {0: factor, 2: a, 3: b}, clamp_factor=False)[0]
        settings = {"data_type": "RGBA", "blend_type": blend_type, "clamp_factor": False}
        return self.shared("Mix", {0: factor, 6: a, 7: b}, **settings)[2]

    def clamp(self, value: Value, low: float = 0.0, high: float = 1.0) -> Value:
        if is_socket(value) and not is_vector(value):
            return self.shared("Clamp", {0: value, 1: low, 2: high})[0]
        return self.math("MINIMUM", self.math("MAXIMUM", value, low), high)

    def split(self, vector: Value) -> tuple[Value, ...]:
        return tuple(self.shared("SeparateXYZ", {0: vector}) if is_socket(vector) else vector)

    def join(self, *parts: Value) -> Value:
        if not any(map(is_socket, parts)):
            return parts
        return self.shared("CombineXYZ", dict(enumerate(parts)))[0]

    def _combine(self, operation: str, neutral: float, operands: tuple[Value, ...]) -> Value:
        def both(a: Value, b: Value) -> Value:
            return self.math(operation, a, b)

        constant = reduce(both, (each for each in operands if not is_socket(each)), neutral)
        sockets = [each for each in operands if is_socket(each)]
        return reduce(
            both, sockets if sockets and equals(constant, neutral) else [*sockets, constant]
        )


def tidy(tree: Any) -> None:
    """Removes the nodes that reach no output, and lays the others out in columns."""
    sources = defaultdict(list)
    for link in tree.links:
        sources[link.to_node].append(link.from_node)
    depths: dict[Any, int] = {}
    nodes = [node for node in tree.nodes if not node.outputs]
    depth = 0
    while nodes:
        for node in nodes:
            depths.pop(node, None)  # So that each column keeps the order of the links.
            depths[node] = depth
        nodes, depth = list(dict.fromkeys(s for node in nodes for s in sources[node])), depth + 1
    for node in [node for node in tree.nodes if node not in depths]:
        tree.nodes.remove(node)
    right = 0.0
    for column in range(depth):
        nodes, top = [node for node, own in depths.items() if own == column], 0.0
        right -= max((node.width for node in nodes), default=0) + _COLUMN
        for node in nodes:
            node.location = right, top
            top -= _height(node) + _GAP


def _height(node: Any) -> float:
    """Blender knows it only once it has drawn the node."""
    shown = [each for each in (*node.inputs, *node.outputs) if each.enabled]
    typed = sum(each.type == "VECTOR" and not (each.is_linked or each.is_output) for each in shown)
    has_large_controls = node.type in ("VALTORGB", "TEX_IMAGE", "TEX_NOISE", "TEX_VORONOI", "MIX")
    return 22 * (len(shown) + 3 * typed) + (170 if has_large_controls else 80)
