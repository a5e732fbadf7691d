"""The commands that measure a material: `check`, `match` and `plot`. None needs Blender."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from ..engine.lab import curves, fit
from ..engine.lab.laws import measure_laws
from ..engine.tracer.reflectance import MODELS
from ..engine.tracer.scene.material import Material, parameters_of
from .files import writing
from .options import flag, material_from
from .terminal import CommandError, Terminal


def check(options: Namespace, terminal: Terminal) -> None:
    material = material_from(options)
    laws = measure_laws(material)
    if options.json:
        terminal.say_json({"model": material.model} | asdict(laws))
    else:
        terminal.say("\n".join(text for _, text in laws.lines()))


def match(options: Namespace, terminal: Terminal) -> None:
    found = fit.match(material_from(options), options.to)
    if options.json:
        terminal.say_json(asdict(found))
        return
    words = []
    for name, value in found.values.items():
        parts = value if isinstance(value, tuple) else (value,)
        words += [flag(name), *(each if isinstance(each, str) else f"{each:.4g}" for each in parts)]
    terminal.say(" ".join(words))
    terminal.say(
        f"The highlight differs by {found.error:.1%} for light up to 30° from the normal, "
        f"and by {found.oblique_error:.0%} from 45° to 75°"
    )


def plot(options: Namespace, terminal: Terminal) -> None:
    from . import figures  # Matplotlib takes a while to load.

    if not 0 <= options.angle < 90:
        raise CommandError("--angle must be at least 0 and under 90")
    for path in options.output:
        if path.suffix.lower() not in (".png", ".svg", ".csv"):
            raise CommandError(f"cannot write {path}: its name must end in .png, .svg or .csv")
    default = "GGX" if options.kind in ("D", "F", "G") else None
    materials = [material_from(options, model=model) for model in options.model or [default]]
    labels = options.label or [_label(each, options.kind) for each in materials]
    if len(set(labels)) != len(materials):
        raise CommandError("each model needs a label of its own; give them with --label")

    measures: dict[str, Callable[[Material], Any]] = {
        "polar": lambda each: curves.polar(each, options.angle, options.fixed, options.cosine),
        "albedo": curves.albedo_by_angle,
        "D": curves.distribution,
        "F": curves.fresnel_forms,
        "G": lambda each: curves.masking(each, options.angle),
        "slice": curves.half_difference_slice,
    }
    results = {
        label: measures[options.kind](each) for label, each in zip(labels, materials, strict=True)
    }
    for path in options.output:
        with writing(path) as draft:
            figures.save(results, options, draft)
        terminal.say(f"Saved {path}")


def _label(material: Material, kind: str) -> str:
    model = MODELS[material.model]
    names = parameters_of(model, {"fresnel": material.fresnel})
    if kind == "F":
        return material.fresnel.title().replace("Schlick", f"f0 = {material.f0.mean():g}")
    shown = [name for name in names if isinstance(material[name], float) and material[name]]
    return ", ".join([model.label, *(f"{name} = {material[name]:g}" for name in shown)])
