"""Runs the scripts that `--model-file` names, before the options that they add are parsed."""

import argparse
import runpy
import traceback
from pathlib import Path

from ..engine.tracer.reflectance import DIFFUSE_MODELS, MODELS
from .files import require_file
from .terminal import CommandError


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model-file",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="run this Python script, which calls add_model",
    )


def run_those_in(words: list[str]) -> None:
    parser = argparse.ArgumentParser("glintray", add_help=False, allow_abbrev=False)
    add_option(parser)
    for path in parser.parse_known_args(words)[0].model_file:
        require_file(path)
        before = [*MODELS.values(), *DIFFUSE_MODELS.values()]
        try:
            # Not as __main__, so that the script's own demonstration stays out of it.
            runpy.run_path(str(path), run_name="<model file>")
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f", line {each.lineno}" for each in frames if each.filename == str(path)]
            where = f"{path}{''.join(lines[-1:])}"
            raise CommandError(f"{where}: {type(error).__name__}: {error}") from error
        if before == [*MODELS.values(), *DIFFUSE_MODELS.values()]:
            raise CommandError(f"{path} adds no model: it must call add_model")
