"""The commands that work on finished pictures: `compare` and `separate`."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from ..engine.lab import comparison, separation
from .figures import save_error_map
from .files import writing
from .pictures import UNCLIPPED, read_picture, write_picture
from .terminal import Terminal


def compare(options: Namespace, terminal: Terminal) -> None:
    paths = options.ours, options.theirs
    ours, theirs = (read_picture(path)[..., :3] for path in paths)
    first, second = (np.inf if path.suffix.lower() in UNCLIPPED else 1.0 for path in paths)
    found = comparison.compare(ours, theirs, (first, second))
    output = options.output or Path(f"{options.theirs.stem}-error.png")
    with writing(output, *paths) as draft:
        save_error_map([(options.ours.name, ours), (options.theirs.name, theirs)], found, draft)

    ours, theirs = np.nan_to_num(ours), np.nan_to_num(theirs)
    worst = [
        {"x": x, "y": y, "ours": ours[y, x].tolist(), "theirs": theirs[y, x].tolist()}
        for x, y in found.worst
    ]
    if options.json:
        terminal.say_json(
            {"rms": found.rms, "max": found.error.max(), "worst": worst, "hints": found.hints}
        )
        return
    terminal.say(f"RMS difference {found.rms:.4g}, greatest {found.error.max():.4g} (linear)")
    for x, y in found.worst:
        values = (" ".join(f"{value:.4g}" for value in each[y, x]) for each in (ours, theirs))
        terminal.say(
            "  pixel ({}, {}) from the lower left: ours {}, theirs {}".format(x, y, *values)
        )
    for hint in found.hints:
        terminal.say(f"Hint: {hint}")
    terminal.say(f"Saved {output}")


def separate(options: Namespace, terminal: Terminal) -> None:
    parts = separation.separate(read_picture(options.picture)[..., :3], options.light)
    output = options.output or Path(options.picture.name)
    terminal.say("Light " + " ".join(f"{each:.3f}" for each in parts.light))
    if parts.unsure.any():
        terminal.warn(
            f"{parts.unsure.mean():.1%} of the pixels are grey or clipped, and stay whole"
        )
    for name, pixels in (("body", parts.body), ("highlight", parts.highlight)):
        path = output.with_stem(f"{output.stem}-{name}")
        with writing(path, options.picture) as draft:
            write_picture(pixels, draft)
        terminal.say(f"Saved {path}")
