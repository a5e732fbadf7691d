"""Runs the `glintray` command in a process of its own."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "glintray.cli"]


def glintray(*arguments, check=True, **options):
    result = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )
    assert not check or result.returncode == 0, result.stderr
    return result
