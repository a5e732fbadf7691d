"""The script that a worker process starts with. It finds NumPy and the tracer, and serves jobs.

An extension's package name, such as bl_ext.user_default.glintray, exists only inside Blender.
Pickles use that name, so it is made up again here.
"""

import json
import os
import sys
from importlib import import_module
from types import ModuleType


def _take_pipes() -> tuple[int, int]:
    """Move them off standard input and output, where a stray print or read would break them."""
    commands, replies = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return commands, replies


def _name_package(name: str, folder: str) -> None:
    while name:
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__path__ = [folder]
        name = name.rpartition(".")[0]


if __name__ == "__main__":
    pipes, setup = _take_pipes(), json.loads(sys.argv[1])
    if sys.version_info[:2] != tuple(setup["python"]):
        sys.exit(f"{sys.executable} is not the version of Python that Glintray runs in")
    sys.path[:] = setup["path"]
    sys.modules["bpy"] = None  # type: ignore[assignment]  # Importing it would start a Blender.
    _name_package(setup["tracer"].rpartition(".")[0], setup["engine"])
    import_module(f"{setup['tracer']}.workers.serve").serve(*pipes, setup["folder"], setup["idle"])
