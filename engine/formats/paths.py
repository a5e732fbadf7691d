"""Finds the files that a file names. It may have been written on another machine."""

from pathlib import Path

from .text import readings


def find_file(folder: Path, written: str) -> Path | None:
    """As written, or else by its bare name, in any letter case."""
    for name in readings(written):
        name = name.strip('"').replace("\\", "/")
        # Some exporters put an underscore for each space.
        for path in (Path(name), Path(name.replace("_", " "))):
            if found := _follow(folder, path.parts) or _follow(folder, (path.name,)):
                return found
    return None


def _follow(path: Path, parts: tuple[str, ...]) -> Path | None:
    try:
        for part in parts:
            if (path / part).exists():
                path /= part
            else:
                path = next(e for e in path.iterdir() if e.name.casefold() == part.casefold())
        return path if path.is_file() else None
    except (StopIteration, OSError, ValueError):  # Also for a name that no file can have.
        return None
