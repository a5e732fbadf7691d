"""The settings on scenes, view layers, worlds and lamps."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty


class SceneSettings(bpy.types.PropertyGroup):
    samples: IntProperty(
        name="Samples",
        description="The most camera samples that a pixel gets. Flat areas take one; "
        "edges and sampled light take them all. At 1, a pixel is exactly its centre",
        default=16,
        min=1,
        max=4096,
        soft_max=256,
    )
    light_samples: IntProperty(
        name="Light Samples",
        description="Samples of each area lamp, soft lamp, emitter and world for each camera sample",
        default=1,
        min=1,
        max=4096,
        soft_max=16,
    )
    max_depth: IntProperty(
        name="Mirror Depth",
        description="The most mirror and glass bounces. Past it, a ray is black",
        default=8,
        min=0,
        max=64,
    )
    indirect_bounces: IntProperty(
        name="Indirect Bounces",
        description="Bounces of the light that the ambient term stands in for. "
        "Above 0 it replaces that term",
        default=0,
        min=0,
        max=64,
        soft_max=8,
    )
    soft_shadows: BoolProperty(
        name="Soft Shadows",
        description="Give sun, point and spot lamps their size, instead of making them ideal points",
    )
    seed: IntProperty(name="Seed", description="Chooses the noise of sampled light", min=0)


def _pass(name: str, description: str) -> Any:
    def update(self: Any, context: Any) -> None:
        for layer in self.id_data.view_layers:
            layer.update_render_passes()

    return BoolProperty(name=name, description=description, update=update)


class ViewLayerSettings(bpy.types.PropertyGroup):
    use_pass_ambient: _pass("Ambient", "The ambient term, L_a")
    use_pass_diffuse: _pass("Diffuse", "The diffuse term, L_d")
    use_pass_specular: _pass("Specular", "The highlights, L_s")
    use_pass_mirror: _pass("Mirror", "What mirrors show, k_m c_m L_r")
    use_pass_transmission: _pass("Transmission", "What glass reflects and lets through")
    use_pass_emission: _pass("Emission", "The light that surfaces give, L_e")
    use_pass_background: _pass("Background", "The world, where the camera sees it")


class WorldSettings(bpy.types.PropertyGroup):
    lighting: EnumProperty(
        name="Lighting",
        description="How the world lights the scene",
        items=[
            (
                "AUTO",
                "Automatic",
                "Environment if the world is not one color or nothing else gives light, else Ambient",
                0,
            ),
            ("AMBIENT", "Ambient", "The classic constant term, k_a c_d A, with no shadows", 1),
            ("ENVIRONMENT", "Environment", "Light from every direction, with shadows", 2),
        ],
    )
    ambient_source: EnumProperty(
        name="Ambient Source",
        description="Where the ambient light A comes from",
        items=[
            ("WORLD", "World", "The mean radiance of the world", 0),
            ("CUSTOM", "Custom", "A color of its own", 1),
        ],
    )
    ambient: FloatVectorProperty(
        name="Ambient A",
        description="The ambient light",
        subtype="COLOR",
        default=(0.1, 0.1, 0.1),
        min=0,
        soft_max=1,
    )


class LightSettings(bpy.types.PropertyGroup):
    falloff: EnumProperty(
        name="Falloff",
        description="How a point or spot lamp dims with distance",
        items=[
            ("INVERSE_SQUARE", "Inverse Square", "As real light does: E = P/(4π d²)", 0),
            ("NONE", "None", "As in many textbooks: E = l_s at any distance", 1),
        ],
    )
    l_s: FloatProperty(
        name="Irradiance l_s",
        description="E at any distance. The default, π, makes the classic intensity I equal 1",
        default=math.pi,
        min=0,
        soft_max=20,
        precision=4,
    )
