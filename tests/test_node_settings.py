"""Every property and input of the nodes that we translate, and of a material, has a verdict.

What is honoured must change our picture. Each such variant is then drawn by Cycles too.
"""

import bpy
import node_chart as chart
import numpy as np
import pytest
import staging as s
from glintray.engine.export.nodes import TRANSLATORS
from glintray.engine.export.nodes.textures import TEXTURES
from rna_walk import Elsewhere, Honoured, Irrelevant, Warned, walk

RED, TILTED = (0.8, 0.3, 0.15, 1), (0.36, -0.48, 0.8)
INTERNAL = {"inputs[Weight], inputs[LightIndex]": Irrelevant("hidden, for EEVEE's own use")}


def inputs(names):
    return ", ".join(f"inputs[{name}]" for name in names.split(", "))


def link(key, build):
    """A change that feeds an input from other nodes."""

    def change(node):
        tree = node.id_data
        source = build(lambda *args, **values: s.node(tree, *args, **values))
        socket = next(each for each in node.inputs if each.identifier == key)
        s.feed(tree, socket, source)
        return lambda: tree.links.remove(socket.links[0])

    return change


def unlink(socket):
    def change(node):
        source = socket.links[0].from_socket
        node.id_data.links.remove(socket.links[0])
        return lambda: node.id_data.links.new(source, socket)

    return change


def place(n):
    return n("TexCoord").outputs["Object"]


def rainbow(n):
    return n("TexCoord").outputs["Generated"]


def axis(index):
    return lambda n: n("SeparateXYZ", {0: place(n)}).outputs[index]


def bent(n):
    skewed = n("VectorMath", {0: n("NewGeometry").outputs["Normal"], 1: (0.3, -0.3, 0.2)})
    return n("VectorMath", {0: skewed}, operation="NORMALIZE")


def a_bend(mapping_node):
    points = mapping_node.mapping.curves[-1].points
    points.new(0.3, 0.7), mapping_node.mapping.update()
    return lambda: (points.remove(points[1]), mapping_node.mapping.update())


def a_stop(ramp_node):
    stops = ramp_node.color_ramp.elements
    stops.new(0.4).color = 0.1, 0.9, 0.4, 0.3
    return lambda: stops.remove(stops[1])


def tinted_ends(ramp_node):
    stops = ramp_node.color_ramp.elements
    before = [stop.color[:] for stop in stops]
    stops[0].color, stops[1].color = RED, (0.1, 0.3, 0.7, 1)
    return lambda: [s.assign(a, {"color": b}) for a, b in zip(stops, before, strict=True)]


def an_empty(node):
    node.object = s.assign(s.link("Empty", None, (1, 2, 3)), {"rotation_euler": (0.3, 0.2, 0.1)})
    return lambda: s.assign(node, {"object": None})


NORMAL = {"inputs[Normal]": Honoured(link("Normal", bent))}
CURVES = {
    inputs("Fac, Factor"): Honoured(given={"bend": a_bend}),
    "mapping.curves": Honoured(a_bend),
    "mapping.extend": Honoured(),
    "mapping.use_clip, mapping.clip_min_x, mapping.clip_max_x, mapping.clip_min_y, "
    "mapping.clip_max_y": Irrelevant("they limit where the editor puts a curve's points"),
    "mapping.tone, mapping.black_level, mapping.white_level": Irrelevant("the compositor's"),
}
COLOR_PARTS = inputs("Red, Green, Blue, R, G, B, H, S, V, X, Y, Z")
SEPARATE = {}, {f"mode, {inputs('Color, Image, Vector')}": Honoured()}
COMBINE = {0: 0.2, 1: 0.6, 2: 0.5}, {f"mode, {COLOR_PARTS}": Honoured()}
VECTORS, COLORS = {"data_type": "VECTOR"}, {"data_type": "RGBA"}
RANGE_INPUTS = "Vector, From_Min_FLOAT3, From_Max_FLOAT3, To_Min_FLOAT3, To_Max_FLOAT3"
STEPPED = {"interpolation_type": "STEPPED"}
CUT = {"LIGHT"}  # Blender cuts the links of such a node, unless they end in EEVEE's light shader.
FROM_INSTANCER = {"from_instancer": Warned("From Instancer")}

