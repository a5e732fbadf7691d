"""Whether a colour input is grey everywhere, so that leaving out its hue needs no warning."""

from typing import Any

import numpy as np

from .reader import Node

# Given grey colours, these give grey.
_KEEP_GREY = {"Mix", "MixRGB", "Invert", "Gamma", "BrightContrast", "TexChecker", "TexBrick"}
_ALWAYS_GREY = {"TexGradient", "TexWave"}


def _has_no_hue(color: Any) -> bool:
    return bool(np.ptp(np.ravel(color)[:3]) <= 0.01)


def is_grey(node: Node, key: str) -> bool:
    """False also where that cannot be told, as for an image."""
    stack, seen = [(node.tree, node.socket(key))], set()
    while stack:
        tree, socket = stack.pop()
        if not callable(value := tree.read(socket)):
            if not _has_no_hue(value):
                return False
            continue
        source = tree.source(socket)
        assert source is not None  # Only a link gives a texture.
        tree, output = source
        upstream = Node(output.node, tree)
        if output.type == "VALUE" or upstream.kind in _ALWAYS_GREY or source in seen:
            continue
        seen.add(source)
        if upstream.kind == "ValToRGB":
            if not all(_has_no_hue(stop.color[:]) for stop in upstream.rna.color_ramp.elements):
                return False
        elif upstream.kind in _KEEP_GREY and output.type == "RGBA":
            stack += [(tree, s) for s in upstream.rna.inputs if s.enabled and s.type == "RGBA"]
        else:
            return False
    return True
