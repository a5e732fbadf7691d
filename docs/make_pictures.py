"""Makes the manual's pictures again. The screenshots need what tests/engine/test_window.py does.

python docs/make_pictures.py lessons models plots screenshots
"""

import sys
import tempfile
import time
from pathlib import Path

import bpy
from glintray.cli.loading import start_empty
from glintray.cli.main import main
from glintray.engine.tracer.reflectance import DIFFUSE_MODELS, MODELS
from glintray.operators.lessons import LESSONS
from glintray.operators.lessons.studio import Studio, checks
from PIL import Image

PICTURES = Path(__file__).resolve().parent / "pictures"


def keep(source, name):
    with Image.open(source) as picture:
        picture.convert("RGB").save(PICTURES / f"{name}.jpg", quality=88, subsampling=0)


def lessons(folder):
    for name in LESSONS:
        assert main(["demo", name, "-o", str(folder / "lesson.png")]) == 0
        keep(folder / "lesson.png", f"lesson-{name}")


def models(folder):
    cases = {name: {"model": name} for name in MODELS}
    cases |= {name: {"model": "NONE", "diffuse_model": name} for name in DIFFUSE_MODELS}
    common = {
        "k_s": 0.3,
        "e": 30,
        "roughness": 0.25,
        "f0": (0.5,) * 3,
        "sigma": 0.8,
        "height": 0.06,
    }
    for name, values in cases.items():
        start_empty()
        studio = Studio(name, 96, 96)
        studio.front_view(2.2), studio.lamp("SUN", (-4, -7, 5), 1.0)
        studio.world(checks((0.012, 0.014, 0.02), (0.3, 0.3, 0.3), 0.9))
        studio.ball(studio.material(name, (0.5, 0.06, 0.04), **common | values), (0, 0, 0))
        studio.scene.render.film_transparent = True
        studio.scene.render.filepath = str(PICTURES / f"model-{name.lower().replace('_', '-')}.png")
        studio.scene.render.use_stamp_filename = studio.scene.render.use_stamp_date = False
        bpy.ops.render.render(write_still=True, scene=studio.scene.name)
        with Image.open(studio.scene.render.filepath) as picture:
            picture.copy().save(studio.scene.render.filepath, optimize=True)


def plots(folder):
    arguments = "plot polar --model PHONG_NORMALIZED GGX --k-d 0.2 --k-s 0.8 --e 20 --f0 0.6 -o"
    assert main([*arguments.split(), str(folder / "plot.png")]) == 0
    keep(folder / "plot.png", "plot")


def screenshots(folder):
    sys.path.insert(0, str(PICTURES.parents[1] / "tests" / "support"))
    from application import Application
    from window import Window

    window = Window(Application(folder), (1700, 900))
    try:
        window.run("""
bpy.context.preferences.view.show_statusbar_version = False
with inside("VIEW_3D"): bpy.ops.glintray.open_lesson(lesson="mirror-floor")
""")
        window.run("""
space = area("VIEW_3D").spaces[0]
space.shading.type, space.region_3d.view_perspective = "RENDERED", "CAMERA"
space.region_3d.view_camera_zoom = 27
space.overlay.show_floor = space.overlay.show_axis_x = space.overlay.show_axis_y = False
space.show_region_toolbar = space.overlay.show_extras = space.overlay.show_cursor = False
window().view_layer.objects.active = bpy.data.objects["Ball"]
with inside("OUTLINER"): bpy.ops.screen.area_close()
""")
        for tab in ("RENDER", "MATERIAL"):
            time.sleep(1)
            window.run(f"area('PROPERTIES').spaces[0].context = {tab!r}")
            window.wait_for("is_idle()", seconds=900)  # A large viewport, drawn in software.
            window.settle()
            window.screenshot(folder / "screen.png")
            keep(folder / "screen.png", f"screen-{tab.lower()}")
    finally:
        window.close()


if __name__ == "__main__":
    for part in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            {each.__name__: each for each in (lessons, models, plots, screenshots)}[part](
                Path(scratch)
            )
