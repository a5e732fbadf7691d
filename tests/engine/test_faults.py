"""Odd and broken scenes give a sensible picture, a warning, or one clear error."""

import bpy
import numpy as np
import pytest
import staging as s
from numpy.testing import assert_allclose, assert_array_equal

NAN, INF = float("nan"), float("inf")


@pytest.fixture
def plain(scene):
    """A lit floor, and its picture."""
    s.plane(s.material(k_m=0.2)), s.camera(), s.lamp(), s.world((0.1, 0.2, 0.3))
    return s.render()


def test_no_camera(scene):
    with pytest.raises(RuntimeError, match=r"[Nn]o camera"):
        s.render()


def test_a_camera_of_zero_scale(scene):
    s.camera().scale = 0, 0, 0
    with pytest.raises(RuntimeError, match='camera "Camera" has a scale of zero'):
        s.render()


def test_an_empty_scene_shows_the_world(scene):
    s.camera()
    assert_array_equal(s.render(), np.broadcast_to([0, 0, 0, 1], (48, 64, 4)))
    s.world((0.5, 0.25, 1))
    assert_array_equal(s.render(), np.broadcast_to([0.5, 0.25, 1, 1], (48, 64, 4)))


def test_no_lamps_and_no_material(scene):
    s.camera(), s.cube()
    assert not s.render()[..., :3].any()
    s.world()
    assert_allclose(s.render()[24, 32, :3], 0.85, atol=0.06)


def test_things_with_no_surface_change_nothing(plain):
    s.mesh([], []), s.mesh([(0, 0, 1), (1, 0, 1)], [])
    s.mesh(
        [(0, 0, 1), (1, 0, 1), (2, 0, 1), (0, 0, 1)], [(0, 1, 2), (0, 3, 1)], s.glow()
    ).data.shade_smooth()
    s.sphere(location=(0, 0, 1)).scale = 0, 0, 0
    s.cube(location=(0, 0, 1)).scale = 1, 0, 0
    assert_array_equal(s.render(), plain)


def test_a_sphere_squashed_flat_is_a_disk(scene):
    s.sphere(s.matte((1, 1, 1))).scale = 1, 1, 0
    s.top_camera(1), s.lamp("SUN", look_at=None, energy=np.pi)
    assert_allclose(s.render()[..., :3], 1, rtol=1e-5)


@pytest.mark.parametrize("bad", [NAN, INF, 1e38])
def test_faces_with_bad_vertices_are_dropped_with_a_warning(plain, bad):
    item = s.mesh([(0, 0, 1), (1, 0, 1), (0, 1, 1)], [(0, 1, 2)])
    item.data.attributes["position"].data.foreach_set(
        "vector", np.float32([bad, 0, 1, 1, 0, 1, 0, 1, 1])
    )
    assert_array_equal(s.render(), plain)
    assert 'NaN or infinite vertices are left out: object "Mesh"' in s.warnings()


def test_bad_normals_are_drawn_flat(plain):
    if bpy.app.version < (4, 5):
        pytest.skip("before Blender 4.5, custom normals are integers")
    normals = bpy.data.objects["Plane"].data.attributes.new(
        "custom_normal", "FLOAT_VECTOR", "CORNER"
    )
    normals.data.foreach_set("vector", np.full(12, NAN, np.float32))
    assert_allclose(s.render(), plain, rtol=1e-6)
    assert "NaN normals" in s.warnings()


@pytest.mark.parametrize("bad", [NAN, INF])
def test_bad_texels(plain, bad):
    image = bpy.data.images.new("Bad", 2, 2, float_buffer=True)
    image.pixels.foreach_set(np.float32([bad, 1, 1, 1] * 4))
    s.world(lambda n: n("TexEnvironment", image=image))
    s.cube(s.shader(lambda n: n("BsdfDiffuse", {"Color": n("TexImage", image=image)})))
    assert s.render()[..., 1].any()
    assert 'NaN or infinite texels, drawn black: image "Bad"' in s.warnings()


def test_values_that_are_not_numbers(plain):
    bpy.data.materials["Material"].glintray.k_d = NAN
    s.lamp().data.energy = NAN
    s.cube().location.x = NAN
    assert_array_equal(s.render(), plain)
    assert len(s.warnings().splitlines()) == 3


@pytest.mark.parametrize(
    "expression", ["1e30 * 1e30", "sqrt(-1)", "1 / 0", "1e308 * 10 - 1e308 * 10"]
)
def test_drivers_that_give_no_number(plain, expression):
    material, light = bpy.data.materials["Material"], bpy.data.lights[0]
    for owner, path in ((material, "glintray.e"), (material, "glintray.k_s"), (light, "energy")):
        owner.driver_add(path).driver.expression = expression
    assert s.render()[..., :3].any()


@pytest.mark.parametrize("kind", ["SUN", "SPOT", "AREA"])
def test_a_lamp_of_zero_scale(plain, kind):
    s.lamp(kind).scale = 0, 0, 0
    assert_array_equal(s.render(), plain)
    assert "no direction or no area" in s.warnings()


@pytest.mark.parametrize("kind", ["POINT", "AREA"])
def test_a_lamp_in_a_surface(plain, kind):
    plain = s.render(samples=1)  # With more, another lamp changes which pixels take them.
    s.lamp(kind, (0, 0, 0), None, shadow_soft_size=0.2)
    assert (s.render() >= plain - 1e-6).all()
    assert (s.render(soft_shadows=True) >= plain - 1e-6).all()


def test_inside_a_perfect_mirror_at_the_greatest_depth(scene):
    s.cube(s.material(k_m=1, emission=(1, 1, 1)), size=4), s.camera((0.1, 0.2, 0.3), (1, 2, 3))
    assert_allclose(s.render(max_depth=64, samples=1)[..., :3], 65, rtol=1e-6)


def chain(length):
    def build(n):
        value = n("TexCoord")
        for _ in range(length):
            value = n("Invert", {"Color": value})
        return value

    return build


def test_the_limit_on_chained_nodes(scene):
    floor = s.plane(s.shader(chain(126)))
    s.camera()
    assert s.render(samples=1)[..., 0].min() > 0.4
    floor.active_material = s.shader(chain(400))
    with pytest.raises(RuntimeError, match="chains more than 128 nodes"):
        s.render()
    assert floor.active_material.glintray.k_m == 0  # The panel can still ask.


def test_a_missing_library_is_named(plain, tmp_path):
    library, main = tmp_path / "props.blend", tmp_path / "main.blend"
    bpy.data.libraries.write(str(library), {bpy.data.objects["Plane"]})
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.objects = ["Plane"]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    bpy.ops.wm.save_as_mainfile(filepath=str(main))
    library.unlink()
    bpy.ops.wm.open_mainfile(filepath=str(main))
    assert_array_equal(s.render(), plain)
    assert 'missing file is left out: "props.blend"' in s.warnings()


def test_what_no_material_can_hold_is_named(scene):
    floor = s.plane(s.glow(strength=-1))
    s.camera(), s.render(samples=1)
    assert "Negative emission is drawn as none" in s.warnings()

    material = floor.active_material = s.shader(lambda n: n("Attribute", attribute_name="Wear"))
    floor.data.attributes.new("Wear", "FLOAT", "EDGE")
    tree, material.displacement_method = material.node_tree, "DISPLACEMENT"
    lift = s.node(tree, "CombineXYZ", {2: 0.5})
    s.feed(tree, tree.get_output_node("ALL").inputs["Displacement"], lift)
    s.render()
    assert "An attribute on edges" in s.warnings()
    assert "A constant displacement is left out" in s.warnings()
