"""Shader nodes, as lists of layers."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...tracer.textures.graph import Value, apply, is_zero, product
from .layers import WHITE, Layer, scaled
from .reader import Node, Translator

POLISHED = 0.08  # As smooth as this, on Blender's slider, metal is a mirror and glass is clear.

_LEFT_OUT = {
    "Subsurface Weight": "Subsurface scattering is drawn as diffuse",
    "Sheen Weight": "Sheen is left out",
    "Thin Film Thickness": "Thin films are left out",
    "Anisotropic": "A node's anisotropy is left out (the Ashikhmin-Shirley model has it)",
    "Anisotropy": "A node's anisotropy is left out (the Ashikhmin-Shirley model has it)",
}


def _unit(value: Value) -> Any:
    return apply(lambda x: np.clip(x, 0, 1), value)


def _rest(share: Value) -> Any:
    return apply(lambda x: 1 - x, share)


def _slope(roughness: Value) -> Any:
    return apply(np.square, _unit(roughness))


def _finish(node: Node, layers: list[Layer]) -> list[Layer]:
    for key, cause in _LEFT_OUT.items():
        if not is_zero(node.get(key, 0.0)):
            node.reading.warn(cause)
    normal = node.linked_or("Normal", None)
    normal = normal if callable(normal) or normal is None else _constant_texture(normal)
    return [replace(layer, normal=normal) for layer in layers]


def _constant_texture(value: Any) -> Any:
    return lambda points: np.broadcast_to(value, (3, len(points)))


def _metal(node: Node, color: Value, f0: Value) -> list[Layer]:
    is_smooth = apply(lambda r: 1.0 * (r <= POLISHED), node["Roughness"])
    gloss = Layer("gloss", color, roughness=_slope(node["Roughness"]), f0=f0)
    return scaled([replace(gloss, kind="mirror")], is_smooth) + scaled([gloss], _rest(is_smooth))


def _glass(node: Node, color: Value) -> list[Layer]:
    roughness = node["Roughness"]
    if callable(roughness) or roughness > POLISHED:
        node.reading.warn("Rough glass is drawn clear")
    return [Layer("glass", color, ior=node["IOR"])]


def _coat(ior: Value, level: Value, tint: Value, roughness: Value) -> list[Layer]:
    f0 = apply(lambda n, s: np.minimum(((n - 1) / (n + 1)) ** 2 * 2 * s, 1), ior, level)
    # Schlick's F reaches 1 at grazing angles even for f0 = 0, so a very faint coat fades instead.
    fade = _unit(product(f0, 50.0))
    f0 = product(apply(np.maximum, f0, 0.02), tint)
    return scaled([Layer("coat", WHITE, roughness=_slope(roughness), f0=f0, ior=ior)], fade)


def _principled(node: Node) -> list[Layer]:
    base, metallic = node["Base Color"], _unit(node["Metallic"])
    clear = _unit(node["Transmission Weight"])
    body = [Layer("diffuse", base, roughness=node.get("Diffuse Roughness", 0.0))]
    body += _coat(node["IOR"], node["Specular IOR Level"], node["Specular Tint"], node["Roughness"])
    layers = scaled(body, _rest(clear))
    if not is_zero(product(clear, _rest(metallic))):
        # Light crosses two surfaces, and is to take on the colour once.
        layers += scaled(_glass(node, apply(np.sqrt, _unit(base))), clear)
    layers = scaled(layers, _rest(metallic)) + scaled(_metal(node, WHITE, _unit(base)), metallic)
    if not is_zero(node["Coat Weight"]):
        node.reading.warn("A coat is merged into the one highlight")
        coat = _coat(node["Coat IOR"], 0.5, WHITE, node["Coat Roughness"])
        layers += scaled(coat, node["Coat Weight"])
    layers += scaled([Layer("emission", node["Emission Color"])], node["Emission Strength"])
    alpha = _unit(node["Alpha"])
    return _finish(
        node, scaled(layers, alpha) + scaled([Layer("transparent", WHITE)], _rest(alpha))
    )


def _transparent(node: Node) -> list[Layer]:
    color = node["Color"]
    if not callable(color) and np.ptp(color) > 0.01:
        node.reading.warn("Coloured transparency is drawn grey")
    return [Layer("transparent", color)]


def _mix(node: Node) -> list[Layer]:
    factor = _unit(node[0])
    shares = (_rest(factor), factor)
    used = [(socket, share) for socket, share in enumerate(shares, 1) if not is_zero(share)]
    return [layer for socket, share in used for layer in scaled(node[socket], share)]


def _emission(node: Node) -> list[Layer]:
    return scaled([Layer("emission", node["Color"])], node["Strength"])


def _glossy(node: Node) -> list[Layer]:
    return _finish(node, _metal(node, node["Color"], 1.0))


SHADERS: dict[str, Translator] = {
    "BsdfPrincipled": _principled,
    "BsdfDiffuse": lambda n: _finish(n, [Layer("diffuse", n["Color"], roughness=n["Roughness"])]),
    "BsdfGlossy": _glossy,
    "BsdfAnisotropic": _glossy,
    "BsdfMetallic": lambda n: _finish(n, _metal(n, WHITE, _unit(n["Base Color"]))),
    "BsdfGlass": lambda n: _finish(n, _glass(n, n["Color"])),
    "BsdfRefraction": lambda n: _finish(n, _glass(n, n["Color"])),
    "BsdfTransparent": _transparent,
    "Emission": _emission,
    "Background": _emission,
    "MixShader": _mix,
    "AddShader": lambda n: n[0] + n[1],
}
