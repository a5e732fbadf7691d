"""Renders through Blender, for `render` and `demo`, and exports its scenes for other commands."""

import re
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..engine import messages
from ..engine.advice import advice_of
from ..engine.capture import capture
from ..engine.render_presets import NO_CAUSTICS, RENDER_PRESETS, settings_for
from ..engine.tracer import Scene
from ..engine.tracer.advice.rules import FIXES
from ..operators.lessons import LESSONS, build, summary, title, view
from ..operators.render_settings import curves_of
from .farm import render_on_cluster
from .files import writing
from .loading import blender_errors, frame_and_light, load, start_empty
from .options import PLAIN_VIEWS, SETTINGS, flag
from .pictures import choose_format, finish_saving, read_picture, write_picture
from .terminal import CommandError, Terminal

_GAP = 4  # Pixels between the frames of a lesson.


def render(options: Namespace, output: Path, terminal: Terminal) -> None:
    scene = _open(options, terminal)
    choose_format(scene, output, options.multilayer)
    if options.view_transform:
        _set_view(scene, options.view_transform)
    frames = options.frames or [scene.frame_current]
    paths = {frame: _numbered(output, frame, len(frames) > 1) for frame in frames}
    if options.skip_existing or options.scheduler:
        paths = {frame: path for frame, path in paths.items() if not _is_finished(scene, path)}
        if skipped := len(frames) - len(paths):
            terminal.say(f"Skipped {skipped} finished frame(s)")
    if options.scheduler:
        render_on_cluster(options, paths, terminal)
    else:
        _render_frames(scene, paths, terminal, options.file)


def demo(options: Namespace, terminal: Terminal) -> None:
    if options.list:
        terminal.say("\n".join(f"{name}: {summary(name)}" for name in LESSONS))
        return
    if options.name not in LESSONS:
        raise CommandError(f"there is no lesson {options.name!r}; there are {', '.join(LESSONS)}")
    output = options.output or Path("out", f"{options.name}.png")
    empty = start_empty()
    choose_format(empty, output)
    scene = build(options.name)
    bpy.data.scenes.remove(empty)
    view.show(bpy.context.window)
    scene.render.resolution_percentage = options.percent
    with writing(output.with_suffix(".blend")) as draft:
        bpy.ops.wm.save_as_mainfile(
            filepath=str(draft), compress=True, copy=True, relative_remap=False
        )

    with tempfile.TemporaryDirectory() as folder:
        paths = {frame: Path(folder, f"{frame}.exr") for frame in range(1, scene.frame_end + 1)}
        choose_format(scene, paths[1])
        _render_frames(scene, paths, terminal)
        frames = [
            np.pad(read_picture(path)[..., :3], ((0, 0), (0, _GAP), (0, 0)))
            for path in paths.values()
        ]
    with writing(output) as draft:
        write_picture(np.hstack(frames)[:, :-_GAP], draft)
    terminal.say(f"Saved {output} and {output.with_suffix('.blend')}")
    if bpy.app.version >= (5, 0):  # Blender cannot write an older format.
        terminal.say(
            "Blender 4.2 to 4.4 cannot open that .blend. There, install the extension and choose "
            f"Help > Glintray Lessons > {title(options.name)}, which builds the same scene"
        )


def captured(options: Namespace, terminal: Terminal) -> Scene:
    scene = _open(options, terminal)
    if getattr(options, "frame", None) is not None:
        scene.frame_set(options.frame)
    exported = capture(
        scene, next((each for each in scene.view_layers if each.use), scene.view_layers[0])
    )
    for warning in messages.warnings_of(scene.name):
        terminal.warn(warning)
    return exported


def _open(options: Namespace, terminal: Terminal) -> Any:
    scene = load(
        options.file,
        terminal.warn,
        options.scene,
        restores=options.restore is not False,
        highlight=options.highlight,
        light_intensity=options.light_intensity,
    )
    if options.size:
        for name, value in zip(("resolution_x", "resolution_y"), options.size, strict=True):
            _override(scene.render, name, value, "--size")
        scene.render.resolution_percentage = 100
    _override(scene.render, "resolution_percentage", options.percent, "--percent")
    if options.threads:
        scene.render.threads_mode = "FIXED"
        _override(scene.render, "threads", options.threads, "--threads")
    if options.preset:
        _apply_preset(scene, options, terminal)
    for name in SETTINGS:
        _override(scene.glintray, name, getattr(options, name), flag(name))
    if options.camera:
        scene.camera = scene.objects.get(options.camera)
        if scene.camera is None or scene.camera.type != "CAMERA":
            raise CommandError(f"{options.file} has no camera {options.camera!r}")
        scene.timeline_markers.clear()  # They would switch it back.
    frame_and_light(scene, terminal.warn)
    if scene.world is not None:
        _override(scene.world.glintray, "lighting", options.lighting, "--lighting")
    return scene


