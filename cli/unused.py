"""Finds the options of a material that change nothing, so that none is ignored in silence."""

from argparse import Namespace
from collections.abc import Collection, Iterator

from ..engine.tracer.reflectance import DIFFUSE_MODELS, MODELS, fresnel
from ..engine.tracer.scene.material import PARAMETERS, Material
from .options import flag

# What every BRDF and albedo depends on. The ambient term, emission and alpha are part of neither.
_ALWAYS = ["model", "diffuse_model", "k_d", "c_d", "k_m", "c_m", "mirror_fresnel", "k_t"]
_ALWAYS += ["mirror_adds", "glass_adds"]


def parameters_read(material: Material, plot: str | None = None) -> list[str]:
    """By the lab's measurements, or by one kind of plot."""
    own = MODELS[material.model].parameters
    if plot == "F":
        names = ["model", *(each.name for each in fresnel.PARAMETERS)]
    elif plot in ("D", "G"):
        names = ["model", *(each.name for each in own if each not in fresnel.PARAMETERS)]
    else:
        own += DIFFUSE_MODELS[material.diffuse_model].parameters
        names = [*_ALWAYS, *(each.name for each in own)]
        if material.model != "NONE":
            names += ["k_s", "c_s"]
    values = {name: material[name] for name in PARAMETERS}
    return [name for name in names if PARAMETERS[name].applies(values)]


def unused_options(
    options: Namespace, materials: list[Material], read: Collection[str]
) -> Iterator[str]:
    """A warning for each option that was given, and is not among those `read`."""
    for name in PARAMETERS:
        if getattr(options, name) is not None and name not in read:
            yield f"{flag(name)} has no effect: {_reason(name, materials)}"


def _reason(name: str, materials: list[Material]) -> str:
    parameter = PARAMETERS[name]
    for key, table in (("model", MODELS), ("diffuse_model", DIFFUSE_MODELS)):
        chosen = dict.fromkeys(each[key] for each in materials)
        owners = {model.name for model in table.values() if parameter in model.parameters}
        if owners and owners.isdisjoint(chosen):
            return f"there is no {name} in {' or '.join(chosen)}"
    form = parameter.when.get("fresnel")
    if form and all(each.fresnel != form for each in materials):
        return f"it needs --fresnel {form}"
    if name in ("k_s", "c_s") and all(each.model == "NONE" for each in materials):
        return "the model NONE has no highlight"
    return "what is measured here does not depend on it"
