"""Blender 5's working colour spaces, beside Cycles."""

import bpy
import pytest
import staging as s
from numpy.testing import assert_allclose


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
