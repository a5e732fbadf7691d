"""The table of reflectance models. To add one, write its file and list it here.

Read phong.py, then model.py for what a model is, then microfacet.py and fresnel.py.

May import: parameter, vectors, work.
"""

import numpy as np

from . import (
    ashikhmin_shirley,
    beckmann_spizzichino,
    blinn_phong,
    diffuse,
    internal_blinn,
    internal_cooktorr,
    internal_diffuse,
    internal_toon,
    internal_ward,
    kajiya_kay,
    microfacet,
    minnaert,
    phong,
    toon,
)
from .model import Directions, Model, draw_cosine

NONE = Model("NONE", 0, "None", "No highlight", "0", lambda d, _: np.zeros_like(d.n_l))

MODELS = {
    model.name: model
    for model in (
        NONE,
        phong.PHONG,
        blinn_phong.BLINN_PHONG,
        phong.PHONG_RECIPROCAL,
        blinn_phong.BLINN_PHONG_RECIPROCAL,
        phong.PHONG_NORMALIZED,
        blinn_phong.BLINN_PHONG_NDF,
        blinn_phong.BLINN_PHONG_NORMALIZED,
        microfacet.TORRANCE_SPARROW,
        microfacet.COOK_TORRANCE,
        microfacet.GGX,
        ashikhmin_shirley.ASHIKHMIN_SHIRLEY,
        beckmann_spizzichino.BECKMANN_SPIZZICHINO,
        toon.HIGHLIGHT,
        kajiya_kay.KAJIYA_KAY,
        internal_cooktorr.COOKTORR,
        internal_blinn.BLINN,
        internal_ward.WARD,
        internal_toon.HIGHLIGHT,
    )
}
DIFFUSE_MODELS = {
    model.name: model
    for model in (
        diffuse.LAMBERT,
        diffuse.OREN_NAYAR,
        toon.BODY,
        minnaert.MINNAERT,
        internal_toon.BODY,
        internal_diffuse.OREN_NAYAR,
        internal_diffuse.FRESNEL,
    )
}

__all__ = ["DIFFUSE_MODELS", "MODELS", "NONE", "Directions", "Model", "draw_cosine"]
