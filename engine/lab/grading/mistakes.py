"""The usual mistakes of a first ray tracer, each as the habits of a tracer that makes it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...tracer import Scene


@dataclass(frozen=True)
class Habits:
    """How a tracer goes about its work. The defaults are right."""

    # These decide the rays.
    offset: tuple[float, float] = (0, 0)  # From a pixel's centre.
    zoom: tuple[float, float] = (1, 1)  # Factors on the window's width and height.
    normals: str = "inverse transpose"  # Or by the "matrix", or "untouched".
    only_on_spheres: bool = False  # Most tracers put triangles into world space as they read them.
    # These decide the shading.
    shadows: str = "up to the lamp"  # Or "none", or "beyond the lamp".
    has_acne: bool = False
    from_behind: str = "nothing"  # Or what a lamp below the horizon gives: see student.py.
    highlight: str = "right"  # Or "none", "other", "sum" or "mean".
    has_ambient: bool = True
    has_emission: bool = True
    has_attenuation: bool = True
    depth: int | None = None
    # These decide the file.
    gamma: float | str | None = None  # An exponent's inverse or "sRGB", in place of the right one.
    wraps: bool = False
    flips_rows: bool = False
    flips_columns: bool = False
    swaps_channels: bool = False


class Mistake(NamedTuple):
    name: str  # Public, in JSON and CSV. Several forms of one mistake share it.
    text: str
    habits: tuple[tuple[str, Any], ...]


def mistake(name: str, text: str, **habits: Any) -> Mistake:
    return Mistake(name, text, tuple(habits.items()))


def usual_mistakes(scene: Scene, has_gamma: bool) -> list[Mistake]:
    """Where two forms give the same picture, the earlier one is named."""
    return [*_of_shading(scene), *_of_rays(scene), *_of_the_file(has_gamma)]


def _of_shading(scene: Scene) -> Iterator[Mistake]:
    text = "No shadows: every lamp lights every surface that faces it"
    yield mistake("no_shadows", text, shadows="none")
    yield mistake("no_shadows", text, shadows="none", from_behind="highlight")
    text = "Shadow acne: surfaces shadow themselves. Start each ray a little off its surface"
    yield mistake("shadow_acne", text, has_acne=True)
    text = "A blocker beyond the lamp casts a shadow: end the shadow ray at the lamp"
    yield mistake("blocker_beyond_lamp", text, shadows="beyond the lamp")
    yield mistake("no_ambient", "The ambient term is missing", has_ambient=False)
    yield mistake("no_emission", "Emission is missing", has_emission=False)
    yield mistake("no_attenuation", "Point lights are not attenuated", has_attenuation=False)
    yield mistake("no_highlight", "The highlight is missing", highlight="none")
    if any(each.has_highlight and each.model == "PHONG" for each in scene.materials):
        text = "The highlight is Blinn-Phong's (n·h)^s, where the scene has Phong's (r·v)^s"
        yield mistake("blinn_phong_for_phong", text, highlight="other")
    else:
        text = "The highlight is Phong's (r·v)^s, where the scene has Blinn-Phong's (n·h)^s"
        yield mistake("phong_for_blinn_phong", text, highlight="other")
    for form, formula in (("sum", "l + v"), ("mean", "(l + v)/2")):
        text = f"The half vector is not normalised: it is {formula}"
        yield mistake("unnormalised_half_vector", text, highlight=form)
    text = "Dot products are not clamped at 0, so a lamp behind a surface takes light away"
    for form in ("if clear", "if clear of others", "always"):
        yield mistake("unclamped_dot_products", text, from_behind=form)
    text = "There is no reflection"
    yield mistake("no_reflection", text, depth=0)
    for depth in range(1, min(scene.settings.max_depth, 8)):
        text = f"Reflection is too shallow: {depth} of {scene.settings.max_depth} bounces"
        yield mistake("shallow_reflection", text, depth=depth)


def _of_rays(scene: Scene) -> Iterator[Mistake]:
    forms = {"matrix": "are multiplied by the matrix itself", "untouched": "stay in object space"}
    for (form, how), only in product(forms.items(), (True, False)):
        whose = "Spheres' normals" if only else "Normals"
        text = f"{whose} {how}: transform them by the inverse transpose"
        yield mistake("normals_not_inverse_transposed", text, normals=form, only_on_spheres=only)
    text = "Rays are half a pixel off: send them through the pixel's centre, at i + 0.5"
    for offset in product((-0.5, 0.5, 0), repeat=2):
        if any(offset):
            yield mistake("half_pixel_offset", text, offset=offset)
    width, height = scene.settings.width, scene.settings.height
    text = "Rays are up to half a pixel off: take (i + 0.5)/n across the frame, not i/(n − 1)"
    stretch = width / max(width - 1, 1), height / max(height - 1, 1)
    yield mistake("half_pixel_offset", text, zoom=stretch)
    if scene.camera.kind != "PERSPECTIVE":
        return
    _, right, _, top = scene.camera.window
    half, aspect = float(np.arctan(top)), right / top
    in_radians = np.tan(np.degrees(half)) / top
    for how, zoom in {
        "fovy is taken for the horizontal angle": (1 / aspect,) * 2,
        "it uses tan(fovy), not tan(fovy/2)": (np.tan(2 * half) / top,) * 2,
        "degrees are given to tan as radians": (in_radians,) * 2,
        "the aspect ratio is left out": (1 / aspect, 1),
        "the aspect ratio scales the angle, not its tangent": (np.tan(half * aspect) / right, 1),
    }.items():
        if 1e-3 < abs(zoom[0]) < 1e3 and not np.allclose(zoom, 1):
            yield wrong_field_of_view(how, (float(zoom[0]), float(zoom[1])))


def wrong_field_of_view(how: str, zoom: tuple[float, float]) -> Mistake:
    return mistake("wrong_field_of_view", f"The field of view is wrong: {how}", zoom=zoom)


def _of_the_file(has_gamma: bool) -> Iterator[Mistake]:
    if has_gamma:
        yield mistake("gamma", "Gamma is missing: linear values are saved as they are", gamma=1.0)
    else:
        for gamma in ("sRGB", 2.2, 2.0):
            text = f"A gamma is applied ({gamma}), and this scene's pictures have none"
            yield mistake("gamma", text, gamma=gamma)
    yield mistake("overflow", "Colours above 1 wrap around: clamp them before saving", wraps=True)
    text = "The picture is upside down: its rows run the other way"
    yield mistake("upside_down", text, flips_rows=True)
    text = "The picture is flipped left to right: check the camera's handedness"
    yield mistake("mirrored", text, flips_columns=True)
    yield mistake("red_and_blue_swapped", "Red and blue are swapped", swaps_channels=True)