# By node: the inputs that it starts with, and the verdicts.
NODES = {
    "Attribute": (
        {},
        {
            "attribute_name": Honoured("Dirt"),
            "attribute_type": Warned("is not supported", alike=CUT),
        },
    ),
    "Bevel": (
        {"Radius": 0},
        {"inputs[Radius]": Warned("Bevel"), "samples": Irrelevant("only noise")} | NORMAL,
    ),
    "Blackbody": ({}, {"inputs[Temperature]": Honoured(3000)}),
    "BrightContrast": ({}, {inputs("Color, Bright, Contrast"): Honoured()}),
    "Bump": (
        {"Height": axis(0), "Distance": 0.5},
        {
            f"invert, {inputs('Strength, Distance')}": Honoured(),
            "inputs[Filter Width]": Warned("Filter Width"),
        }
        | NORMAL,
    ),
    "Clamp": (
        {"Value": axis(0), "Min": -0.2, "Max": 0.6},
        {
            "clamp_type": Honoured(given={"inputs[Max]": -0.7}),
            inputs("Min, Max"): Honoured(),
        },
    ),
    **dict.fromkeys(("CombineColor", "CombineXYZ", "CombineRGB", "CombineHSV"), COMBINE),
    **dict.fromkeys(("SeparateXYZ", "SeparateRGB", "SeparateHSV"), SEPARATE),
    "SeparateColor": ({0: RED}, SEPARATE[1]),
    "Displacement": (
        {"Scale": 1},
        {f"space, {inputs('Height, Midlevel, Scale')}": Honoured()} | NORMAL,
    ),
    "FloatCurve": ({1: axis(0)}, CURVES),
    "RGBCurve": ({1: place}, CURVES),
    "VectorCurve": ({1: lambda n: n("VectorMath", {0: place(n), 3: 2}, operation="SCALE")}, CURVES),
    "Fresnel": ({}, {"inputs[IOR]": Honoured()} | NORMAL),
    "Gamma": ({"Color": rainbow}, {"inputs[Gamma]": Honoured()}),
    "HueSaturation": (
        {"Color": rainbow, "Hue": 0.3},
        {inputs("Hue, Saturation, Value, Fac"): Honoured()},
    ),
    "Invert": ({}, {inputs("Fac, Color"): Honoured()}),
    "LayerWeight": ({}, {"inputs[Blend]": Honoured()} | NORMAL),
    "LightFalloff": (
        {"Strength": 0.001},
        {inputs("Strength"): Honoured(0.002), "inputs[Smooth]": Honoured(900)},
    ),
    "MapRange": (
        {0: axis(0)},
        {
            "clamp, interpolation_type, data_type": Honoured(),
            inputs("From Min, From Max, To Min, To Max"): Honoured(),
            "inputs[Steps]": Honoured(given=STEPPED),
            inputs(RANGE_INPUTS): Honoured(
                given={"data_type": "FLOAT_VECTOR", "inputs[Vector]": (0.4, 0.5, 0.6)}
            ),
            "inputs[Steps_FLOAT3]": Honoured(
                given=STEPPED | {"data_type": "FLOAT_VECTOR", "inputs[Vector]": (0.4, 0.5, 0.6)}
            ),
        },
    ),
    "Mapping": (
        {0: place, 1: (0.1, 0.2, 0.3), 3: (0.7, -1.3, 2)},
        {f"vector_type, {inputs('Location, Rotation, Scale')}": Honoured()},
    ),
    "Math": (
        {0: lambda n: n("Math", {0: axis(0)(n), 1: 1.3}, operation="MULTIPLY"), 1: 0.4, 2: 0.3},
        {
            "operation, use_clamp, inputs[Value_001]": Honoured(),
            "inputs[Value_002]": Honoured(given={"operation": "MULTIPLY_ADD"}),
        },
    ),
    "Mix": (
        {"Factor_Float": axis(0), "B_Float": 1},
        {
            f"data_type, clamp_factor, {inputs('A_Float, B_Float')}": Honoured(),
            "blend_type": Honoured(
                given=COLORS | {"a": link("A_Color", rainbow), "inputs[B_Color]": RED}
            ),
            "clamp_result": Honoured(given=COLORS | {"inputs[A_Color]": (2, 2, 2, 1)}),
            inputs("A_Color, B_Color"): Honoured(given=COLORS),
            inputs("A_Vector, B_Vector"): Honoured(given=VECTORS),
            "factor_mode": Honoured(given=VECTORS | {"inputs[B_Vector]": TILTED}),
            "inputs[Factor_Vector]": Honoured(
                given=VECTORS | {"inputs[B_Vector]": TILTED, "factor_mode": "NON_UNIFORM"}
            ),
            inputs("A_Rotation, B_Rotation"): Irrelevant("a shader cannot mix rotations"),
        },
    ),
    "MixRGB": (
        {1: place, 2: RED},
        {
            f"use_clamp, {inputs('Fac, Color2')}": Honoured(),
            "blend_type": Honoured(),
            "use_alpha": Irrelevant("in Cycles a colour has no alpha"),
        },
    ),
    "Normal": ({}, {"inputs[Normal]": Honoured(), "outputs[Normal]": Honoured()}),
    "NormalMap": (
        {"Color": (0.7, 0.35, 0.9)},
        {
            f"space, convention, {inputs('Strength, Color')}": Honoured(),
            "uv_map": Honoured("Second"),
            "base": Irrelevant("the two differ only under true displacement, which warns"),
        },
    ),
    "RGB": ({}, {"outputs[Color]": Honoured()}),
    "RGBToBW": ({}, {"inputs[Color]": Honoured()}),
    "Tangent": (
        {},
        {
            "direction_type, axis": Honoured(),
            "uv_map": Honoured("Second", given={"direction_type": "UV_MAP"}),
        },
    ),
    "TexCoord": ({}, {"object": Honoured(an_empty)} | FROM_INSTANCER),
    "UVMap": ({}, {"uv_map": Honoured("Second")} | FROM_INSTANCER),
    "ValToRGB": (
        {0: axis(0)},
        {
            "color_ramp.elements": Honoured(a_stop),
            "color_ramp.interpolation": Honoured(),
            "color_ramp.color_mode": Honoured(given={"ends": tinted_ends}),
            "color_ramp.hue_interpolation": Honoured(
                "FAR", given={"ends": tinted_ends, "color_ramp.color_mode": "HSV"}
            ),
        },
    ),
    "Value": ({}, {"outputs[Value]": Honoured()}),
    "VectorDisplacement": (
        {"Vector": rainbow, "Scale": 1},
        {f"space, {inputs('Midlevel, Scale')}": Honoured()},
    ),
    "VectorMath": (
        {0: lambda n: n("VectorMath", {0: place(n), 3: 1.3}, operation="SCALE"), 1: (0.3, -0.7, 2)},
        {
            "operation": Honoured(
                given={"inputs[Vector_002]": (-0.4, 0.2, 0.1), "inputs[Scale]": 0.8}
            ),
            "inputs[Vector_001]": Honoured(),
            "inputs[Vector_002]": Honoured(given={"operation": "MULTIPLY_ADD"}),
            "inputs[Scale]": Honoured(given={"operation": "SCALE"}),
        },
    ),
    "VectorRotate": (
        {"Vector": place, "Axis": (1, 2, 3), "Angle": 0.7, "Center": (0.1, 0.2, 0.3)},
        {
            f"rotation_type, invert, {inputs('Center, Axis, Angle')}": Honoured(),
            "inputs[Rotation]": Honoured(given={"rotation_type": "EULER_XYZ", "invert": True}),
        },
    ),
    "VectorTransform": (
        {},
        {
            "vector_type, inputs[Vector]": Honoured(given={"convert_from": "CAMERA"}),
            "convert_from, convert_to": Honoured(given={"vector_type": "NORMAL"}, alike=CUT),
        },
    ),
    "VertexColor": ({}, {"layer_name": Honoured("Dirt")}),
    "Wireframe": (
        {"Size": 0.03},
        {"inputs[Size]": Honoured(), "use_pixel_size": Warned("Wireframe")},
    ),
}

