import bpy
import numpy as np
import pytest
import staging as s
from numpy.testing import assert_allclose

LIGHT = ["Ambient", "Diffuse", "Specular", "Mirror", "Transmission", "Emission", "Background"]


def read(channels, name, letters):
    return np.dstack([channels[f"ViewLayer.{name}.{letter}"] for letter in letters])


@pytest.fixture
def everything(scene):
    (
        s.plane(s.material(model="PHONG", k_m=0.3), size=6),
        s.camera((0, -6, 2)),
        s.lamp(),
        s.world((0.1, 0.2, 0.3)),
    )
    s.sphere(s.material(k_t=0.8), radius=0.5, location=(-1, 0, 0.5))
    s.cube(s.material(emission=(1, 0.5, 0), alpha=0.7), size=0.8, location=(1, 0, 0.5))
    for name in LIGHT:
        setattr(scene.view_layers[0].glintray, f"use_pass_{name.lower()}", True)
    return scene


@pytest.mark.parametrize("bounces", [0, 1])
def test_light_passes_add_up_to_combined(everything, bounces):
    s.assign(everything.glintray, {"indirect_bounces": bounces, "samples": 12, "max_depth": 3})
    channels = s.render_channels(multilayer=True)
    passes = {name: read(channels, name, "RGB") for name in LIGHT}
    assert_allclose(sum(passes.values()), read(channels, "Combined", "RGB"), rtol=1e-5, atol=1e-7)
    assert [name for name in LIGHT if not passes[name].any()] == ["Ambient"] * bounces


def test_each_term_goes_to_its_own_pass(everything):
    everything.glintray.samples = 1
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    before = s.render_channels(multilayer=True)
    bpy.data.lights[0].specular_factor = 0
    after = s.render_channels(multilayer=True)
    assert read(before, "Specular", "RGB").any()
    assert not read(after, "Specular", "RGB").any()
    for name in ("Ambient", "Diffuse", "Background"):
        np.testing.assert_array_equal(read(before, name, "RGB"), read(after, name, "RGB"))


def test_data_passes_equal_cycles(scene):
    material = s.matte()
    material.pass_index = 7
    s.plane(size=4), s.camera(), s.lamp()
    s.sphere(material).pass_index = 3
    for name in ("z", "normal", "object_index", "material_index"):
        setattr(scene.view_layers[0], f"use_pass_{name}", True)
    ours = s.render_channels(multilayer=True)
    s.render_cycles(1, centres=True)
    scene.render.engine = "CYCLES"
    theirs = s.render_channels(multilayer=True)
    names = [name for name in theirs if "Combined" not in name]
    assert len(names) == 6
    for name in names:
        assert np.isclose(ours[name], theirs[name], atol=0.01).mean() > 0.995, name


def test_passes_reach_the_compositor(everything):
    everything.glintray.samples = 1
    expected = read(s.render_channels(multilayer=True), "Specular", "RGB")
    if bpy.app.version < (5, 0):
        everything.use_nodes = True
        tree = everything.node_tree
        output = tree.nodes["Composite"]
    else:
        tree = everything.compositing_node_group = bpy.data.node_groups.new(
            "", "CompositorNodeTree"
        )
        tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
        output = tree.nodes.new("NodeGroupOutput")
    tree.links.new(tree.nodes.new("CompositorNodeRLayers").outputs["Specular"], output.inputs[0])
    assert_allclose(s.render()[..., :3], expected, atol=1e-6)
