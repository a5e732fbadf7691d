"""The zip, installed in the real Blender application and run without a window."""

import json
import zipfile

import numpy as np
import staging as s
from application import PACKAGE, needs_application
from numpy.testing import assert_allclose
from staging import ROOT

pytestmark = needs_application
SAVED = ROOT / "tests" / "data" / "saved_by_4.2.blend"


def test_the_zip_is_valid_and_holds_the_add_on_alone(application):
    application.run("--command", "extension", "validate", application.zip)
    with zipfile.ZipFile(application.zip) as file:
        tops = {name.split("/")[0] for name in file.namelist()}
    assert tops == {
        "blender_manifest.toml",
        "__init__.py",
        "LICENSE",
        "engine",
        "operators",
        "ui",
    }


def test_a_headless_render_equals_the_pinned_picture(application, tmp_path):
    result = application.run(
        "-b", SAVED, "-E", "GLINTRAY", "-o", tmp_path / "#", "-F", "OPEN_EXR", "-f", 1
    )
    assert "Rays:" in result.stdout
    assert "Embree" not in result.stdout  # The file asks for it, and no warning says it is missing.
    channels = s.read_exr(tmp_path / "1.exr")
    assert_allclose(
        np.dstack([channels[c] for c in "RGB"]),
        np.load(SAVED.with_suffix(".npy")),
        rtol=1e-4,
        atol=1e-6,
    )


def test_a_failed_render_says_so_and_saves_no_frame(application, tmp_path):
    broken = "import bpy; bpy.context.scene.camera.scale = 0, 0, 0"
    result = application.run(
        "-b", "--python-expr", broken, "-E", "GLINTRAY", "-o", tmp_path / "#", "-f", 1, check=False
    )
    assert 'Glintray: The camera "Camera" has a scale of zero' in result.stdout + result.stderr
    assert result.returncode == 1
    assert not list(tmp_path.iterdir())


def test_nothing_is_left_after_disabling(application):
    script = ROOT / "tests" / "support" / "in_blender" / "enable_and_disable.py"
    application.run("-b", "--python-exit-code", 1, "--python", script, "--", PACKAGE)
    rounds = list(map(json.loads, (application.folder / "traces.jsonl").read_text().splitlines()))
    assert len(rounds) == 6
    for enabled, disabled in zip(rounds[::2], rounds[1::2], strict=True):
        assert all(enabled.values()), enabled
        assert not any(disabled.values()), disabled
