"""Ward (1992), isotropic, as Blender Internal has it under the name WardIso.

    L_s = I (n·l) exp(−tan²α/m²) / (4π m² √((n·l)(n·v)))

It has I where Ward has E, so k_s = π gives his BRDF.
"""

import numpy as np

from ..parameter import Values
from ..vectors import Array
from .microfacet import COOK_TORRANCE, ROUGHNESS, beckmann, roughness
from .model import Directions, Model


def brdf(d: Directions, p: Values) -> Array:
    gaussian = beckmann(d.n_h, roughness(p)) * d.n_h**4  # exp(−tan²α/m²)/(π m²)
    return gaussian / (4 * np.pi * np.sqrt(d.n_l * d.n_v))


WARD = Model(
    "INTERNAL_WARD",
    17,
    "Internal Ward",
    "Ward's Gaussian lobe, a factor of π dimmer, as Blender Internal's WardIso",
    "I (n·l) exp(−tan²α/m²)/(4π m² √((n·l)(n·v)))",
    brdf,
    (ROUGHNESS,),
    COOK_TORRANCE.sampler,
)
