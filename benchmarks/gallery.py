"""Renders a folder of scenes small, beside Cycles, and writes a contact sheet and a table.

python benchmarks/gallery.py FOLDER -o out/gallery
"""

import argparse
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from glintray.cli.loading import SUFFIXES, frame_and_light, load
from glintray.engine import messages
from glintray.operators.building import assign
from matplotlib.figure import Figure
from measuring import last_render, use_cycles
from numpy.typing import NDArray

COVERAGE_LIMIT, COLOR_LIMIT = 0.01, 0.05
# Differences whose cause no warning names.
KNOWN = {
    "island_house.blend": "Its lake is three coincident planes, which shadow each other in Cycles",
}


@dataclass
class Row:
    name: str
    ours: NDArray[Any]
    theirs: NDArray[Any]
    seconds: float
    warnings: list[str]

    @property
    def coverage(self) -> float:
        """The share of covered pixels that one engine covers and the other does not."""
        ours, theirs = self.ours[..., 3], self.theirs[..., 3]
        return float(
            (np.abs(ours - theirs) > 0.5).sum() / max((np.maximum(ours, theirs) > 0.5).sum(), 1)
        )

    @property
    def color(self) -> float:
        """The mean difference of x/(1+x) over 4x4 blocks."""
        difference = _tone(_blocks(self.ours)) - _tone(_blocks(self.theirs))
        return float(np.abs(difference).mean())


def _tone(pixels: NDArray[Any]) -> NDArray[Any]:
    return pixels / (1 + np.abs(pixels))


def _blocks(pixels: NDArray[Any]) -> NDArray[Any]:
    height, width = pixels.shape[0] // 4, pixels.shape[1] // 4
    return pixels[: 4 * height, : 4 * width, :3].reshape(height, 4, width, 4, 3).mean(axis=(1, 3))


def compare(path: Path, name: str, size: int) -> Row:
    scene: Any = load(path)
    frame_and_light(scene, print)
    render = scene.render
    shrink = size / max(render.resolution_x, render.resolution_y)
    width, height = (
        4 * round(each * shrink / 4) for each in (render.resolution_x, render.resolution_y)
    )
    assign(render, resolution_x=width, resolution_y=height, resolution_percentage=100)
    assign(
        render, film_transparent=True, use_compositing=False, use_sequencer=False, use_border=False
    )
    assign(render, use_freestyle=False, use_stamp=False, use_single_layer=True)
    scene.glintray.soft_shadows = True
    if scene.world is not None:
        scene.world.glintray.lighting = "ENVIRONMENT"

    print(name, flush=True)
    started = time.perf_counter()
    bpy.ops.render.render()
    seconds, ours = time.perf_counter() - started, last_render()
    use_cycles(scene, samples=32, depth=8)
    bpy.ops.render.render()
    return Row(
        name,
        ours,
        last_render(),
        seconds,
        [*messages.warnings_of(scene.name), *filter(None, [KNOWN.get(path.name)])],
    )


def write_table(rows: list[Row], path: Path) -> None:
    lines = [
        "| File | Coverage | Colour | Seconds | Warnings and causes |",
        "|---|---|---|---|---|",
    ]
    for row in rows:
        coverage = f"{row.coverage:.2%}" + " **over**" * (row.coverage >= COVERAGE_LIMIT)
        color = f"{row.color:.3f}" + " **over**" * (row.color >= COLOR_LIMIT)
        lines.append(
            f"| {row.name} | {coverage} | {color} | {row.seconds:.1f} | {'; '.join(row.warnings)} |"
        )
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_sheet(rows: list[Row], path: Path, columns: int = 4) -> None:
    lines = -(-len(rows) // columns)
    figure = Figure((4.8 * columns, 1.9 * lines), layout="constrained")
    figure.suptitle("Glintray on the left, Cycles on the right")
    for number, row in enumerate(rows, 1):
        pair = np.hstack([row.ours, row.theirs])
        shown = _tone(2 * pair[..., :3]).clip(0) ** (1 / 2.2) + 0.25 * (1 - pair[..., 3:])
        axes = figure.add_subplot(lines, columns, number)
        axes.imshow(shown.clip(0, 1), origin="lower")
        axes.set_title(f"{Path(row.name).name}  {row.coverage:.1%}  {row.color:.3f}", fontsize=9)
        axes.set_axis_off()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path("out/gallery"))
    parser.add_argument("--size", type=int, default=128, help="the longer side, in pixels")
    parser.add_argument("--only", nargs="*", default=[""], help="parts of file names")
    options = parser.parse_args()
    paths = [path for path in sorted(options.folder.rglob("*")) if path.suffix.lower() in SUFFIXES]
    rows = [
        compare(path, str(path.relative_to(options.folder)), options.size)
        for path in paths
        if any(part in path.name for part in options.only)
    ]
    options.output.mkdir(parents=True, exist_ok=True)
    write_table(rows, options.output / "table.md")
    write_sheet(rows, options.output / "sheet.png")
    print((options.output / "table.md").read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