METAL, GLASS = {"inputs[Metallic]": 1}, {"inputs[Transmission Weight]": 1, "inputs[Roughness]": 0}
COAT, CONDUCTOR = {"inputs[Coat Weight]": 1}, {"fresnel_type": "PHYSICAL_CONDUCTOR"}
FILM = {
    "inputs[Thin Film Thickness]": Warned("Thin films", 300),
    "inputs[Thin Film IOR]": Irrelevant("a part of the thin film, which warns"),
}
ANISOTROPY = {
    inputs("Anisotropy, Anisotropic"): Warned("anisotropy", given={"inputs[Roughness]": 0.3}),
    inputs("Rotation, Anisotropic Rotation, Tangent"): Irrelevant(
        "parts of anisotropy, which warns"
    ),
}
ROUGH_METAL = {
    "distribution": Honoured(
        given={"distribution": "GGX", "inputs[Roughness]": 0.7} | METAL,
        warned={"BECKMANN", "ASHIKHMIN_SHIRLEY", "MULTI_GGX"},
    ),
}
SMOOTH_GLASS = NORMAL | {
    inputs("Color, IOR"): Honoured(),
    "inputs[Roughness]": Warned("Rough glass"),
    "distribution": Irrelevant("it shapes rough glass, which warns"),
}
EMITTER = {}, {inputs("Color, Strength"): Honoured()}
BRANCHES = {
    "inputs[Shader]": Honoured(link("Shader", lambda n: n("BsdfDiffuse", {0: RED}))),
    "inputs[Shader_001]": Honoured(link("Shader_001", lambda n: n("Emission"))),
}
SHADERS = {
    "AddShader": ({}, BRANCHES),
    "MixShader": (
        {},
        BRANCHES | {"inputs[Fac]": Honoured(given={"a": BRANCHES["inputs[Shader]"].value})},
    ),
    "Background": EMITTER,
    "Emission": EMITTER,
    "BsdfDiffuse": ({}, {inputs("Color, Roughness"): Honoured()} | NORMAL),
    "BsdfAnisotropic": (
        {"Roughness": 0.2},
        {inputs("Color, Roughness"): Honoured()} | NORMAL | ANISOTROPY | ROUGH_METAL,
    ),
    "BsdfMetallic": (
        {"Roughness": 0.2},
        {
            f"fresnel_type, {inputs('Base Color, Edge Tint, Roughness')}": Honoured(),
            inputs("IOR, Extinction"): Honoured((0.3, 1, 2), given=CONDUCTOR),
        }
        | NORMAL
        | ANISOTROPY
        | ROUGH_METAL
        | FILM,
    ),
    "BsdfGlass": (
        {},
        SMOOTH_GLASS | {"inputs[Color]": Honoured((0.8, 0.9, 1, 1))} | ANISOTROPY | FILM,
    ),
    "BsdfRefraction": (
        {"IOR": 1},
        SMOOTH_GLASS
        | {
            "inputs[IOR]": Warned("also reflects"),
            "inputs[Normal]": Honoured(link("Normal", bent), given={"inputs[IOR]": 1.5}),
        },
    ),
    "BsdfTransparent": ({}, {"inputs[Color]": Honoured((0.5, 0.5, 0.5, 1))}),
    "BsdfPrincipled": (
        {"Base Color": RED, "Roughness": 0.25},
        {
            inputs("Base Color, Metallic, Roughness, IOR, Alpha, Diffuse Roughness"): Honoured(),
            inputs("Specular IOR Level, Emission Strength"): Honoured(),
            "inputs[Specular Tint]": Honoured((0.1, 0.4, 0.9, 1), given=METAL),
            "inputs[Emission Color]": Honoured(given={"inputs[Emission Strength]": 1}),
            "inputs[Transmission Weight]": Honoured(1, given={"inputs[Roughness]": 0}),
            "inputs[Thin Wall]": Honoured(given=GLASS | {"inputs[Base Color]": (0.8, 0.8, 0.8, 1)}),
            "inputs[Transmission Dispersion Scale]": Warned("Dispersion", given=GLASS),
            "inputs[Transmission Dispersion Abbe Number]": Irrelevant("dispersion warns"),
            "inputs[Subsurface Weight]": Warned("Subsurface"),
            "subsurface_method, "
            + inputs(
                "Subsurface Radius, Subsurface Scale, Subsurface IOR, Subsurface Anisotropy"
            ): Irrelevant("parts of subsurface scattering, which warns"),
            "inputs[Coat Weight]": Warned("coat is merged"),
            inputs("Coat Roughness, Coat IOR, Coat Tint"): Honoured(given=COAT),
            "inputs[Coat Normal]": Irrelevant("a part of the coat's own highlight, which warns"),
            "inputs[Sheen Weight]": Warned("Sheen"),
            inputs("Sheen Roughness, Sheen Tint"): Irrelevant("parts of the sheen, which warns"),
        }
        | NORMAL
        | ANISOTROPY
        | ROUGH_METAL
        | FILM,
    ),
}


