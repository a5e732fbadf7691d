"""Blender Internal's default highlight, which it calls CookTorr.

    L_s = I (n·h)^e / (0.1 + n·v)

Of Cook and Torrance it keeps only the division by n·v, which brightens it toward the outline.
"""

import numpy as np

from ..parameter import Values
from ..vectors import Array
from . import blinn_phong
from .model import Directions, Model
from .phong import EXPONENT, power


def brdf(d: Directions, p: Values) -> Array:
    # The formula has no cosine and uses I = E/π, so its BRDF divides by both.
    return power(d.n_h, p.e) / (0.1 + d.n_v) / (np.pi * d.n_l)


COOKTORR = Model(
    "INTERNAL_COOKTORR",
    15,
    "Internal CookTorr",
    "Blender Internal's default: Blinn-Phong, brighter toward the outline. Not reciprocal",
    "I (n·h)^e/(0.1 + n·v)",
    brdf,
    (EXPONENT,),
    blinn_phong.SAMPLER,
)