def _set_view(scene: Any, wanted: str) -> None:
    """In any letter case. Only the refusal tells which views a colour configuration has."""
    try:
        scene.view_settings.view_transform = wanted
    except TypeError as error:
        views = re.findall("'([^']*)'", str(error).partition(" not found in ")[2])
        if not (same := [each for each in views if each.casefold() == wanted.casefold()]):
            raise CommandError(
                f"there is no view {wanted!r}; there are {', '.join(views)}"
            ) from None
        wanted = same[0]
    scene.render.image_settings.color_management = "FOLLOW_SCENE"
    values: dict[str, Any] = {"view_transform": wanted}
    if wanted in PLAIN_VIEWS:  # Whoever asks for these wants the numbers, and nothing on top.
        values |= {"look": "None", "exposure": 0, "gamma": 1, "use_curve_mapping": False}
        values["use_white_balance"] = False
        _override(scene.render, "dither_intensity", 0, "--view-transform")
    for name, value in values.items():
        if hasattr(scene.view_settings, name):
            _override(scene.view_settings, name, value, "--view-transform")


def _apply_preset(scene: Any, options: Namespace, terminal: Terminal) -> None:
    preset = RENDER_PRESETS[options.preset]
    settings = settings_for(preset, scene)
    if options.glass_shadows is None and settings != preset.settings:
        terminal.warn(f"{NO_CAUSTICS}. --glass-shadows turns it on")
    for name, value in settings.items():
        _override(scene.glintray, name, value, "--preset")
    for name, value in preset.view.items():
        try:
            _override(scene.view_settings, name, value, "--preset")
        except TypeError:  # A studio's own colour configuration has other views.
            terminal.warn(f"The colour configuration has no {value!r}, so the file's view stays")


def _override(owner: Any, name: str, value: Any, option: str) -> None:
    """Sets a property. Plain assignment would clamp silently, and keyframes would undo it."""
    if value is None:
        return
    limits = owner.bl_rna.properties[name]
    if limits.type in ("INT", "FLOAT") and not limits.hard_min <= value <= limits.hard_max:
        raise CommandError(
            f"{option} must be from {limits.hard_min:.10g} to {limits.hard_max:.10g}"
        )
    setattr(owner, name, value)
    for curve in curves_of(owner, name):
        curve.mute = True


def _numbered(output: Path, frame: int, needs_number: bool) -> Path:
    if needs_number and "#" not in output.name:
        output = output.with_stem(output.stem + "####")
    return output.with_name(re.sub("#+", lambda run: f"{frame:0{len(run[0])}d}", output.name))


def _is_finished(scene: Any, path: Path) -> bool:
    render, suffixes = scene.render, [""]
    if render.use_multiview and render.image_settings.views_format == "INDIVIDUAL":
        views = render.stereo_views if render.views_format == "STEREO_3D" else render.views
        suffixes = [view.file_suffix for view in views if view.use]
    files = [path.with_stem(path.stem + suffix) for suffix in suffixes]
    return all(each.is_file() and each.stat().st_size for each in files)


def _escape_braces(path: Path) -> str:
    """From 4.5 on, Blender takes braces in the output's path for a template."""
    return re.sub("[{}]", r"\g<0>\g<0>", str(path)) if bpy.app.version >= (4, 5) else str(path)


def _flag_to_fix(name: str) -> str:
    return flag(name) if FIXES[name] is True else f"{flag(name)} {FIXES[name]}"


def _render_frames(
    scene: Any, paths: dict[int, Path], terminal: Terminal, source: Path | None = None
) -> None:
    scene.render.use_file_extension = False
    scene.render.use_persistent_data |= len(paths) > 1
    done, warned = 0, set()

    def show_progress(status: Any) -> None:
        if found := re.search(r"(\d+)% \|", status):
            bar.update(done + int(found[1]) / 100 - bar.n)

    with terminal.progress(len(paths)) as bar:
        bpy.app.handlers.render_stats.append(show_progress)
        for done, (frame, path) in enumerate(paths.items()):  # noqa: B007  (the handler reads it)
            scene.frame_set(frame)
            with (
                writing(path, *filter(None, [source])) as draft,
                blender_errors(f"render frame {frame}"),
            ):
                scene.render.filepath = _escape_braces(draft)
                bpy.ops.render.render(write_still=True, scene=scene.name)
                finish_saving(draft)
            for warning in messages.warnings_of(scene.name):
                if warning not in warned:
                    warned.add(warning)
                    terminal.warn(warning)
            for text, settings in advice_of(scene):
                if text not in warned:
                    warned.add(text)
                    terminal.advise(f"{text}. Try {' '.join(map(_flag_to_fix, settings))}")
            if source is not None:
                terminal.say(f"Saved {path}")
        bpy.app.handlers.render_stats.remove(show_progress)
