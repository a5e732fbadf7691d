"""Generated coordinates stay on a mesh that moves, and Random is Cycles' own number."""

import bpy
import numpy as np
import pytest
import staging as s
from mathutils import Matrix
from test_objects import geometry_nodes


def showing(kind, output):
    def build(n):
        positive = n("VectorMath", {0: n(kind).outputs[output], 1: (3, 3, 3)})
        return n("Emission", {"Color": positive})

    return s.shader(build)


@pytest.fixture
def cube(scene):
    scene.render.film_transparent = True
    s.resize(40, 30), s.camera((3, -7, 4))
    return s.cube(showing("TexCoord", "Generated"))


def check_like_cycles():
    ours, theirs = s.render(samples=1), s.render_cycles(1, centres=True)
    both = (ours[..., 3] == 1) & (theirs[..., 3] == 1)
    assert both.sum() > 40
    # Cycles' sample is up to 0.01 of a pixel off the centre, and so now and then across an edge.
    assert np.quantile(np.abs(ours - theirs)[both].max(axis=1), 0.98) < 3e-3
    assert not s.warnings()
    return ours


def shape_key(item):
    item.shape_key_add()
    key = item.shape_key_add()
    for point in key.data:
        point.co = point.co.x + 0.5 * point.co.z, point.co.y, 1.4 * point.co.z + 0.3
    key.value = 1
    return key


def armature(item):
    item.vertex_groups.new(name="Bone").add([4, 5, 6, 7], 1, "REPLACE")
    bpy.ops.object.armature_add()
    bpy.context.object.pose.bones[0].location = 1, 0.5, 0
    item.modifiers.new("", "ARMATURE").object = bpy.context.object


def twist(item):
    item.modifiers.new("", "SIMPLE_DEFORM").angle = 1.2


def moved_by_nodes(item):
    geometry_nodes(item, lambda n: n("@SetPosition", {0: n("NodeGroupInput"), "Offset": (1, 0, 0)}))


@pytest.mark.parametrize("then", [None, "SUBSURF", "MIRROR"])
@pytest.mark.parametrize("deform", [shape_key, armature, twist, moved_by_nodes])
def test_they_stay_on_a_deformed_mesh(cube, deform, then):
    cube.data.transform(Matrix.Translation((1.6, 0, 0)))  # Clear of its mirror image.
    deform(cube)
    if then:
        cube.modifiers.new("", then)
    check_like_cycles()


@pytest.mark.parametrize("then", [None, "SUBSURF"])
def test_they_stay_on_a_mesh_in_edit_mode(cube, then):
    twist(cube)
    if then:
        cube.modifiers.new("", then)
    bpy.ops.object.mode_set(mode="EDIT")
    check_like_cycles()


def test_they_stay_on_instances_of_a_deformed_mesh(cube):
    shape_key(cube)
    cube.parent = s.mesh([(-1.5, 0, 0), (1.5, 0, 0)], [])
    cube.parent.instance_type = "VERTS"
    check_like_cycles()


def test_they_stay_through_an_animation_with_persistent_data(scene, cube, tmp_path):
    key = shape_key(cube)
    for frame, key.value in ((1, 0), (2, 1)):
        key.keyframe_insert("value", frame=frame)
    scene.frame_set(2)
    still = check_like_cycles()
    scene.frame_end, scene.render.use_persistent_data = 2, True
    scene.render.filepath = f"{tmp_path}/"
    bpy.ops.render.render(animation=True)
    np.testing.assert_array_equal(s.read_exr(tmp_path / "0002.exr")["R"], still[..., 0])


@pytest.mark.parametrize("size", [(2, 0.7, 3), (2, 1, -3)])
def test_a_texture_space_set_by_hand(cube, size):
    shape_key(cube)
    space = {"use_auto_texspace": False, "texspace_location": (-1, -1, 1), "texspace_size": size}
    s.assign(cube.data, space)
    check_like_cycles()


def test_a_texture_mesh_lends_its_coordinates(cube):
    cube.data.texture_mesh = cube.data.copy()
    for vertex in cube.data.texture_mesh.vertices:
        vertex.co = vertex.co.yzx * 0.5
    check_like_cycles()


@pytest.mark.parametrize("change", [None, "twist", "space"])
@pytest.mark.parametrize("kind", ["text", "curve", "metaball"])
def test_curves_text_and_metaballs(cube, kind, change):
    cube.hide_render = True
    if kind == "text":
        bpy.ops.object.text_add(location=(-2.5, 0, 0))
        s.assign(bpy.context.object.data, {"size": 3, "extrude": 0.4, "offset": 0.02})
    elif kind == "curve":
        bpy.ops.curve.primitive_bezier_circle_add(radius=1.5)
        bpy.context.object.data.bevel_depth = 0.5
    else:
        bpy.ops.object.metaball_add(radius=3)
    item = bpy.context.object
    item.data.materials.append(cube.active_material)
    if change == "twist" and kind != "metaball":
        twist(item)
    if change == "space":
        s.assign(item.data, {"use_auto_texspace": False, "texspace_size": (4, 5, 6)})
    check_like_cycles()


def test_random_is_cycles_own_for_objects_and_instances(cube):
    cube.data.materials[0] = showing("ObjectInfo", "Random")
    cube.scale = 0.5, 0.5, 0.5
    for x, name in enumerate(("A", "Cube.001", "Würfel 立方体", "long" * 15)):
        s.link(name, cube.data, (1.4 * x - 2, 0, -1)).scale = cube.scale
    cube.parent = s.mesh([(1.2 * x - 3, 0, 1) for x in range(5)], [])
    cube.parent.instance_type = "VERTS"
    assert len(np.unique(check_like_cycles()[..., 0])) == 1 + 4 + 5
