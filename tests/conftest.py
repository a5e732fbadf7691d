import bpy
import glintray
import pytest


@pytest.fixture(scope="session")
def addon():
    glintray.register()
    yield
    glintray.unregister()


@pytest.fixture
def scene(addon):
    """An empty scene with a black world, small and set to render with Glintray."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.engine = "GLINTRAY"
    scene.render.resolution_x, scene.render.resolution_y = 64, 48
    return scene
