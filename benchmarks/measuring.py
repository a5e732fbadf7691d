"""What the benchmarks share: Cycles' settings, and reading a render back."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
from glintray.cli.pictures import read_picture
from glintray.operators.building import assign
from numpy.typing import NDArray


def use_cycles(scene: Any, samples: int, depth: int) -> None:
    """The same light paths as ours: direct light, and mirrors and glass up to `depth`."""
    scene.render.engine = "CYCLES"
    cycles = scene.cycles
    assign(cycles, device="CPU", samples=samples, use_adaptive_sampling=False, use_denoising=False)
    assign(cycles, pixel_filter_type="BOX", film_exposure=1, time_limit=0)
    assign(cycles, max_bounces=depth, glossy_bounces=depth, transmission_bounces=depth)
    assign(cycles, diffuse_bounces=0, transparent_max_bounces=64, use_fast_gi=False)
    assign(cycles, caustics_reflective=False, caustics_refractive=False)
    assign(cycles, sample_clamp_direct=0, sample_clamp_indirect=0)
    for layer in scene.view_layers:
        layer.samples = 0


def last_render() -> NDArray[Any]:
    """(height, width, RGBA), scene-linear."""
    scene: Any = bpy.context.scene
    output = scene.render.image_settings
    if hasattr(output, "media_type"):
        output.media_type = "IMAGE"
    assign(output, file_format="OPEN_EXR", color_mode="RGBA", color_depth="32", exr_codec="NONE")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "frame.exr")
        bpy.data.images["Render Result"].save_render(str(path))
        return read_picture(path)
