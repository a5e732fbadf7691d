"""Sets Glintray up in an environment of its own, then runs it. Needs nothing but Python.

    python3 run.py demo             render the demo into out/
    python3 run.py test [ARGS]      run the tests; ARGS go to pytest
    python3 run.py zip              build the extension into dist/
    python3 run.py COMMAND [ARGS]   any other `glintray` command; see --help

GLINTRAY_BPY=4.2, say, chooses a version of Blender.
"""

from __future__ import annotations  # This file must also parse on the Pythons that it turns away.

import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WHEELS = (
    "bpy has wheels for Python 3.11 (Blender 4.2 to 5.0) and Python 3.13 (Blender 5.1 and newer)"
)
# What the bpy module links against on Linux, by Debian's names.
LIBRARIES = "libx11-6 libxrender1 libxfixes3 libxi6 libxxf86vm1 libxkbcommon0 libsm6 libgl1"


def output_of(*command: str | Path) -> str | None:
    try:
        result = subprocess.run(
            command,
            capture_output=True,
            # Paths can hold letters that Windows' code page lacks.
            env={**os.environ, "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except OSError:
        return None
    return None if result.returncode else result.stdout.strip()


def find_python(versions: list[str]) -> str:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    ask = "import sys; print('%d.%d' % sys.version_info[:2], sys.executable)"
    candidates = [[sys.executable]]
    for version in versions:
        candidates += [[f"python{version}"], ["py", f"-{version}"]]
        candidates += [[str(path)] for path in pyenv.glob(f"{version}.*/bin/python")]
    for candidate in candidates:
        version, _, path = (output_of(*candidate, "-c", ask) or "").partition(" ")
        if version in versions:
            return path
    sys.exit(
        f"Found no Python {' or '.join(versions)}; this is {sys.version.split()[0]}.\n{WHEELS}.\n"
        "Install one of them, and run this again."
    )


def environment(for_tests: bool) -> Path:
    """Its Python. It is made, or brought up to date, if need be."""
    blender = os.environ.get("GLINTRAY_BPY", "")
    folder = ROOT / f".venv{blender and '-'}{blender}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, recipe = (
        folder / f"ready-{int(for_tests)}",
        f"{ROOT}\n{read('pyproject.toml')}",
    )
    if stamp.exists() and stamp.read_text("utf-8") == recipe:
        return python

    pins, versions = [], ["3.13", "3.11"]
    if blender:
        versions = ["3.11" if blender[0] == "4" or blender == "5.0" else "3.13"]
        pins = [] if blender == "newest" else [f"bpy=={blender}.*"]
        pins += ["numpy==1.24.*"] * (blender == "4.2")  # The NumPy that this Blender ships.
    print(f"Setting up {folder.name}; bpy is a large download.", flush=True)
    if not output_of(python, "-m", "pip", "--version"):
        maker = [find_python(versions), "-m", "venv", "--clear", str(folder)]
        if subprocess.call(maker):
            sys.exit("Could not make the environment. On Debian and Ubuntu, install python3-venv.")
    wanted = f"{ROOT}[test]" if for_tests else str(ROOT)
    if subprocess.call([python, "-m", "pip", "install", "--quiet", "--editable", wanted, *pins]):
        sys.exit(f"Could not install the packages; pip says why above.\n{WHEELS}.")
    provide_libraries(python)
    stamp.write_text(recipe, "utf-8")
    return python


def provide_libraries(python: Path) -> None:
    """bpy needs X11's and OpenGL's libraries even without a screen."""
    check = [str(python), "-c", "import bpy"]
    if output_of(*check) is not None:
        return
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.call(["apt-get", "update", "-q"])
        subprocess.call(["apt-get", "install", "-qy", *LIBRARIES.split()])
    if subprocess.call(check):
        advice = f" On Debian and Ubuntu: sudo apt-get install {LIBRARIES}"
        sys.exit("bpy does not start." + advice * (sys.platform == "linux"))


def build_zip(python: Path) -> int:
    """With Blender's own builder, which the bpy module includes."""
    find = "import bpy; print(bpy.utils.system_resource('SCRIPTS', path='addons_core'))"
    core = Path((output_of(python, "-c", find) or "").splitlines()[-1])
    (ROOT / "dist").mkdir(exist_ok=True)
    builder = core / "bl_pkg" / "cli" / "blender_ext.py"
    version = re.search('^version = "(.*)"', read("blender_manifest.toml"), re.MULTILINE)
    target = ROOT / "dist" / f"glintray-{version and version[1]}.zip"
    failure = subprocess.call(
        [python, builder, "build", "--source-dir", ROOT, "--output-filepath", target]
    )
    if not failure:
        with zipfile.ZipFile(target, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("README.md", without_links(read("README.md")))
    return failure


def read(name: str) -> str:
    return (ROOT / name).read_text("utf-8")


def without_links(readme: str) -> str:
    """The zip holds neither the manual nor its pictures, so it only says where they are."""
    readme = re.sub(r"!\[.*\]\(.*\)\n+", "", readme)
    readme = re.sub(r"\[([^]]*)\]\((docs/[^)]*)\)", r"\1 (`\2` in the source)", readme)
    return readme.replace("renders this picture", "renders a picture")


def main(arguments: list[str]) -> int:
    if not arguments:
        sys.exit(__doc__)
    python = environment(for_tests=arguments[0] == "test")
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child, which cleans up.
    if arguments[0] == "test":
        return subprocess.call(
            [python, "-m", "pytest", "-n", "2", "--dist", "loadfile", *arguments[1:]], cwd=ROOT
        )
    if arguments[0] == "zip":
        return build_zip(python)
    return subprocess.call([python, "-m", "glintray.cli", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
