"""A volume's stand-in: a matte surface with the colour and the opacity of a slab of it."""

import math
import statistics

from ...engine.formats.internal import Struct
from ...engine.formats.internal.flags import slots_of
from .setting import Setting
from .textures.samples import mean
from .textures.slots import apply_slots
from .wiring import Value, Wiring

# A volume's slots use the bits of a surface's channels for these values, with factors of their own.
_CHANNELS = {
    "color": "emission_col",
    "specular_color": "reflection_col",
    "mirror_color": "transmission_col",
    "ref": "scattering",
    "spec": "reflection",
    "emit": "emission",
    "alpha": "density",
}
_FACTORS = {
    "colfac": "colemitfac",
    "colspecfac": "colreflfac",
    "mirrfac": "coltransfac",
    "difffac": "scatterfac",
    "specfac": "reflfac",
    "alphafac": "densfac",
}
_SCATTERED_BACK = 0.125  # An isotropic phase function is 1/4π, and half is lost on the way out.


def as_surface(
    w: Wiring, material: Struct, surface: dict[str, Value], setting: Setting
) -> dict[str, Value]:
    """The channels that differ from `surface`. Textures are read on the surface alone."""
    volume = material["vol"]
    for slot in slots_of(material):
        for name, own in _FACTORS.items():
            slot[name] = slot[own]
    channels = surface | {name: volume[own] for name, own in _CHANNELS.items()}
    apply_slots(w, material, channels, setting)
    values = {own: channels[name] for name, own in _CHANNELS.items()}
    extinction = w.add(w.subtract(1.0, values["transmission_col"]), values["scattering"], 1e-3)
    scattered = w.multiply(values["reflection_col"], values["reflection"], values["scattering"])
    glow = w.multiply(values["emission_col"], values["emission"])
    # A ray crosses two surfaces, so each stands for half of the slab.
    depth = w.multiply(mean(w, extinction), values["density"], volume["density_scale"] / 2)
    color = w.multiply(w.math("DIVIDE", scattered, extinction), _SCATTERED_BACK)
    return {
        **{"color": color, "unramped_color": color, "normal": None},
        **{"ref": 1.0, "spec": 0.0, "emit": 0.0, "amb": 0.0, "ray_mirror": 0.0},
        "vertex_light": w.math("DIVIDE", glow, extinction),
        "alpha": w.subtract(1.0, w.math("POWER", math.exp(-_thickness(setting)), depth)),
    }


def _thickness(setting: Setting) -> float:
    items = setting.scene.objects
    users = [
        e for e in items if any(slot.material == setting.material for slot in e.material_slots)
    ]
    return float(statistics.median(min(each.dimensions) for each in users)) if users else 1.0
