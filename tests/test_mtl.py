"""MTL text as people save it, and the operators that read and write it."""

import contextlib

import bpy
import equations
import numpy as np
import pytest
import staging as s
from glintray.operators import mtl
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

quick = settings(derandomize=True, deadline=None, max_examples=200, database=None)

CLEAN = """# Two materials
newmtl Crème brûlée
Ka 0.1 0.05 0.3
Kd 0.5 0.25 0.125
Ks 0.4 0.4 0.4
Ke 0 0 0
Ns 32.5
d 1
Ni 1.45
illum 2

newmtl wood
Kd 1 0.5 1
map_Kd -s 2 2 1 my maps/old oak.png
"""
EXPECTED = [
    mtl.MtlMaterial(
        "Crème brûlée",
        {
            "ka": (0.1, 0.05, 0.3),
            "kd": (0.5, 0.25, 0.125),
            "ks": (0.4,) * 3,
            "ke": (0,) * 3,
            "ns": 32.5,
            "d": 1,
            "ni": 1.45,
            "illum": 2,
        },
    ),
    mtl.MtlMaterial(
        "wood",
        {"kd": (1, 0.5, 1), "map_kd": mtl.TextureMap("my maps/old oak.png", {"s": [2, 2, 1]})},
    ),
]
OBJ = """mtllib my things.mtl
v -50 0 50
v 50 0 50
v 50 0 -50
v -50 0 -50
vt 0 0
usemtl {}
f 1/1 2/1 3/1 4/1
"""


def with_statements(change):
    lines = [
        line if line.startswith(("newmtl", "map", "#")) else change(line)
        for line in CLEAN.splitlines()
    ]
    return "\n".join(lines).encode()


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1")
    },
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "tabs": with_statements(lambda line: "\t" + line.replace(" ", "\t") + "\t"),
    "no-break spaces": with_statements(lambda line: line.replace(" ", "\xa0")),
    "upper case": with_statements(str.upper)
    .replace(b"newmtl", b"NewMtl")
    .replace(b"map_Kd", b"MAP_KD"),
    "decimal commas": with_statements(lambda line: line.replace(".", ",")),
    "comments": with_statements(lambda line: line + " # Kd 9"),
    "one number": CLEAN.replace("0.4 0.4 0.4", "4e-1").encode(),
    "repeated": CLEAN.replace("d 1\n", "d 1  1\n").encode(),
    "listed": CLEAN.replace("0.4 0.4 0.4", ".4, +0.4, 0.40").encode(),
    "continued": CLEAN.replace("0.25 ", "0.25 \\\n").encode(),
    "backslashes": CLEAN.replace("/", "\\\\").encode(),
    "quoted path": CLEAN.replace("my maps/old oak.png", '"my maps\\old oak.png"').encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_reads_the_same_however_it_was_saved(way):
    assert mtl.parse(mtl.decode(SAVED[way])) == EXPECTED


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Kd 1 0", "one number or three, not 2"),
        ("Kd 1,0,0", "is not a number"),
        ("Kd red", "'red' is not a number"),
        ("Kd nan", "is not a number"),
        ("Ke 1e999", "is not a number"),
        ("Ks -1", "cannot be negative"),
        ("Kd spectral sun.rfl", "only RGB"),
        ("Ns 1,000", "decimals or thousands"),
        ("d 2", "from 0 to 1"),
        ("illum 2.5", "whole number"),
        ("map_Kd", "name is missing"),
        ("<html>", "not an MTL statement"),
    ],
)
def test_names_the_line_and_the_cause(line, cause):
    with pytest.raises(mtl.MtlError, match=f"^line 3, .*{cause}"):
        mtl.parse(f"newmtl a\n\n{line}\n")


WORDS = st.sampled_from(
    [
        "newmtl",
        "Kd",
        "Ns",
        "illum",
        "d",
        "Tr",
        "map_Kd",
        "-s",
        "-clamp",
        "1",
        "0,5",
        "7",
        "\n",
        "\\",
        "#",
    ]
)


@quick
@given(
    st.binary()
    | st.lists(WORDS | st.text(max_size=3)).map(
        lambda words: ("newmtl a\n" + " ".join(words)).encode()
    )
)
def test_any_bytes_give_finite_values_or_a_message(data):
    with contextlib.suppress(mtl.MtlError):
        for material in mtl.parse(mtl.decode(data)):
            numbers = [
                value
                for value in mtl.to_glintray(material.stated).values()
                if not isinstance(value, str)
            ]
            assert np.isfinite(np.hstack(numbers)).all()


COLORS = st.tuples(*[st.integers(0, 1000).map(lambda x: x / 1000)] * 3)


