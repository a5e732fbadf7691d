"""An explained pixel as text."""

from collections.abc import Iterator
from typing import Any

from ..tracer.reflectance import DIFFUSE_MODELS, MODELS
from ..tracer.scene.material import parameters_of
from .explain import Explanation, Hit, LampTerm, Step

_TERMS = {
    "emission": "L_e",
    "ambient": "(1 − k_m) L_a",
    "diffuse": "(1 − k_m) Σ L_d",
    "specular": "(1 − k_m) Σ L_s",
    "catcher": "seen through the shadow catcher",
    "background": "world",
}


def _show(value: Any) -> str:
    if isinstance(value, list):
        return _show(value[0]) if len(value) == 1 else f"({', '.join(map(_show, value))})"
    return f"{round(value, 14) + 0:.6g}" if isinstance(value, float) else str(value)


def _pairs(values: dict[str, Any]) -> str:
    return "  ".join(f"{name} = {_show(value)}" for name, value in values.items())


def lines(explanation: Explanation) -> Iterator[str]:
    yield f"Pixel ({explanation.x}, {explanation.y}), counted from the lower left"
    for step in explanation.steps:
        yield ""
        yield from ("  " * min(step.depth, 8) + line for line in _step(step, explanation))
    yield ""
    yield f"Total = {_show(explanation.total)}  alpha = {_show(explanation.alpha)}"
    if explanation.is_estimate:
        yield "This is an estimate: sampled light is shown for one of the pixel's light samples."


def _step(step: Step, explanation: Explanation) -> Iterator[str]:
    hit = step.hit
    end = "leaves the scene" if hit is None else f"hits {hit.object!r}, material {hit.material!r}"
    yield f"{step.ray.title()} ray{' (estimate)' * step.is_estimate} {end}"
    yield "  " + _pairs({"direction": step.direction, "weight": step.weight})
    if hit is not None:
        yield from ("  " + line for line in _hit(hit, explanation))
    for name, value in step.terms.items():
        added = [share * each for share, each in zip(step.weight, value, strict=True)]
        yield f"  {_TERMS[name]} = {_show(value)}, adds {_show(added)}"


def _hit(hit: Hit, explanation: Explanation) -> Iterator[str]:
    p = hit.values
    yield _pairs({"point": hit.position})
    yield _pairs({"n": hit.n, "v": hit.v})
    for key, table in (("diffuse_model", DIFFUSE_MODELS), ("model", MODELS)):
        yield _pairs({name: p[name] for name in (key, *parameters_of(table[p[key]], p))})
    unusual = {"k_t": 0, "alpha": 1, "mirror_fresnel": False, "interpolation": "PHONG"}
    shown = [name for name, usual in unusual.items() if p[name] != usual]
    yield _pairs({name: p[name] for name in ("k_m", "c_m", *shown)})
    color = "c_a" if p["own_ambient"] else "c_d"
    yield f"L_a = k_a {color} A = {_product(p['k_a'], p[color], explanation.ambient)}"
    for lamp in hit.lamps:
        yield from _lamp(lamp, p)


def _lamp(lamp: LampTerm, p: dict[str, Any]) -> Iterator[str]:
    state = {0.0: "shadowed", 1.0: "not shadowed"}.get(
        lamp.visible, f"{lamp.visible:.1%} gets through"
    )
    n_l = lamp.dots["n·l"]
    if n_l <= 0 and not any(lamp.L_d):
        state = "below the horizon"
    yield f"Lamp {lamp.name!r}{' (estimate)' * lamp.is_estimate}: {state}"
    yield "  " + _pairs({"l": lamp.l, "E": lamp.E})
    yield "  " + _pairs({"r": lamp.r, "h": lamp.h})
    yield "  " + _pairs(lamp.dots)
    if not any(lamp.L_d) and not any(lamp.L_s):
        return
    if p["interpolation"] == "GOURAUD":
        yield f"  Interpolated from the corners: {_pairs({'L_d': lamp.L_d, 'L_s': lamp.L_s})}"
        return
    through = [lamp.visible] * (lamp.visible != 1)
    yield "  L_d = k_d c_d f E (n·l)"
    yield f"      = {_product(p['k_d'], p['c_d'], lamp.f_d, lamp.E, n_l, *through)}"
    yield f"      = {_show(lamp.L_d)}"
    if p["model"] != "NONE":
        shape = [f * max(n_l, 0) * e for f, e in zip(lamp.f_s * 3, lamp.E, strict=False)]
        yield f"  L_s = k_s c_s {MODELS[p['model']].equation}"
        if lamp.factors:
            yield "        " + _pairs(lamp.factors)
        yield f"      = {_product(p['k_s'], p['c_s'], shape, *through)}"
        yield f"      = {_show(lamp.L_s)}"


def _product(*factors: Any) -> str:
    return " × ".join(map(_show, factors))
