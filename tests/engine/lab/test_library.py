"""What a script may call, with lists for arrays."""

import numpy as np
import pytest
from glintray.engine.lab import evaluate_model
from glintray.engine.tracer import (
    Camera,
    Material,
    Mesh,
    Object,
    PointLamp,
    Scene,
    Settings,
    Sun,
    World,
    render,
)
from numpy.testing import assert_allclose

CORNERS = [[-9, -9, 0], [9, -9, 0], [0, 9, 0]]


def test_lists_and_a_normal_for_each_vertex():
    mesh = Mesh(vertices=CORNERS, triangles=[[0, 1, 2]], normals=[[1, 0, 1], [1, 0, 1], [-1, 0, 2]])
    scene = Scene(
        camera=Camera(
            to_world=[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5], [0, 0, 0, 1]], window=[-1, 1, -1, 1]
        ),
        settings=Settings(width=3, height=3, samples=1),
        objects=[Object(mesh=mesh, materials=[0], to_world=np.eye(4, dtype=int).tolist())],
        materials=[Material(model="NONE", c_d=[1, 1, 1])],
        lamps=[Sun(direction=[0, 0, 1], color=[1, 0.5, 0])],
    )
    # The centre has half of the last corner's normal, and half of the others'.
    n = np.array([1, 0, 1]) / 2**0.5 + np.array([-1, 0, 2]) / 5**0.5
    assert_allclose(
        render(scene)["combined"][1, 1, :2],
        n[2] / np.linalg.norm(n) * np.array([1, 0.5]),
        rtol=1e-5,
    )


def test_look_at_is_glulookat():
    camera = Camera.look_at(eye=[3, 0, 0], target=[0, 0, 0], up=[1, 0, 2], fovy=90, aspect=2)
    assert_allclose(camera.to_world, [[0, 0, 1, 3], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
    assert_allclose(camera.window, [-2, 2, -1, 1])


def test_a_model_is_evaluated_at_any_normal_and_many_directions():
    paint = Material(model="BLINN_PHONG_RECIPROCAL", k_s=0.5, e=2, c_d=(0.3, 0.6, 0.9))
    found = evaluate_model(
        paint, n=[2, 0, 0], v=[1, 0, 0], l=[[1, 0, 0], [1, 3**0.5, 0], [-1, 0, 1]]
    )
    assert_allclose(found.specular[:, 0], [0.5, 0.5 * np.cos(np.pi / 6) ** 2, 0])
    assert_allclose(found.diffuse * np.pi, [[0.3, 0.6, 0.9]] * 2 + [[0, 0, 0]])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Mesh([[0, 0]] * 3, [[0, 1, 2]]), r"Mesh.vertices must be \(V, 3\), not \(3, 2\)"),
        (lambda: Mesh(CORNERS, [0, 1, 2]), r"Mesh.triangles must be \(T, 3\), not \(3,\)"),
        (lambda: Mesh(CORNERS, [[0, 1, 2], [0, 1]]), "its rows differ"),
        (lambda: Mesh(CORNERS, [[1, 2, 3]]), "names vertex 3, of 3 from 0"),
        (lambda: Mesh(CORNERS, [[0, 1, 1.5]]), "whole numbers"),
        (lambda: Mesh(CORNERS, [[0, 1, 2]], [[0, 0, 1]]), r"\(1, 3, 3\) or \(3, 3\), not \(1, 3\)"),
        (lambda: Object(to_world=np.eye(3)), r"Object.to_world must be \(4, 4\)"),
        (lambda: World(color=[1, 1]), r"World.color must be \(3,\), not \(2,\)"),
        (lambda: Sun(direction=np.ones((3, 1)), color=[1, 1]), r"color must be \(3,\)"),
        (lambda: Sun(direction=[0, 1]), r"direction must be \(3,\)"),
        (lambda: PointLamp(position="here", power=1), "must be numbers"),
        (lambda: PointLamp(position=[0] * 3, power=1, attenuation=[0] * 3), "a term above 0"),
        (lambda: Material(c_d=[1, 1]), r"c_d must be \(3,\)"),
        (
            lambda: evaluate_model(Material(), v=np.ones((3, 5)), l=[0, 0, 1]),
            r"v must be \(3,\) or",
        ),
    ],
)
def test_a_wrong_shape_is_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
