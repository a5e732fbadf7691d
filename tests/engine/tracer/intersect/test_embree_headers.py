"""Our copy of Embree's constants and layout, against its own headers, and where we look for it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from glintray.engine.tracer.intersect.embree.library import (
    CONSTANTS,
    PACKET,
    PACKET_ROWS,
    ROWS,
    candidates,
)

HEADERS = Path(os.environ.get("GLINTRAY_EMBREE_HEADERS", "/usr/include/embree4"))


@pytest.mark.skipif(
    not (HEADERS / "rtcore.h").exists() or not shutil.which("cc"),
    reason="needs a C compiler and Embree 4's headers (GLINTRAY_EMBREE_HEADERS)",
)
def test_constants_and_offsets():
    facts = [f"{name} == {value}" for name, value in CONSTANTS.items()]
    facts += [
        f"offsetof(struct RTCRayHit16, {name}) == {row * PACKET * 4}" for name, row in ROWS.items()
    ]
    facts += [f"sizeof(struct RTCRayHit16) <= {PACKET_ROWS * PACKET * 4}", "RTC_VERSION_MAJOR == 4"]
    source = '#include <stddef.h>\n#include "rtcore.h"\n' + "".join(
        f'_Static_assert({fact}, "{fact}");\n' for fact in facts
    )
    result = subprocess.run(
        ["cc", "-fsyntax-only", f"-I{HEADERS}", "-xc", "-"],
        input=source,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("program", "library"),
    [
        ("blender", "blender/lib/libembree4.so.4"),
        ("Blender.app/Contents/MacOS", "Blender.app/Contents/Resources/lib/libembree4.dylib"),
        ("Blender", "Blender/blender.shared/embree4.dll"),
        ("bpy", "bpy/embree4.dll"),
    ],
)
def test_the_library_is_found_in_each_systems_layout(tmp_path, program, library):
    for folder in (tmp_path / program, (tmp_path / library).parent):
        folder.mkdir(parents=True, exist_ok=True)
    (tmp_path / library).touch()
    assert [Path(each).resolve() for each in candidates([tmp_path / program])] == [
        tmp_path / library
    ]