class Variants:
    """Observes our picture of a material, and keeps a copy of each version that has no warning."""

    def __init__(self, material, rewire=lambda: None):
        self.material, self.rewire, self.kept = material, rewire, {}

    def __call__(self):
        self.rewire()
        pixels, warnings = s.render(samples=1).round(5).tobytes(), s.warnings()
        if not warnings and pixels not in self.kept:
            self.kept[pixels] = self.material.copy()
        return pixels, warnings


def start(kind, values):
    """A ball whose material has such a node, and the verdicts on the inputs that are linked."""
    if not hasattr(bpy.types, f"ShaderNode{kind}"):
        pytest.skip("this Blender has no such node")
    ball = chart.ball()
    chart.look_at(1)
    tree = ball.active_material.node_tree

    def n(*args, **values):
        return s.node(tree, *args, **values)

    node = n(kind, {key: each(n) if callable(each) else each for key, each in values.items()})
    linked = {
        f"inputs[{each.identifier}]": Honoured(unlink(each))
        for each in node.inputs
        if each.is_linked
    }
    return ball, node, n, linked


@pytest.mark.parametrize("kind", sorted(TRANSLATORS.keys() - TEXTURES.keys() - SHADERS.keys()))
def test_a_node(scene, kind):
    values, verdicts = NODES.get(kind, ({}, {}))
    ball, node, n, linked = start(kind, values)
    surface = ball.active_material.node_tree.get_output_node("ALL").inputs["Surface"]
    shown = {}

    def show_all_outputs():
        """Which there are depends on the settings."""
        outputs = tuple(each for each in node.outputs if each.enabled)
        if outputs not in shown:
            total = (0, 0, 0)
            for number, each in enumerate(outputs):
                weights = (1, 0.8**number, 0.6**number)
                total = n("VectorMath", {0: each, 1: weights, 2: total}, operation="MULTIPLY_ADD")
            shown[outputs] = chart.show(total, n)
        s.feed(node.id_data, surface, shown[outputs])

    variants = Variants(ball.active_material, show_all_outputs)
    # Only these nodes keep a value in an output. test_node_outputs.py has what outputs give.
    if kind == "Normal":
        verdicts = verdicts | {"outputs[Dot]": Irrelevant("it is computed")}
    sides = ("inputs", "outputs") if kind in ("RGB", "Value", "Normal") else ("inputs",)
    walk(node, INTERNAL | verdicts | linked, variants, sides)
    if variants.kept:
        assert not chart.unlike_cycles(ball, list(variants.kept.values()))


