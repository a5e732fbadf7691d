"""What Explain says, and in what order."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
import staging as s
from glintray.engine.capture import capture
from glintray.engine.lab.explain import explain
from glintray.engine.lab.wording import lines, outline
from glintray.engine.tracer.reflectance import MODELS
from numpy.testing import assert_allclose


def explained(scene, x=30, y=20):
    return explain(capture(scene, scene.view_layers[0]), x, y)


def parts(explanation):
    """The camera ray's sections by title."""
    return {each.title: each.lines for each in outline(explanation).sections[0].sections}


def numbers(text):
    return np.array(text.strip(" =()").split(", "), float)


def test_the_total_comes_first_and_its_terms_are_the_passes(scene):
    s.plane(s.material(model="PHONG", e=2, k_m=0.3, k_t=0.2, alpha=0.9))
    s.camera(), s.lamp(location=(0, 3, 3)), s.world((0.1, 0.2, 0.3))
    names = ["ambient", "diffuse", "specular", "mirror", "transmission", "background"]
    s.assign(scene.view_layers[0].glintray, {f"use_pass_{name}": True for name in names})
    scene.glintray.samples = 1
    channels = {name.lower(): each for name, each in s.render_channels(multilayer=True).items()}
    text = list(lines(explained(scene)))
    _, *head = text[: text.index("")]
    found = {name.strip(): numbers(rgb) for name, rgb in (line.split(" = ") for line in head)}
    assert head[0].startswith("Total")
    assert found.keys() == {"Total", *names}
    for name, rgb in found.items():
        name = "combined" if name == "Total" else name
        assert_allclose(rgb, [channels[f"viewlayer.{name}.{c}"][20, 30] for c in "rgb"], rtol=1e-5)


def test_lamps_that_give_nothing_share_one_section_that_says_why(scene):
    s.plane(s.matte()), s.camera(), s.plane(size=0.5, location=(0, 0, 3))
    s.lamp("SUN", (1, 0, 1), energy=math.pi / 2).name = "Key"
    s.lamp(location=(0, 0, 4)).name = "Hidden"
    s.lamp(location=(0, 0, -4)).name = "Under"
    s.lamp("SPOT", (3, 0, 2), (9, 0, 2)).name = "Away"
    found = parts(explained(scene))
    assert [title for title in found if "amp" in title] == ["Lamp 'Key'", "3 lamps give nothing"]
    assert found["Lamp 'Key'"][0] == "E = 1.5708  I = E/π = 0.5"
    assert sorted(found["3 lamps give nothing"]) == [
        "Below the horizon: 'Under'",
        "In shadow: 'Hidden'",
        "Off, or aimed elsewhere: 'Away'",
    ]


def test_the_printed_factors_multiply_to_the_printed_terms(scene):
    s.plane(s.material(e=3, c_d=(0.8, 0.4, 0.2))), s.camera(), s.world((0.1, 0.1, 0.1))
    s.lamp(location=(1, 4, 3), color=(1, 0.7, 0.5))
    exported = capture(scene, scene.view_layers[0])
    for number, model in enumerate(MODELS):
        body = ("LAMBERT", "OREN_NAYAR")[number % 2]
        changed = [each.changed(model=model, diffuse_model=body) for each in exported.materials]
        text = "\n".join(lines(explain(replace(exported, materials=tuple(changed)), 30, 20)))
        worked = re.findall(r"= (.* × .*)\n +(= .*)", text)
        assert len(worked) == (2 if model == "NONE" else 3)
        for product, result in worked:
            expected = math.prod(map(numbers, product.split(" × ")))
            assert_allclose(numbers(result), expected, rtol=3e-5, err_msg=model)


@pytest.mark.parametrize(("kind", "sections"), [("AREA", 1), ("POINT", 2)])
def test_samples_of_a_lamp_share_its_section_but_instances_do_not(scene, kind, sections):
    s.plane(s.matte()), s.camera(), s.lamp(kind)
    found = explained(scene)
    lamps = found.steps[0].hit.lamps
    lamps[:] = [next(each for each in lamps if each.gives_light)] * 2
    titles = [each.title for each in outline(found).sections[0].sections]
    assert sum(title.startswith("Lamp") for title in titles) == sections
    assert "\n".join(lines(found)).count("L_d = k_d") == 2


def test_no_equation_is_given_that_the_pixel_does_not_follow(scene):
    s.plane(s.material(model="PHONG")), s.camera(), s.world(lighting="OCCLUDED")
    s.lamp("SUN").data.glintray.is_hemi = True
    text = "\n".join(lines(explained(scene)))
    assert "By the lamp's formula" in text and "L_d = k_d" not in text
    assert "before occlusion" in text
