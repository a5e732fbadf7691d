"""Keeps Blender's chatter out of a command's own output, and writes files whole or not at all."""

import ctypes
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm


class CommandError(Exception):
    """The message is the one line that the user sees."""


class Terminal:
    """Blender writes straight to the process's files 1 and 2, so those are what is diverted."""

    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose

    def __enter__(self) -> "Terminal":
        _flush()
        self._out, self._err = (
            os.fdopen(os.dup(number), "w", buffering=1, encoding="utf-8", errors="replace")
            for number in (1, 2)
        )
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            for number in (1, 2):
                os.dup2((self._err if self._verbose else nowhere).fileno(), number)
        return self

    def __exit__(self, *_: object) -> None:
        _flush()
        for number, stream in ((1, self._out), (2, self._err)):
            os.dup2(stream.fileno(), number)
            stream.close()

    def say(self, text: str) -> None:
        tqdm.write(text, self._out)

    def say_json(self, value: Any) -> None:
        self.say(json.dumps(value, indent=2))

    def warn(self, text: str) -> None:
        tqdm.write(f"glintray: warning: {text}", self._err)

    def progress(self, frames: int) -> Any:
        """A bar, if someone is watching."""
        layout = "{percentage:3.0f}%|{bar}| {n:.0f}/{total} frames, {elapsed}<{remaining}"
        return tqdm(total=frames, file=self._err, disable=None, leave=False, bar_format=layout)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


@contextmanager
def writing(path: Path, *inputs: Path) -> Iterator[Path]:
    """Gives a path to write to instead. What appears beside it moves into place on success."""
    if path.is_dir():
        raise CommandError(f"cannot write {path}: it is a folder")
    if any(path.exists() and path.samefile(each) for each in inputs):
        raise CommandError(f"cannot write {path}: it is the input")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = tempfile.TemporaryDirectory(prefix=".glintray-", dir=path.parent.resolve())
    except OSError as error:
        cause = (
            f"{error.filename} is not a folder"
            if isinstance(error, FileExistsError)
            else error.strerror
        )
        raise CommandError(f"cannot write {path}: {cause}") from error
    with draft as folder:
        yield Path(folder, path.name)
        if not (written := sorted(Path(folder).iterdir())):
            raise CommandError(f"cannot write {path}: Blender saved nothing")
        for each in written:
            each.replace(path.with_name(each.name))