def light_the_ball():
    s.lamp("SUN", (3, -2, 2), energy=1.5)
    world = s.world(
        lambda n: n(
            "VectorMath", {0: rainbow(n), 1: (0.4,) * 3, 2: (0.5,) * 3}, operation="MULTIPLY_ADD"
        )
    )
    world.cycles.sampling_method = "NONE"


@pytest.mark.parametrize("kind", SHADERS)
def test_a_shader(scene, kind):
    values, verdicts = SHADERS[kind]
    ball, node, _, _ = start(kind, values)
    s.feed(node.id_data, node.id_data.get_output_node("ALL").inputs["Surface"], node)
    light_the_ball()
    variants = Variants(ball.active_material)
    walk(node, INTERNAL | verdicts, variants)
    # The nearest material is not the same one, so this catches a wrong term and not a small error.
    for material in variants.kept.values():
        material.cycles.use_bump_map_correction = False
    for ours, theirs in chart.both(ball, list(variants.kept.values()), lit=True):
        assert np.abs(ours / (1 + ours) - theirs / (1 + theirs)).sum() <= 0.025 * ours.size


def a_volume(n):
    return n("VolumeScatter")


def test_the_output_nodes(scene):
    ball = chart.ball(s.matte())
    chart.look_at(1)
    scene.render.film_transparent = False
    lamp = s.set_surface(s.lamp().data, lambda n: n("Emission"))
    for owner in (ball.active_material, s.world((0.1, 0.2, 0.3)), lamp):
        output = owner.node_tree.get_output_node("ALL")
        # Another output, which is for all engines but is not the active one.
        spare = s.node(owner.node_tree, output.bl_idname.removeprefix("ShaderNode"))
        s.feed(owner.node_tree, spare.inputs[0], s.node(owner.node_tree, "Emission", {0: RED}))
        output.is_active_output = True

        def activate_spare(node, spare=spare):
            spare.is_active_output = True
            return lambda: s.assign(node, {"is_active_output": True})

        ripples = link("Displacement", lambda n: n("Displacement", {0: n("TexWave"), "Scale": 0.1}))
        verdicts = {
            "is_active_output": Honoured(activate_spare),
            "target": Honoured(alike={"CYCLES"}),
            "inputs[Surface]": Honoured(unlink(output.inputs["Surface"])),
            "inputs[Volume]": Warned("Volumes", link("Volume", a_volume)),
            "inputs[Displacement]": Honoured(ripples),
            "inputs[Thickness]": Irrelevant("only EEVEE reads it"),
        }
        walk(output, verdicts)


