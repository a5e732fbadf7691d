"""Finds the files to be read, and writes others whole or not at all."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from .terminal import CommandError

_RETRY_SECONDS = 2


def require_file(path: Path) -> None:
    if not path.is_file():
        cause = "it is a folder" if path.is_dir() else "no such file"
        raise CommandError(f"cannot open {path}: {cause}")


@contextmanager
def writing(path: Path, *inputs: Path) -> Iterator[Path]:
    """Yields a path in a temporary folder. On success, that folder's files move into place."""
    if path.is_dir():
        raise CommandError(f"cannot write {path}: it is a folder")
    if any(path.exists() and each.exists() and path.samefile(each) for each in inputs):
        raise CommandError(f"cannot write {path}: it is the input")
    folder = _draft_folder(path)
    try:
        if not _is_valid_name(folder, path.name):
            raise CommandError(f"cannot write {path}: a file cannot have that name here")
        yield folder / path.name
        if not (written := sorted(folder.iterdir())):
            raise CommandError(f"cannot write {path}: Blender saved nothing")
        targets = {each: path.with_name(each.name) for each in written}
        failures = [
            f"cannot replace {target}: it is open in another program, or protected. "
            f"The new file is {_move_beside(draft, target)}"
            for draft, target in targets.items()
            if not _replace(draft, target)
        ]
        if failures:
            raise CommandError("; ".join(failures))
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _draft_folder(path: Path) -> Path:
    """Not from `tempfile`: on Windows, files made in its folders stay closed to other users."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        folder = path.parent.resolve() / f".glintray-{secrets.token_hex(6)}"
        folder.mkdir()
    except OSError as error:
        is_file = isinstance(error, FileExistsError)
        cause = f"{error.filename} is not a folder" if is_file else error.strerror
        raise CommandError(f"cannot write {path}: {cause}") from error
    return folder


def _is_valid_name(folder: Path, name: str) -> bool:
    """Tried before the work. Windows refuses `a?.png`, and takes `nul.png` for a device."""
    if os.name == "nt" and ":" in name:  # That would be a hidden stream of another file.
        return False
    with suppress(OSError):
        (folder / name).touch()
        for made in folder.iterdir():
            made.unlink()
            return True
    return False


def _replace(draft: Path, target: Path) -> bool:
    """Windows cannot replace an open file. A virus scanner soon lets go; a viewer may not."""
    deadline = time.monotonic() + _RETRY_SECONDS
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            draft.replace(target)
            return True
        time.sleep(0.1)
    return False


def _move_beside(draft: Path, target: Path) -> Path:
    names = (target.with_stem(f"{target.stem} ({number})") for number in count(2))
    free = next(name for name in names if not name.exists())
    shutil.move(draft, free)
    return free
