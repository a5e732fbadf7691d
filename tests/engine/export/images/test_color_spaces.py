"""Images' colour spaces and alpha, and Blender 5's working colour spaces, beside Cycles."""

from itertools import product

import bpy
import numpy as np
import pytest
import staging as s
from numpy.testing import assert_allclose
from PIL import Image


@pytest.fixture(params=["Linear Rec.709", "Linear Rec.2020", "ACEScg"])
def working_space(request, scene):
    if request.param != "Linear Rec.709":
        if bpy.app.version < (5, 0):
            pytest.skip("Blender 4 has one working space")
        bpy.ops.wm.set_working_color_space(working_space=request.param)
    s.resize(16, 12), s.top_camera()


def assert_like_cycles(build, tolerance):
    s.plane(s.shader(build), size=2)
    assert_allclose(s.render(samples=1), s.render_cycles(1, centres=True), atol=tolerance)
    assert not s.warnings()


def stairs(n):
    """A vector from 0 to 1 that is level within each pixel."""
    return n("VectorMath", {0: n("TexCoord").outputs["UV"], 1: (1 / 16,) * 3}, operation="SNAP")


def rainbow(n):
    return n("Invert", {"Color": stairs(n)})


def kelvin(n):
    """From 700 to 14,000, which is beyond both ends of the node's range."""
    exponent = n("SeparateXYZ", {0: stairs(n)})
    return n(
        "Math",
        {0: n("Math", {0: 24, 1: exponent}, operation="POWER"), 1: 700},
        operation="MULTIPLY",
    )


NODES = {
    "blackbody": lambda n: n("Blackbody", {0: kelvin(n)}),
    "constant blackbody": lambda n: n("Blackbody", {0: 2700}),
    "RGB to BW": lambda n: n("RGBToBW", {0: rainbow(n)}),
    "colour as a number": lambda n: n("Math", {0: rainbow(n), 1: 0}),
}


@pytest.mark.parametrize("name", NODES)
def test_node_follows_the_working_space(working_space, name):
    assert_like_cycles(NODES[name], 1e-3)


def image_files(folder, least_alpha):
    texels = np.random.default_rng(0).integers(30, 256, (3, 4, 4), np.uint8)
    texels[..., 3] = texels[..., 3].clip(least_alpha)
    Image.fromarray(texels).save(folder / "8.png")
    Image.fromarray(texels[..., 0]).save(folder / "grey.png")
    premultiplied = np.dstack([texels[..., :3] * (texels[..., 3:] / 255), texels[..., 3]]) / 255
    for kind, name in (("OPEN_EXR", "float.exr"), ("PNG", "16.png")):
        deep = bpy.data.images.new("Deep", 4, 3, alpha=True, float_buffer=True)
        deep.pixels, deep.file_format = premultiplied.ravel(), kind
        deep.save(filepath=str(folder / name))
    return [folder / name for name in ("8.png", "grey.png", "float.exr", "16.png")]


def compare_images(cases):
    """Each case is an image, and whether the node's Alpha is linked."""
    s.resize(16 * len(cases), 16), s.top_camera(len(cases))
    for number, (image, uses_alpha) in enumerate(cases.values()):

        def build(n, image=image, uses_alpha=uses_alpha):
            color, alpha = n("TexImage", {0: stairs(n)}, image=image).outputs
            return n("VectorMath", {0: color, 1: alpha if uses_alpha else (1, 1, 1)})

        s.plane(s.shader(build), size=1, location=(number - (len(cases) - 1) / 2, 0, 0))
    ours, theirs = s.render(samples=1), s.render_cycles(1, centres=True).clip(0)
    assert not s.warnings()
    errors = (np.abs(ours - theirs) / np.maximum(theirs, 1)).reshape(16, len(cases), -1)
    worst = dict(zip(cases, errors.max(axis=(0, 2)).round(3).tolist(), strict=True))
    wrong = {name: error for name, error in worst.items() if error > 0.01}
    assert not wrong, str(wrong)


def load(path, color_space=None, **values):
    image = s.assign(bpy.data.images.load(str(path)), values)
    image.colorspace_settings.name = color_space or image.colorspace_settings.name
    return image


def test_images_follow_their_colour_space_and_the_working_space(working_space, tmp_path):
    cases = {}
    for path in image_files(tmp_path, least_alpha=255):
        for space in ("sRGB", "Non-Color", "Linear Rec.709", "ACEScg", "Display P3", "Filmic Log"):
            cases[path.name, space] = load(path, space), False
        cases[path.name, "packed"] = load(path), False
        cases[path.name, "packed"][0].pack()
    for is_float in (False, True):
        generated = bpy.data.images.new("Generated", 4, 4, float_buffer=is_float)
        generated.generated_color = 0.9, 0.1, 0.2, 1
        cases["generated", is_float] = generated, False
    count = len(bpy.data.images)
    compare_images(cases)
    assert len([each for each in bpy.data.images if each.source != "VIEWER"]) == count


def test_alpha_modes(working_space, tmp_path):
    cases = {}
    paths = [each for each in image_files(tmp_path, least_alpha=30) if each.name != "grey.png"]
    modes = ("STRAIGHT", "PREMUL", "CHANNEL_PACKED", "NONE")
    for path, space, mode in product(paths, (None, "Display P3"), modes):
        # Older Cycles lets the file's format decide between the first two modes, and in Blender 4
        # divides packed channels by alpha to convert them. Blender itself does neither.
        if bpy.app.version < (5, 3) and mode == ("STRAIGHT" if path.suffix == ".exr" else "PREMUL"):
            continue
        if bpy.app.version < (5, 0) and space and mode == "CHANNEL_PACKED":
            continue
        for uses_alpha in (False, True):
            cases[path.name, space, mode, uses_alpha] = (
                load(path, space, alpha_mode=mode),
                uses_alpha,
            )
    for path in paths:
        cases[path.name, "data"] = load(path, "Non-Color"), True
    compare_images(cases)
