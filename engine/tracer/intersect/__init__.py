"""Closest hit and occlusion. `Caster` is the way in; `Intersector` is what it hands out."""

from .caster import Builds, Caster
from .projection import Projection, Window
from .rays import MISS, Hits, Intersector, RayKind, Rays, Shadows, Target
from .soup import Layer, SharedMeshes, Soup

__all__ = [
    "MISS",
    "Builds",
    "Caster",
    "Hits",
    "Intersector",
    "Layer",
    "Projection",
    "RayKind",
    "Rays",
    "Shadows",
    "SharedMeshes",
    "Soup",
    "Target",
    "Window",
]
