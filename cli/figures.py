"""Draws the lab's curves and pictures with Matplotlib, or writes their numbers as CSV."""

import csv
from argparse import Namespace
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..engine.lab.comparison import Comparison
from ..engine.lab.curves import Curves
from ..engine.tracer.textures.color import linear_to_srgb
from ..engine.tracer.vectors import Array

# Labels are the user's text: no $ starts maths, and an SVG keeps them as text.
_STYLE: Any = {
    "font.size": 13,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "savefig.dpi": 110,
}
_DASHES = {"diffuse": ":", "specular": "--", "Schlick": "--"}
_DECADES = 4
_TITLES = {
    "albedo": "Share of the light that is reflected",
    "D": "Distribution of the facets' normals",
    "F": "Fresnel reflectance",
    "G": "Share of the facets that is lit and seen",
}


def save(results: dict[str, Any], options: Namespace, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        _write_csv(results, path)
        return
    with mpl.rc_context(_STYLE):
        if options.kind == "slice":
            figure = _slices(results)
        else:
            figure = (
                _polar(results, options) if options.kind == "polar" else _lines(results, options)
            )
        figure.savefig(path)


def _draw(figure: Figure, axes: Any, results: dict[str, Curves], to_xy: Any) -> None:
    """A colour for each model. One model shows its parts; several, only what tells them apart."""
    lines: list[Any] = []
    names, is_overlay = [], len(results) > 1
    for number, (label, curves) in enumerate(results.items()):
        for part, y in curves.y.items():
            if part in ("diffuse", "specular") and is_overlay:
                continue
            color = f"C{number if is_overlay else len(lines)}"
            lines += axes.plot(
                *to_xy(curves.x, y), _DASHES.get(part, "-"), color=color, linewidth=2.2
            )
            names.append(label if is_overlay and part != "Schlick" else part)
    title = None if is_overlay else next(iter(results))
    figure.legend(
        lines,
        names,
        loc="outside lower center",
        ncols=3 if title else 2,
        frameon=False,
        title=title,
    )


def _lines(results: dict[str, Curves], options: Namespace) -> Figure:
    figure, first = Figure((8, 5.2), layout="constrained"), next(iter(results.values()))
    axes = figure.add_subplot(
        xlabel=first.x_label, ylabel=first.y_label, title=_TITLES[options.kind]
    )
    _draw(figure, axes, results, lambda x, y: (x, y))
    if options.kind == "albedo":
        axes.axhline(1, color="0.3", linewidth=1)
    if options.log:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    else:
        axes.set_ylim(bottom=0)
    axes.margins(x=0)
    axes.grid(alpha=0.3)
    return figure


def _polar(results: dict[str, Curves], options: Namespace) -> Figure:
    figure, first = Figure((8, 5.6), layout="constrained"), next(iter(results.values()))
    axes: Any = figure.add_axes((0.08, -0.06, 0.84, 1.22), projection="polar")
    axes.set(theta_zero_location="N", theta_direction=-1, thetamin=-90, thetamax=90)
    peak = max(max(each.y["sum"].max() for each in results.values()), 1e-30)
    top = np.ceil(np.log10(peak)) if options.log else 1.08 * peak
    bottom = top - _DECADES if options.log else 0

    def to_xy(x: Array, y: Array) -> tuple[Array, Array]:
        return np.radians(x), np.log10(np.maximum(y, 10.0**bottom)) if options.log else y

    _draw(figure, axes, results, to_xy)
    axes.set_ylim(bottom, top)
    if options.log:
        decades = np.arange(bottom + 1, top + 1)
        axes.set_yticks(decades, [f"{10.0**each:g}" for each in decades])
    else:
        axes.locator_params(axis="y", nbins=4)
    for sign, name, dashes in ((-1, options.fixed, "-"), (1, "mirror", ":")):
        angle = np.radians(sign * options.angle)
        axes.plot([angle, angle], [bottom, top], dashes, color="0.25", linewidth=1.2)
        if sign < 0 or options.angle > 8:
            axes.text(
                angle, top + 0.21 * (top - bottom), name, ha="center", va="center", color="0.25"
            )
    figure.text(0.5, 0.155, f"radius: {first.y_label};  angle: {first.x_label}", ha="center")
    figure.set_layout_engine("none")
    return figure


def _slices(results: dict[str, Array]) -> Figure:
    figure = Figure((4.4 * len(results) + 1.2, 4.8), layout="constrained")
    # Toward θ_d = 90° a microfacet lobe grows without bound, which would leave the rest black.
    peak = max(max(each[: len(each) * 3 // 4].max() for each in results.values()), 1e-30)
    norm = LogNorm(peak / 10**3, peak, clip=True)
    for number, (label, pixels) in enumerate(results.items(), 1):
        axes = figure.add_subplot(1, len(results), number, title=label)
        axes.set(xlabel="half angle θ_h (degrees)", ylabel="difference angle θ_d (degrees)")
        shown = axes.imshow(
            pixels.mean(axis=2) + 1e-300, "magma", norm, origin="lower", extent=(0, 90, 0, 90)
        )
    figure.colorbar(
        shown, ax=figure.axes, label="f (1/sr)", format="{x:g}", shrink=0.8, extend="both"
    )
    return figure


def _as_text(label: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    return (
        "'" + label
        if label.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
        else label
    )


def _write_csv(results: dict[str, Any], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table, first = csv.writer(file), next(iter(results.values()))
        if isinstance(first, Curves):
            table.writerow(["model", "part", first.x_label, first.y_label])
            for label, curves in results.items():
                for part, y in curves.y.items():
                    table.writerows(
                        [_as_text(label), part, *point]
                        for point in np.column_stack([curves.x, y]).tolist()
                    )
            return
        table.writerow(["model", "theta_h (degrees)", "theta_d (degrees)", "red", "green", "blue"])
        for label, pixels in results.items():
            for row, column in np.ndindex(pixels.shape[:2]):
                angles = [(each + 0.5) * 90 / len(pixels) for each in (column, row)]
                table.writerow([_as_text(label), *angles, *pixels[row, column].tolist()])


def save_error_map(pictures: list[tuple[str, Array]], comparison: Comparison, path: Path) -> None:
    height, width = comparison.error.shape
    with mpl.rc_context(_STYLE):
        figure = Figure((14, float(np.clip(4 * height / width, 1, 8)) + 1.1), layout="constrained")
        *sides, errors = figure.subplots(1, 3, sharey=True)
        for axes, (name, pixels) in zip(sides, pictures, strict=True):
            axes.imshow(linear_to_srgb(np.nan_to_num(pixels).clip(0, 1)).clip(0, 1), origin="lower")
            axes.set(title=name, xlabel="x")
        sides[0].set_ylabel("y")
        shown = errors.imshow(comparison.error, "magma", vmin=0, origin="lower")
        errors.set(title="difference, worst pixels ringed", xlabel="x")
        errors.scatter(
            *np.reshape(comparison.worst, (-1, 2)).T, s=150, facecolors="none", edgecolors="cyan"
        )
        figure.colorbar(shown, ax=errors, label="linear", shrink=0.85)
        figure.savefig(path)