def test_a_material(scene):
    material = s.shader(lambda n: n("BsdfPrincipled", {"Alpha": 0.5}))
    (
        s.resize(16, 12),
        s.camera(),
        s.lamp(),
        s.plane(s.matte()),
        s.sphere(material, location=(0, 0, 1)),
    )
    output = material.node_tree.get_output_node("ALL")
    ripples = link("Displacement", lambda n: n("Displacement", {0: n("TexWave")}))
    has_switch = bpy.app.version < (5, 0)
    always_nodes = Irrelevant("from Blender 5.0 on, every material has nodes")
    walk(
        material,
        {
            "node_tree": Elsewhere("test_node_settings.py::test_the_output_nodes"),
            "glintray": Elsewhere("test_materials.py"),
            "animation_data": Elsewhere("test_materials.py::test_a_driver_sets_a_value"),
            "pass_index, use_transparent_shadow": Honoured(),
            "use_nodes": Honoured() if has_switch else always_nodes,
            "diffuse_color": Honoured(given={"use_nodes": False}) if has_switch else always_nodes,
            "displacement_method": Warned("drawn as a bump", given={(output, "ripples"): ripples}),
            "specular_color, specular_intensity, roughness, metallic": Irrelevant(
                "for the solid viewport; without nodes Cycles draws the colour matte"
            ),
            "surface_render_method, blend_method, shadow_method, alpha_threshold, "
            "use_transparency_overlap, show_transparent_back, use_backface_culling, "
            "use_backface_culling_shadow, use_backface_culling_lightprobe_volume, "
            "use_raytrace_refraction, use_screen_refraction, use_sss_translucency, "
            "refraction_depth, thickness_mode, use_thickness_from_shadow, "
            "volume_intersection_method, max_vertex_displacement": Irrelevant(
                "only EEVEE reads it"
            ),
            "preview_render_type, use_preview_world": Irrelevant("the preview's scene"),
            "texture_paint_images, texture_paint_slots, paint_active_slot, "
            "paint_clone_slot": Irrelevant("for texture painting"),
            "line_color, line_priority": Irrelevant("for Freestyle, which warns"),
            "grease_pencil, lineart": Irrelevant("for Grease Pencil, which Cycles does not draw"),
            "cycles.emission_sampling": Irrelevant("it changes only the noise"),
            # Glintray always draws what Cycles does with this off, as the manual says.
            "cycles.use_bump_map_correction": Elsewhere("test_node_settings.py::test_a_shader"),
            "cycles.homogeneous_volume, cycles.volume_sampling, cycles.volume_interpolation, "
            "cycles.volume_step_rate": Irrelevant("for volumes, which warn"),
        },
    )
