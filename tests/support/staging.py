"""Builds small scenes in the real Blender, renders them, and reads the pixels from a float EXR."""

import os
import tempfile
from pathlib import Path

import bpy
import numpy as np
import OpenEXR
from glintray.engine import messages
from glintray.operators import building
from glintray.operators.building import add_primitive as primitive
from glintray.operators.building import feed, with_nodes

ROOT = Path(__file__).resolve().parents[2]
SCENES = Path(os.environ.get("GLINTRAY_SCENES", ROOT.parent / "shared" / "scenes"))  # By others.


def link(name, data, location=(0, 0, 0), look_at=None):
    return building.add_object(bpy.context.scene, name, data, location, look_at)


def camera(location=(0, -5, 3), look_at=(0, 0, 0), **values):
    return building.add_camera(bpy.context.scene, location, look_at, **values)


def top_camera(size=2.0, height=5):
    return camera((0, 0, height), None, type="ORTHO", ortho_scale=size)


def lamp(kind="POINT", location=(1, -1, 3), look_at=(0, 0, 0), **values):
    values = {"energy": 3 if kind == "SUN" else 200, "shadow_soft_size": 0} | values
    if kind == "SUN":
        values = {"angle": 0} | values
    return link("Lamp", building.new_light("Lamp", kind, **values), location, look_at)


def assign(target, values):
    return building.assign(target, **values)


def plane(material=None, size=100, **options):
    return primitive("plane", material, size=size, **options)


def sphere(material=None, **options):
    return primitive("uv_sphere", material, **{"smooth": True} | options)


def cube(material=None, **options):
    return primitive("cube", material, **options)


def mesh(vertices, faces, material=None):
    return link("Mesh", building.new_mesh("Mesh", vertices, faces, material))


def material(**values):
    """Edited for Glintray."""
    made = with_nodes(bpy.data.materials.new("Material"))
    assign(made.glintray, values)
    return made


def node(tree, kind, inputs=None, **values):
    """Each input is a value, a socket, or a node whose first output is meant."""
    prefix = "GeometryNode" if kind.startswith("@") else "" if "Node" in kind else "ShaderNode"
    made = assign(tree.nodes.new(prefix + kind.lstrip("@")), values)
    for key, value in (inputs or {}).items():
        if isinstance(key, int):
            socket = made.inputs[key]
        else:
            socket = next(s for s in made.inputs if s.enabled and key in (s.identifier, s.name))
        feed(tree, socket, value)
    return made


def set_surface(owner, build):
    """`build` takes a function like `node` for the owner's tree, and returns the surface."""
    tree = with_nodes(owner).node_tree
    surface = build(lambda *args, **values: node(tree, *args, **values))
    feed(tree, tree.get_output_node("ALL").inputs["Surface"], surface)
    return owner


def shader(build):
    return set_surface(bpy.data.materials.new("Material"), build)


def matte(color=(0.8, 0.8, 0.8)):
    return shader(lambda n: n("BsdfDiffuse", {"Color": color}))


def glow(color=(1, 1, 1), strength=1.0):
    return shader(lambda n: n("Emission", {"Color": color, "Strength": strength}))


def world(color=(1, 1, 1), **values):
    """`color` may also be a function like those of `set_surface`."""
    made = bpy.context.scene.world = bpy.data.worlds.new("World")
    set_surface(made, lambda n: n("Background", {"Color": color(n) if callable(color) else color}))
    assign(made.glintray, values)
    return made


def bundled_world(name="courtyard", **values):
    image = building.bundled_world_image(name)
    return world(lambda n: n("TexEnvironment", image=image), **values)


def render_channels(multilayer=False):
    """Every channel of the saved EXR by name, bottom row first."""
    scene = bpy.context.scene
    output = scene.render.image_settings
    if hasattr(output, "media_type"):
        output.media_type = "MULTI_LAYER_IMAGE" if multilayer else "IMAGE"
    output.file_format = "OPEN_EXR_MULTILAYER" if multilayer else "OPEN_EXR"
    assign(output, {"color_depth": "32", "color_mode": "RGBA", "exr_codec": "ZIP"})
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = f"{folder}/frame.exr"
        bpy.ops.render.render(write_still=True)
        return read_exr(scene.render.filepath)


def read_exr(path):
    with OpenEXR.File(str(path), separate_channels=True) as file:
        return {
            name: channel.pixels[::-1].astype(float)
            for part in file.parts
            for name, channel in part.channels.items()
        }


def render(**settings):
    """(height, width, RGBA) from Glintray."""
    scene = bpy.context.scene
    scene.render.engine = "GLINTRAY"
    assign(scene.glintray, settings)
    channels = render_channels()
    pixels = np.dstack([channels[name] for name in "RGBA"])
    assert np.isfinite(pixels).all()
    return pixels


def render_cycles(samples=64, centres=False, **settings):
    """Direct light only. With `centres`, the filter is so narrow that it samples just those."""
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    plain = {"use_denoising": False, "use_adaptive_sampling": False, "sample_clamp_indirect": 0}
    film = {"pixel_filter_type": "GAUSSIAN" if centres else "BOX", "filter_width": 0.01}
    assign(scene.cycles, plain | film | {"samples": samples, "max_bounces": 0} | settings)
    channels = render_channels()
    scene.render.engine = "GLINTRAY"
    return np.dstack([channels[name] for name in "RGBA"])


def warnings():
    return "\n".join(messages.warnings_of(bpy.context.scene.name))


def resize(width, height):
    assign(
        bpy.context.scene.render,
        {"resolution_x": width, "resolution_y": height, "resolution_percentage": 100},
    )


def camera_rays():
    """(H, W, 3) origins and unit directions through the pixels' centres, for a landscape frame."""
    scene = bpy.context.scene
    bpy.context.view_layer.update()
    data, matrix = scene.camera.data, np.array(scene.camera.matrix_world, float)
    width, height = scene.render.resolution_x, scene.render.resolution_y
    y, x = (np.mgrid[:height, :width] + 0.5 - np.array([height, width])[:, None, None] / 2) / width
    axes, across = matrix[:3, :3].T, np.dstack([x, y, 0 * x]) @ matrix[:3, :3].T
    if data.type == "ORTHO":
        return matrix[:3, 3] + across * data.ortho_scale, np.broadcast_to(-axes[2], across.shape)
    directions = across * data.sensor_width / data.lens - axes[2]
    return matrix[:3, 3] + 0 * across, directions / np.linalg.norm(
        directions, axis=2, keepdims=True
    )


def floor_hits():
    """Where each pixel's centre meets z = 0, and the direction back to the camera."""
    origins, directions = camera_rays()
    return origins - directions * (origins[..., 2:] / directions[..., 2:]), -directions


def mean_ratio(ours, theirs):
    return ours[..., :3].mean(axis=(0, 1)) / theirs[..., :3].mean(axis=(0, 1))
