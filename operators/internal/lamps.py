"""A lamp. Internal's Energy is the classic intensity I, so E = π Energy."""

import math
from typing import Any

import numpy as np
from mathutils import Vector

from ...engine.export.nodes import uses_nodes
from ..building import assign, with_nodes
from .setting import Setting
from .shadows import (
    AREA,
    HEMI,
    POINT,
    SHAPES,
    SPOT,
    SUN,
    has_ray_shadow,
    has_shadow,
    rendered_objects,
)
from .wiring import Value, Wiring, equals, tidy

_TYPES = {POINT: "POINT", SUN: "SUN", SPOT: "SPOT", HEMI: "SUN", AREA: "AREA"}
_CONSTANT, _INVERSE_LINEAR, _INVERSE_SQUARE, _CURVE, _SLIDERS, _COEFFICIENTS = range(6)
_HALO, _OWN_LAYER, _NEGATIVE, _ONLY_SHADOW = 1 << 1, 1 << 2, 1 << 4, 1 << 5
_SPHERE, _SQUARE = 1 << 6, 1 << 7
_NO_DIFFUSE, _NO_SPECULAR, _LAYER_SHADOW = 1 << 11, 1 << 12, 1 << 15


def restore_lamp(light: Any, old: Any, setting: Setting) -> None:
    kind, mode = old["type"], old["mode"]
    light.type = _TYPES.get(kind, "POINT")
    light = light.type_recast()
    assign(
        light,
        color=(old["r"], old["g"], old["b"]),
        diffuse_factor=float(not mode & _NO_DIFFUSE),
        specular_factor=float(not mode & (_NO_SPECULAR | _ONLY_SHADOW)),
        use_shadow=has_shadow(old, setting),
    )
    light.glintray.shadow_color = old["shdwr"], old["shdwg"], old["shdwb"]
    light.glintray.only_shadow = bool(mode & _ONLY_SHADOW)
    if mode & _ONLY_SHADOW and light.use_shadow:  # What it took away was white.
        light.color = 1, 1, 1
    if light.node_tree is not None and uses_nodes(light):
        _set_nodes(Wiring(light.node_tree), 1.0)
    E = math.pi * old["energy"] * (-1 if mode & _NEGATIVE else 1)
    radius = old["area_size"] / 2 if is_soft(old, setting) else 0.0
    if kind in (SUN, HEMI):
        assign(light, energy=E, angle=radius and 2 * math.atan2(radius, _extent(setting.scene)))
        light.glintray.is_hemi = kind == HEMI
    elif kind == AREA:
        _restore_area(light, old, E)
    else:
        assign(light, shadow_soft_size=radius, use_soft_falloff=True)
        _restore_falloff(light, old, E)
    if kind == SPOT:
        assign(light, spot_size=old["spotsize"], spot_blend=old["spotblend"])
        light.glintray.spot_exponent = 1
    for cause in _left_out(old):
        setting.warn(f'lamp "{light.name}"', cause)


def is_soft(old: Any, setting: Setting) -> bool:
    """With one sample, a lamp's size did nothing."""
    is_oblong = old["type"] == AREA and old["area_shape"]
    samples = max(old["ray_samp"], old["ray_sampy"] if is_oblong else 1)
    return bool(has_ray_shadow(old, setting) and samples > 1)


def _extent(scene: Any) -> float:
    """The diagonal of the box around all surfaces. A sun's disk stood that far away."""
    scene.view_layers[0].update()
    shapes = [each for each in rendered_objects(scene) if each.type in SHAPES]
    corners = [each.matrix_world @ Vector(corner) for each in shapes for corner in each.bound_box]
    return float(np.linalg.norm(np.ptp(corners, axis=0))) if corners else math.inf


def _restore_area(light: Any, old: Any, E: float) -> None:
    """Far away, it lit as a sun would with the factor 2 (Distance/d)² cos θ."""
    shape = "RECTANGLE" if old["area_shape"] else "SQUARE"
    assign(light, shape=shape, size=old["area_size"], size_y=old["area_sizey"])
    light.energy = 2 * math.pi * E * old["dist"] ** 2
    light.glintray.from_center = True


def _restore_falloff(light: Any, old: Any, E: float) -> None:
    """What a polynomial cannot give is a factor from the lamp's nodes."""
    kind, D = old["falloff_type"], max(old["dist"], 1e-6)
    linear, quadratic = max(old["att1"], 0) / D, max(old["att2"], 0) / D**2
    terms = {
        _INVERSE_LINEAR: (1, 1 / D, 0),
        _INVERSE_SQUARE: (1, 0, 1 / D),
        _SLIDERS: (1, 0, quadratic) if quadratic else (1, linear, 0),
        _COEFFICIENTS: (old["coeff_const"], old["coeff_lin"], old["coeff_quad"]),
    }.get(kind)
    assign(light.glintray, l_s=E, falloff="POLYNOMIAL" if terms else "NONE")
    light.glintray.attenuation = terms or (1, 0, 0)

    has_both_sliders = kind == _SLIDERS and linear and quadratic
    if not (has_both_sliders or kind == _CURVE or old["mode"] & _SPHERE):
        return
    w = Wiring(with_nodes(light).node_tree)
    w.tree.nodes.clear()
    d, factor = w.shared("LightPath")["Ray Length"], 1.0
    if has_both_sliders:
        factor = w.math("DIVIDE", 1.0, w.scale_and_add(d, linear, 1.0))
    elif kind == _CURVE and old["curfalloff"]:
        factor = _along_curve(w, old["curfalloff"]["cm"][0], w.multiply(d, 1 / D))
    if old["mode"] & _SPHERE:
        factor = w.multiply(factor, w.clamp(w.scale_and_add(d, -1 / D, 1.0)))
    _set_nodes(w, factor)


def _along_curve(w: Wiring, old: Any, x: Value) -> Value:
    node, vector_handles = w.node("FloatCurve", {"Value": x}), 2
    points, old_points = node.mapping.curves[0].points, old.array("curve")[: old["totpoint"]]
    for _ in old_points[len(points) :]:
        points.new(1, 0)
    for point, each in zip(points, old_points, strict=False):
        point.location = each["x"], each["y"]
        point.handle_type = "VECTOR" if each["flag"] & vector_handles else "AUTO"
    node.mapping.extend = "EXTRAPOLATED" if old["flag"] & 1 else "HORIZONTAL"
    node.mapping.update()
    return w.math("MAXIMUM", node.outputs[0], 0.0)


def _set_nodes(w: Wiring, factor: Value) -> None:
    if equals(factor, 1):
        w.tree.nodes.clear()
    emission = w.node("Emission", {"Color": (1.0, 1.0, 1.0), "Strength": factor})
    w.node("OutputLight", {"Surface": emission.outputs[0]})
    tidy(w.tree)


def _left_out(old: Any) -> list[str]:
    kind, mode = old["type"], old["mode"]
    causes = {
        "A spot's halo is left out": kind == SPOT and mode & _HALO,
        "A square spot is drawn round": kind == SPOT and mode & _SQUARE,
        "This Layer Only is ignored, so it lights and shadows every object": mode
        & (_OWN_LAYER | _LAYER_SHADOW),
        "A sun's Sky and Atmosphere are left out": kind == SUN and old["sun_effect_type"],
        "An area lamp's Gamma is taken as 1": kind == AREA and old["k"] != 1,
        "Keyframes of its Energy and Distance are not converted": old["ipo"]
        or (old["adt"] and old["adt"]["action"]),
    }
    return [cause for cause, applies in causes.items() if applies]
