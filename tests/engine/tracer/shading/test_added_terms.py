"""The sum as courses have it: added mirrors and glass, fixed ambient, attenuation, true spheres."""

import bpy
import numpy as np
import pytest
import staging as s
from glintray.engine.lab.albedo import albedo
from glintray.engine.tracer import Material
from numpy.testing import assert_allclose

SKY = np.array([0.2, 0.4, 0.8])
MATTE = {"model": "NONE", "c_d": (0.5, 0.5, 0.5), "k_a": 0}


def floor_under_the_sky(**values):
    s.plane(s.material(**MATTE | values)), s.top_camera()
    s.world(SKY, lighting="AMBIENT"), s.lamp("SUN", (0, 0, 5), energy=np.pi)
    return s.render(samples=1)[24, 32, :3]


@pytest.mark.parametrize("k_m", [0.3, 1])
def test_an_added_mirror_leaves_the_body_whole(scene, k_m):
    assert_allclose(floor_under_the_sky(k_m=k_m, mirror_adds=True), 0.5 + k_m * SKY, rtol=1e-5)


@pytest.mark.parametrize("k_t", [0.3, 1])
def test_added_glass_has_no_fresnel_and_no_frosting(scene, k_t):
    found = floor_under_the_sky(k_t=k_t, glass_adds=True, glass_roughness=0.5)
    assert_allclose(found, 0.5 + k_t * SKY, rtol=1e-5)


def test_added_glass_passes_nothing_beyond_the_critical_angle(scene):
    glass = s.material(model="NONE", k_d=0, k_a=0, k_t=1, glass_adds=True, ior=1.5)
    s.plane(glass, rotation=(np.pi, 0, 0)), s.world(SKY, lighting="AMBIENT")
    s.camera((0, -3, 3), lens=20)
    sine = np.linalg.norm(s.floor_hits()[1][..., :2], axis=2)
    passes = 1.5 * sine < 1
    assert 0.2 < passes.mean() < 0.8
    on_floor = np.abs(s.floor_hits()[0]).max(axis=2) < 50
    assert_allclose(s.render(samples=1)[on_floor, :3], passes[on_floor, None] * SKY, rtol=1e-5)


def test_each_material_keeps_its_own_kind_of_mirror(scene):
    for x, adds in ((-1, False), (1, True)):
        s.plane(s.material(**MATTE, k_m=0.5, mirror_adds=adds), size=2, location=(x, 0, 0))
    s.top_camera(), s.lamp("SUN", (0, 0, 5), energy=np.pi)
    assert_allclose(s.render(samples=1)[24, [10, 50], 0], [0.25, 0.5], rtol=1e-5)


def test_the_lab_counts_an_added_mirror():
    material = Material(**MATTE, k_m=0.75, mirror_adds=True)
    assert_allclose(albedo(material, np.zeros(1)).total, 1.25, rtol=1e-3)


@pytest.mark.parametrize("lighting", ["AMBIENT", "ENVIRONMENT"])
@pytest.mark.parametrize("lamp", ["SUN", "AREA"])
def test_fixed_ambient_takes_no_light_and_gives_none(scene, lighting, lamp):
    black = {"model": "NONE", "c_d": (0, 0, 0)}
    s.plane(s.material(**black, fixed_ambient=(0.1, 0.2, 0.3)), size=2, location=(-1, 0, 0.5))
    s.plane(s.material(**MATTE), size=2, location=(1, 0, 0))
    s.top_camera(), s.world((0, 0, 0), lighting=lighting), s.lamp(lamp, (0, 0, -3))
    pixels = s.render()[..., :3]
    assert_allclose(pixels[:, :30], np.broadcast_to([0.1, 0.2, 0.3], (48, 30, 3)), rtol=1e-5)
    assert not pixels[:, 34:].any()


def test_attenuation_divides_by_its_polynomial(scene):
    s.plane(s.material(**MATTE)), s.top_camera(8)
    own = s.lamp(location=(0, 0, 2)).data.glintray
    s.assign(own, {"falloff": "POLYNOMIAL", "attenuation": (0.5, 0.25, 0.125), "intensity": 2})
    assert own.l_s == pytest.approx(2 * np.pi * 0.875) and own.intensity == pytest.approx(2)
    d = np.linalg.norm(s.floor_hits()[0] - [0, 0, 2], axis=2)
    expected = 0.5 * 2 * 0.875 / (0.5 + 0.25 * d + 0.125 * d**2) * 2 / d
    assert_allclose(s.render(samples=1)[..., 0], expected, rtol=1e-4)
    own.attenuation = 0, 0, 0
    assert not s.render(samples=1)[..., :3].any()
    assert "attenuation are all 0" in s.warnings()


def test_a_coarse_mesh_stands_in_for_a_true_ellipsoid(scene):
    ball = s.sphere(s.material(**MATTE), segments=4, ring_count=3, radius=0.5)
    for vertex in ball.data.vertices:
        vertex.co.x += 0.1
    ball.scale, ball.glintray.is_sphere = (1.5, 1, 2), True
    s.top_camera(), s.lamp("SUN", (0, 0, 5), energy=np.pi)
    x, y = np.moveaxis(s.floor_hits()[0][..., :2], 2, 0)
    x, y = (x - 0.15) / 0.75, y / 0.5
    z = np.sqrt(np.maximum(1 - x**2 - y**2, 0))
    n_l = z / np.linalg.norm([x / 0.75, y / 0.5, z], axis=0)
    assert_allclose(s.render(samples=1)[..., 0], 0.5 * n_l, atol=1e-4)
    assert not s.warnings()


def test_a_true_sphere_says_what_it_loses(scene):
    chequer = s.shader(lambda n: n("BsdfDiffuse", {"Color": n("TexChecker")}))
    egg = s.sphere(chequer)
    egg.data.materials.append(s.matte())
    egg.data.polygons[0].material_index, egg.glintray.is_sphere = 1, True
    for vertex in egg.data.vertices:
        vertex.co.z *= 2
    s.link("Empty", bpy.data.meshes.new("Empty")).glintray.is_sphere = True
    s.camera(), s.lamp(), s.render(samples=1)
    for loss in ("is not round", "no UVs", "only its first material"):
        assert loss in s.warnings()
    assert "four or more" in s.warnings()
