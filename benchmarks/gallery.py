"""Renders a folder of scenes small with the REALISTIC preset, beside Cycles: a sheet and a table.

python benchmarks/gallery.py FOLDER -o out/gallery

With --eevee, which needs a display such as xvfb-run's, EEVEE also draws the files that rely on it.
"""

import argparse
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from glintray.cli.loading import frame_and_light, load
from glintray.cli.options import BLENDER_SUFFIXES
from glintray.engine import messages
from glintray.operators.building import assign
from matplotlib.figure import Figure
from matplotlib.image import imread
from numpy.typing import NDArray

LIMIT = 0.12
CYCLES_SAMPLES = 32
# Differences whose cause no warning names.
KNOWN = {
    "island_house.blend": "Its lake is three coincident planes, which shadow each other in Cycles",
    "stylised.blend": "Cycles lacks Shader to RGB. EEVEE's occlusion is of the screen alone",
    "toon_outline.blend": "Cycles lacks Backface Culling. EEVEE draws blended objects in turn, "
    "so there the inner outline lies over the shell",
}


@dataclass
class Picture:
    shown: NDArray[Any]  # (height, width, RGB) through the file's view transform, over grey
    seconds: float

    def difference(self, other: "Picture") -> float:
        """The 98th percentile over 4x4 blocks, in each of which the worst channel counts."""
        height, width = (side // 4 for side in self.shown.shape[:2])
        blocks = (self.shown - other.shown).reshape(height, 4, width, 4, 3).mean(axis=(1, 3))
        return float(np.percentile(np.abs(blocks).max(axis=2), 98))


@dataclass
class Row:
    name: str
    ours: Picture
    cycles: Picture
    eevee: Picture | None
    causes: list[str]


def shown(path: str) -> NDArray[Any]:
    rgba = imread(path)
    return rgba[..., :3] * rgba[..., 3:] + 0.25 * (1 - rgba[..., 3:])


def render(scene: Any) -> Picture:
    started = time.perf_counter()
    bpy.ops.render.render()
    seconds = time.perf_counter() - started
    with tempfile.TemporaryDirectory() as folder:
        bpy.data.images["Render Result"].save_render(f"{folder}/frame.png", scene=scene)
        return Picture(shown(f"{folder}/frame.png"), seconds)


def shrink(scene: Any, size: int) -> None:
    render, output = scene.render, scene.render.image_settings
    factor = size / max(render.resolution_x, render.resolution_y)
    width, height = (
        4 * round(each * factor / 4) for each in (render.resolution_x, render.resolution_y)
    )
    assign(render, resolution_x=width, resolution_y=height, resolution_percentage=100)
    assign(render, use_compositing=False, use_sequencer=False, use_border=False)
    assign(render, use_freestyle=False, use_stamp=False, use_single_layer=True)
    assign(render, dither_intensity=0, threads_mode="AUTO")
    if hasattr(output, "media_type"):
        output.media_type = "IMAGE"
    assign(output, file_format="PNG", color_mode="RGBA", color_depth="8")


def _relies_on_eevee() -> bool:
    trees = [*bpy.data.node_groups, *(each.node_tree for each in bpy.data.materials)]
    return any(node.type == "SHADERTORGB" for tree in trees if tree for node in tree.nodes)


def compare(path: Path, size: int, with_eevee: bool) -> Row:
    print(path.name, flush=True)
    scene: Any = load(path)
    frame_and_light(scene, print)
    shrink(scene, size)
    operators: Any = bpy.ops
    operators.glintray.apply_render_preset(preset="REALISTIC")
    ours, eevee = render(scene), None
    causes = [*filter(None, [KNOWN.get(path.name)]), *messages.warnings_of(scene.name)]

    scene.render.engine = "CYCLES"  # With the file's own bounces, clamps and caustics.
    assign(scene.cycles, device="CPU", samples=CYCLES_SAMPLES, time_limit=0)
    assign(scene.cycles, use_denoising=True, denoiser="OPENIMAGEDENOISE")
    for layer in scene.view_layers:
        layer.samples, layer.cycles.use_denoising = 0, True
    cycles = render(scene)
    if with_eevee and _relies_on_eevee():
        is_next = bpy.app.version < (5, 0)
        scene.render.engine = "BLENDER_EEVEE_NEXT" if is_next else "BLENDER_EEVEE"
        scene.eevee.taa_render_samples = 16
        eevee = render(scene)
    return Row(path.name, ours, cycles, eevee, causes)


def write_table(rows: list[Row], path: Path) -> None:
    lines = [
        "| File | Difference | Glintray, s | Cycles, s | Warnings and causes |",
        "|---|---|---|---|---|",
    ]
    for row in rows:
        difference = row.ours.difference(row.cycles)
        figure = f"{difference:.3f}" + " **over**" * (difference >= LIMIT)
        if row.eevee:
            figure += f" (EEVEE {row.ours.difference(row.eevee):.3f})"
        seconds = f"{row.ours.seconds:.1f} | {row.cycles.seconds:.1f}"
        lines.append(f"| {row.name} | {figure} | {seconds} | {'; '.join(row.causes)} |")
    under = sum(row.ours.difference(row.cycles) < LIMIT for row in rows)
    ratio = statistics.median(row.ours.seconds / row.cycles.seconds for row in rows)
    lines.append(f"\n{under} of {len(rows)} are under {LIMIT}. Median time: {ratio:.2f}x Cycles'")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_sheet(rows: list[Row], path: Path) -> None:
    cells = [
        (
            f"{row.name}  {row.ours.difference(row.cycles):.3f}",
            np.hstack([each.shown for each in (row.ours, row.cycles, row.eevee) if each]),
        )
        for row in rows
    ]
    save_sheet("Glintray, then Cycles, then EEVEE if any", cells, 4, (4.8, 1.9), path)


def save_sheet(
    title: str, cells: list[tuple[str, Any]], across: int, inches: tuple[float, float], path: Path
) -> None:
    """Each cell is a caption and a picture, and takes that many inches."""
    columns = min(len(cells), across)
    lines = -(-len(cells) // columns)
    figure = Figure((inches[0] * columns, 0.3 + inches[1] * lines), layout="constrained")
    figure.suptitle(title)
    for number, (caption, picture) in enumerate(cells, 1):
        axes = figure.add_subplot(lines, columns, number)
        axes.imshow(picture)
        axes.set_title(caption, fontsize=9)
        axes.set_axis_off()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path("out/gallery"))
    parser.add_argument("--size", type=int, default=160, help="the longer side, in pixels")
    parser.add_argument("--only", nargs="*", default=[""], help="parts of file names")
    parser.add_argument("--eevee", action="store_true")
    options = parser.parse_args()
    paths = [
        path
        for path in sorted(options.folder.rglob("*"))
        if path.suffix.lower() in BLENDER_SUFFIXES
    ]
    rows = [
        compare(path, options.size, options.eevee)
        for path in paths
        if any(part in path.name for part in options.only)
    ]
    options.output.mkdir(parents=True, exist_ok=True)
    write_table(rows, options.output / "table.md")
    write_sheet(rows, options.output / "sheet.png")
    print((options.output / "table.md").read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
