"""Image and procedural texture nodes."""

from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from ...tracer.textures import arithmetic, image, inputs, noise, patterns
from ...tracer.textures.graph import apply, is_zero, mix, product, safe_divide, vector
from ...tracer.vectors import column
from ..images import MISSING
from .reader import Node, Translator
from .sources import mesh_attribute

_PROJECTIONS: dict[str, Any] = {
    "FLAT": np.asarray,
    "SPHERE": image.sphere,
    "TUBE": image.tube,
    "EQUIRECTANGULAR": image.equirectangular,
    "MIRROR_BALL": image.mirror_ball,
}


def _place(node: Node, default: str = inputs.GENERATED) -> Any:
    """The node's vector, through the mapping in its sidebar."""
    place = node.linked_or("Vector", None)
    if place is None:
        place = (
            inputs.position if node.rna.type == "TEX_ENVIRONMENT" else mesh_attribute(node, default)
        )
    own = getattr(node.rna, "texture_mapping", None)
    if own is None or not (any(own.translation) or any(own.rotation) or own.scale[:] != (1, 1, 1)):
        return place
    steps = (column(each[:]) for each in (own.translation, own.rotation, own.scale))
    return apply(arithmetic.MAPPING[own.vector_type], place, *steps)


def _scaled_place(node: Node) -> Any:
    """1D and 2D noise is a slice of 3D noise, and a fourth axis slides through it."""
    axes = getattr(node.rna, "noise_dimensions", getattr(node.rna, "voronoi_dimensions", "3D"))
    place = product(node["W"], column([1, 0, 0])) if axes == "1D" else _place(node)
    if axes == "2D":
        place = product(place, column([1, 1, 0]))
    elif axes == "4D":
        place = apply(lambda p, w: p + w * column([0.53, 0.61, 0.59]), place, node["W"])
    return apply(lambda p, scale: p * scale * column([1, 1, 1]), place, node.get("Scale", 1.0))


def _grey_and_factor(factor: Any) -> dict[str, Any]:
    return {"Fac": factor, "Color": apply(lambda x: vector(x, x, x), factor)}


def _image(node: Node) -> Any:
    rna, reading = node.rna, node.reading
    picture = MISSING
    if rna.image is None:
        reading.warn("A texture node has no image, and is drawn magenta")
    elif reading.images is not None:
        picture = reading.images.get(rna.image, reading.notes)
    reading.pictures.append(picture)

    if rna.projection == "BOX":
        if rna.projection_blend:
            reading.warn("Box projection is drawn without its blend")
        uv = apply(image.box, _place(node, inputs.UV), inputs.object_normal)
    else:
        uv = apply(_PROJECTIONS[rna.projection], _place(node, inputs.UV))
    sample = partial(
        picture.sample,
        filtering=rna.interpolation,
        extension=getattr(rna, "extension", "REPEAT"),
        premultiply=not any(each.is_linked for each in rna.outputs[1:]),
    )
    rgba = apply(sample, uv)
    return {"Color": apply(itemgetter(slice(3)), rgba), "Alpha": apply(itemgetter(3), rgba)}


def _checker(node: Node) -> Any:
    factor = apply(patterns.checker, _scaled_place(node))
    return {"Fac": factor, "Color": apply(mix, factor, node["Color2"], node["Color1"])}


def _gradient(node: Node) -> Any:
    shape = patterns.GRADIENT[node.rna.gradient_type]
    return _grey_and_factor(apply(lambda place: shape(place).clip(0, 1), _place(node)))


def _noise(node: Node) -> Any:
    if node.rna.noise_type != "FBM":
        node.reading.warn("Multifractal and terrain noise is drawn as fBM")
    place = apply(noise.distort, _scaled_place(node), node["Distortion"])
    fractal = partial(noise.fractal, in_unit_range=node.rna.normalize)
    octaves = node["Detail"], node["Roughness"], node["Lacunarity"]
    places = [place, *(apply(np.add, place, noise.elsewhere(number)) for number in (3, 4))]
    channels = [apply(fractal, each, *octaves) for each in places]
    return {"Fac": channels[0], "Color": apply(vector, *channels)}


def _voronoi(node: Node) -> Any:
    rna = node.rna
    if not is_zero(node["Detail"]) or rna.normalize:
        node.reading.warn("Voronoi is drawn as one octave, not normalised")
    metric = rna.distance if "F" in rna.feature else "EUCLIDEAN"
    cells = partial(noise.voronoi, rna.feature, metric, min(int(rna.voronoi_dimensions[0]), 3))
    place = _scaled_place(node)
    found = apply(cells, place, node["Randomness"], node["Exponent"], node["Smoothness"])
    distance, color, seed = (_part(found, i) for i in range(3))
    seed = apply(safe_divide, seed, node["Scale"])
    w = apply(itemgetter(0), seed)
    return {"Distance": distance, "Radius": distance, "Color": color, "Position": seed, "W": w}


def _part(results: Any, index: int) -> Any:
    """One of a function's several results."""
    return apply(itemgetter(index), results) if callable(results) else results[index]


def _wave(node: Node) -> Any:
    rna = node.rna
    is_rings = rna.wave_type == "RINGS"
    direction = rna.rings_direction if is_rings else rna.bands_direction
    keys = ("Phase Offset", "Distortion", "Detail", "Detail Scale", "Detail Roughness")
    wave = partial(patterns.wave, is_rings, direction, rna.wave_profile)
    return _grey_and_factor(apply(wave, _scaled_place(node), *[node[key] for key in keys]))


def _brick(node: Node) -> Any:
    rna = node.rna
    wall = partial(
        patterns.brick, (rna.offset, rna.offset_frequency), (rna.squash, rna.squash_frequency)
    )
    keys = ("Mortar Size", "Mortar Smooth", "Bias", "Brick Width", "Row Height")
    found = apply(wall, _scaled_place(node), *[node[key] for key in keys])
    bricks = apply(mix, _part(found, 0), node["Color1"], node["Color2"])
    return {"Fac": _part(found, 1), "Color": apply(mix, _part(found, 1), bricks, node["Mortar"])}


def _magic(node: Node) -> Any:
    color = apply(
        partial(patterns.magic, node.rna.turbulence_depth), _scaled_place(node), node["Distortion"]
    )
    return {"Color": color, "Fac": apply(lambda each: each.mean(axis=0), color)}


def _white_noise(node: Node) -> Any:
    color = apply(noise.white, _scaled_place(node))
    return {"Color": color, "Value": apply(itemgetter(0), color)}


TEXTURES: dict[str, Translator] = {
    "TexImage": _image,
    "TexEnvironment": _image,
    "TexChecker": _checker,
    "TexGradient": _gradient,
    "TexNoise": _noise,
    "TexVoronoi": _voronoi,
    "TexWave": _wave,
    "TexBrick": _brick,
    "TexMagic": _magic,
    "TexWhiteNoise": _white_noise,
}
