"""Scene -> pixels, with NumPy alone. Read integrator.py first: it is the equation."""

from .camera import Camera
from .frame import render
from .lamps import PointLamp, Sun
from .material import Material
from .scene import Mesh, Object, Scene, Settings, World

__all__ = [
    "Camera",
    "Material",
    "Mesh",
    "Object",
    "PointLamp",
    "Scene",
    "Settings",
    "Sun",
    "World",
    "render",
]
