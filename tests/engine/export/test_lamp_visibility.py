"""Which rays show a lamp itself: Cycles is the oracle."""

import pytest
import staging as s
from test_cycles_settings import check_like_cycles


@pytest.mark.parametrize("transparent", [False, True])
@pytest.mark.parametrize("kind", ["AREA", "POINT", "SPOT", "SUN"])
def test_a_lamp_that_is_visible_to_the_camera(scene, kind, transparent):
    s.resize(24, 24), s.camera((0, -5, 0))
    scene.render.film_transparent = transparent
    size = {"AREA": {"size": 1.5}, "SUN": {"angle": 0.4}}.get(kind, {"shadow_soft_size": 0.8})
    s.lamp(kind, (0, 1, 0), (0, -5, 0), **size).visible_camera = True
    s.cube(s.matte((0, 0, 0)), size=1, location=(0.5, -1, 0))
    if kind != "AREA":
        s.render(samples=1)
        assert "Soft Shadows" in s.warnings()
    scene.glintray.soft_shadows = True
    assert check_like_cycles()[..., :3].max() > 1


@pytest.mark.parametrize("hidden_by", ["visible_transmission", "visible_glossy", "importance"])
def test_a_lamp_behind_glass(scene, hidden_by):
    s.resize(16, 16), s.camera((0, 0, 5), None)
    s.plane(s.shader(lambda n: n("BsdfGlass", {"Roughness": 0, "IOR": 1.01})))
    lamp = s.lamp("AREA", (0, 0, -2), (0, 0, 5), size=3)
    if hidden_by == "importance":
        lamp.data.cycles.use_multiple_importance_sampling = False
    else:
        setattr(lamp, hidden_by, False)
    ours, theirs = s.render()[8, 8, 0], s.render_cycles(256, max_bounces=4)[8, 8, 0]
    assert ours == pytest.approx(theirs, rel=0.03, abs=1e-6)
    assert (ours > 1) == (hidden_by == "visible_glossy")