@quick
@given(
    st.text(),
    COLORS,
    COLORS,
    COLORS,
    st.sampled_from([2, 3, 5, 7]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_what_is_written_reads_back(name, ka, kd, ks, illum, encoding):
    values = {"own_ambient": False} | mtl.to_glintray(
        {"ka": ka, "kd": kd, "ks": ks, "ns": 9, "illum": illum}
    )
    text = mtl.write({mtl.safe_name(name): mtl.from_glintray(values)})
    (material,) = mtl.parse(mtl.decode(text.encode(encoding)))
    assert material.name == mtl.safe_name(name)
    assert_allclose([material.stated[key] for key in ("ka", "kd", "ks")], [ka, kd, ks], atol=2e-5)


def import_obj(folder, material, library=CLEAN, encoding="utf-8"):
    (folder / "my things.mtl").write_text(library, encoding)
    (folder / "floor.obj").write_text(OBJ.format(material), "utf-8")
    bpy.ops.glintray.import_obj(filepath=str(folder / "floor.obj"))
    return bpy.context.selected_objects[0].active_material


def test_an_imported_obj_renders_its_mtl_as_written(scene, tmp_path):
    assert import_obj(tmp_path, "Crème brûlée", encoding="utf-16").name == "Crème brûlée"
    s.camera(), s.world((0.5, 0.5, 0.5))
    lamp = s.lamp(location=(0, 3, 2))
    lamp.data.glintray.falloff = "NONE"
    position, v = s.floor_hits()
    l = equations.unit(np.array(lamp.location) - position)
    expected = (
        0.5 * np.array([0.1, 0.05, 0.3])
        + l[..., 2:] * [0.5, 0.25, 0.125]
        + 0.4 * equations.unit(l + v)[..., 2:] ** 32.5
    )
    assert_allclose(s.render(samples=1)[..., :3], expected, rtol=1e-4)


def test_a_texture_is_found_in_any_letter_case_and_written_back(scene, tmp_path):
    (tmp_path / "My Maps").mkdir()
    image = s.assign(bpy.data.images.new("", 2, 2), {"generated_color": (128 / 255, 1, 0, 1)})
    image.save(filepath=str(tmp_path / "My Maps" / "Old Oak.PNG"))
    import_obj(tmp_path, "wood", CLEAN.replace("/", "\\"))
    s.top_camera(), s.lamp("SUN", look_at=None, energy=np.pi)
    assert_allclose(s.render()[0, 0, :3], (0.216, 0.5, 0), atol=2e-4)
    bpy.ops.glintray.export_mtl(filepath=str(tmp_path / "out.mtl"))
    (written,) = mtl.parse((tmp_path / "out.mtl").read_text())
    assert (written.stated["map_kd"].path, written.stated["kd"]) == (
        "My Maps/Old Oak.PNG",
        (1, 0.5, 1),
    )


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("illum 1", {"model": "NONE"}),
        ("illum 0\nKd 0.5", {"k_d": 0, "emission": (0.5,) * 3}),
        ("illum 3\nKs 0.5", {"k_m": 0.5, "mirror_fresnel": False}),
        ("illum 5\nKs 0.5", {"k_m": 0.5, "mirror_fresnel": True}),
        ("illum 7\nNi 2.5", {"k_t": 1, "ior": 2.5, "alpha": 1}),
        ("Tr 0.25\nKe 17 12 4", {"alpha": 0.75, "emission": (17, 12, 4)}),
    ],
)
def test_illumination_models(scene, tmp_path, statements, expected):
    values = import_obj(tmp_path, "a", f"newmtl a\n{statements}").glintray
    for name, value in expected.items():
        found = getattr(values, name)
        assert (found[:] if isinstance(value, tuple) else found) == value


def test_a_bad_mtl_imports_nothing(scene, tmp_path):
    with pytest.raises(RuntimeError, match=r"my things\.mtl, line 2, 'Kd x'"):
        import_obj(tmp_path, "a", "newmtl a\nKd x")
    assert not bpy.data.objects
    assert not bpy.data.materials


def test_export_keeps_odd_names_as_text_and_fits_other_models(scene, tmp_path):
    for name in ('=1+1 "x"\nKd 9 9 9', "a b", "a_b"):
        s.material(model="PHONG", e=20, k_s=0.5, k_d=0.5, c_d=(1, 0.5, 0)).name = name
    bpy.ops.glintray.export_mtl(filepath=str(tmp_path / "out.mtl"))
    written = mtl.parse((tmp_path / "out.mtl").read_text())
    assert [each.name for each in written] == ['=1+1_"x"_Kd_9_9_9', "a_b", "a_b_"]
    assert {each.stated["kd"] for each in written} == {(0.5, 0.25, 0)}
    assert written[0].stated["ns"] == pytest.approx(80, rel=0.1)
