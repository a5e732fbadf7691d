"""What the user is told: errors, and the warnings of each scene's last render."""

import sys
import traceback

from .tracer.work import RenderError

_by_scene: dict[str, list[str]] = {}


def publish(scene_name: str, warnings: list[str]) -> list[str]:
    """Returns those that were not there before."""
    before, _by_scene[scene_name] = warnings_of(scene_name), warnings
    return [each for each in warnings if each not in before]


def warnings_of(scene_name: str) -> list[str]:
    return _by_scene.get(scene_name, [])


def clear() -> None:
    _by_scene.clear()


def echo(warning: str) -> None:
    """To the console, which may not know every letter of an object's name."""
    encoding = getattr(sys.stdout, "encoding", None) or "ascii"
    print(f"Glintray warning: {warning}".encode(encoding, "replace").decode(encoding), flush=True)


def headline(warnings: list[str]) -> str:
    """For the end of a status line."""
    return f" | Warning 1 of {len(warnings)}: {warnings[0]}" if warnings else ""


def describe(error: BaseException) -> str:
    if isinstance(error, RenderError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):
        return "Interrupted"
    if isinstance(error, MemoryError):
        return "Out of memory. Lower the resolution, the subdivision or the number of threads"
    traceback.print_exception(error)
    return f"Internal error, {error!r}. The console has the details"
