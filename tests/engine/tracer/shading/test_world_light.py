"""The rendering equation, in the cases that have a known answer."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
import staging as s
from glintray.engine.tracer.reflectance import MODELS
from glintray.engine.tracer.reflectance.model import COSINE
from numpy.testing import assert_allclose


@pytest.mark.parametrize("smooth", [True, False])
def test_a_white_lambert_sphere_vanishes_in_a_uniform_world(scene, smooth):
    s.primitive("ico_sphere", s.matte((1, 1, 1)), smooth, subdivisions=3)
    s.camera(), s.world((0.5, 0.7, 0.9))
    assert_allclose(s.render()[..., :3] / [0.5, 0.7, 0.9], 1, atol=1e-4)


@pytest.mark.parametrize(("bounces", "expected"), [(0, 0.5), (1, 0.75), (16, 1.0)])
def test_inside_a_sphere_of_albedo_one_half(scene, bounces, expected):
    """pbrt-v4's test: a central lamp with E = π."""
    s.resize(16, 16)
    s.sphere(s.matte((0.5, 0.5, 0.5)), segments=128, ring_count=64), s.camera((0, 0, 0), None)
    s.lamp(location=(0, 0, 0), energy=4 * np.pi**2)
    assert_allclose(s.render(indirect_bounces=bounces, samples=4)[..., :3], expected, rtol=3e-3)


def test_a_sun_of_one_texel_does_not_speckle(scene):
    width, height, row, radiance = 2048, 1024, 800, 2e5
    texels = np.full((height, width, 4), 0.1, np.float32)
    texels[row, 700, :3] += radiance
    image = bpy.data.images.new("Sky", width, height, float_buffer=True)
    image.pixels.foreach_set(texels.ravel())
    s.world(lambda n: n("TexEnvironment", image=image)), s.plane(s.matte((1, 1, 1))), s.top_camera()
    elevation = ((row + 0.5) / height - 0.5) * np.pi
    solid_angle = 2 * np.pi**2 / (width * height) * np.cos(elevation)
    expected = 0.1 + radiance * solid_angle * np.sin(elevation) / np.pi
    red = s.render()[..., 0]
    assert red.mean() == pytest.approx(expected, rel=0.01)
    assert red.std() < 0.1 * expected
    assert red.max() < 1.4 * expected


def test_a_model_without_a_sampler_gives_the_same_light(scene, monkeypatch):
    (
        s.sphere(s.material(model="PHONG_NORMALIZED", e=12, k_d=0, k_s=1)),
        s.camera(),
        s.bundled_world(),
    )
    scene.render.film_transparent = True
    sampled = s.render(samples=256)
    monkeypatch.setitem(
        MODELS, "PHONG_NORMALIZED", replace(MODELS["PHONG_NORMALIZED"], sampler=COSINE)
    )
    assert_allclose(s.mean_ratio(s.render(), sampled), 1, atol=0.02)


def test_a_classic_highlight_integrates_as_l_s_over_e_cosine(scene):
    """Head-on, ∫ cos^e θ / π dω = 2 / (e + 1)."""
    s.plane(s.material(model="PHONG", e=9, k_d=0, k_s=1)), s.top_camera(), s.world()
    assert_allclose(s.render()[..., :3], 0.2, rtol=1e-4)


def test_a_smooth_wave_optics_surface_trades_its_mirror_image_for_a_lobe(scene):
    material = s.material(
        model="BECKMANN_SPIZZICHINO", k_d=0, k_s=1, f0=(1, 1, 1), correlation=5, height=0.03
    )
    (
        s.plane(material),
        s.top_camera(),
        s.world(lighting="AMBIENT", ambient_source="CUSTOM", ambient=(0, 0, 0)),
    )
    spike = np.exp(-((4 * np.pi * 0.03 / np.array([0.65, 0.55, 0.45])) ** 2))
    assert_allclose(s.render()[0, 0, :3], spike, rtol=1e-4)
    scene.world.glintray.lighting = "ENVIRONMENT"
    assert_allclose(s.render()[..., :3].mean(axis=(0, 1)), 1, atol=0.01)


def test_auto_lighting(scene):
    s.plane(s.matte()), s.cube(s.matte()), s.camera((4, -5, 4))
    world = s.world()

    def acts_as():
        pictures = {}
        for world.glintray.lighting in ("AMBIENT", "ENVIRONMENT", "AUTO"):
            pictures[world.glintray.lighting] = s.render(samples=2)
        return [
            name
            for name in ("AMBIENT", "ENVIRONMENT")
            if (pictures[name] == pictures["AUTO"]).all()
        ]

    assert acts_as() == ["ENVIRONMENT"]
    s.lamp()
    assert acts_as() == ["AMBIENT"]
    world = s.world(lambda n: n("TexGradient"))
    assert acts_as() == ["ENVIRONMENT"]


def test_ambient_light_is_the_worlds_mean(scene):
    (
        s.plane(s.matte((1, 1, 1))),
        s.top_camera(),
        s.world(lambda n: n("TexGradient"), lighting="AMBIENT"),
    )
    assert_allclose(s.render()[..., :3], 0.25, rtol=1e-3)  # The mean of max(x, 0) over the sphere.


def test_light_samples_lower_the_noise_and_the_seed_changes_it(scene):
    s.plane(s.matte()), s.top_camera(1e-3), s.lamp("AREA", (0, 0, 1), None, size=3)
    few = s.render(samples=1, light_samples=4)[..., 0]
    assert s.render(light_samples=64)[..., 0].std() < few.std() / 4
    assert (s.render(light_samples=4, seed=1)[..., 0] != few).mean() > 0.99


def test_smooth_normals_that_face_away_make_no_fireflies(scene):
    s.sphere(s.material(model="GGX", f0=(1, 1, 1), k_d=0, roughness=0.5), segments=5, ring_count=3)
    s.camera(), s.world()
    assert s.render(samples=256).max() < 2


@pytest.mark.parametrize("model", ["NONE", "GGX"])
def test_a_faint_emitter_beside_a_bright_lamp_keeps_its_mean(scene, model):
    """It gets few rays there. A ball of radius r at distance d gives E = π L (r/d)² cos θ."""
    s.resize(400, 400)
    floor = s.material(model=model, c_d=(1, 1, 1), roughness=0.01, k_s=1e-3)
    s.plane(floor), s.top_camera(1e-3, height=1), s.lamp("SUN", (2, 0, 3), energy=30)
    without = s.render(samples=1)[..., 0].mean(dtype=float)
    s.sphere(s.glow(strength=400), radius=0.1, location=(0, 3, 4), segments=96, ring_count=48)
    added = s.render()[..., 0].mean(dtype=float) - without
    assert added == pytest.approx(400 * (0.1 / 5) ** 2 * 0.8, rel=0.05)
