"""Made saved_by_4.2.blend and its picture, with bpy 4.2. They stand for what users have stored,
so never make them again; give a later format files of its own."""

import json
import sys
import tempfile
from pathlib import Path

import bpy
import glintray
import numpy as np

here = Path(__file__).resolve().parent
sys.path.insert(0, str(here.parent / "support"))
import staging as s  # noqa: E402

assert bpy.app.version[:2] == (4, 2)
glintray.register()
bpy.ops.wm.read_factory_settings(use_empty=True)
scene, values = bpy.context.scene, json.loads((here / "saved_by_4.2.json").read_text())
s.resize(32, 24)
material = s.material(**values["material"])
s.plane(s.material(model="PHONG", k_m=0.2), size=6), s.camera((0.3, -5, 3))
s.sphere(material, location=(0, 0, 1.02), segments=12, ring_count=6)
s.assign(s.lamp(location=(2, -2, 4), shadow_soft_size=0.3).data.glintray, values["light"])
s.world((0.2, 0.3, 0.4), **values["world"])
s.assign(scene.view_layers[0].glintray, values["view_layer"])
np.save(here / "saved_by_4.2.npy", s.render(**values["scene"])[..., :3].astype(np.float32))
scene.render.filepath = "//"
bpy.ops.wm.save_as_mainfile(filepath=str(Path(tempfile.mkdtemp(), "stamped.blend")), copy=True)
# The scene alone, without the windows and the folder that a whole file would remember.
bpy.data.libraries.write(str(here / "saved_by_4.2.blend"), {scene}, compress=True)
