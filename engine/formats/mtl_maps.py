"""The texture map statements of MTL: `map_Kd -option arguments file name`."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from .text import NUMBER, FormatError, numbers

# The options, with the value that each has when it is left out.
DEFAULTS: dict[str, Any] = {
    "o": (0.0, 0.0, 0.0),  # Offset.
    "s": (1.0, 1.0, 1.0),  # Scale.
    "t": (0.0, 0.0, 0.0),  # Turbulence.
    "mm": (0.0, 1.0),  # Base and gain.
    "bm": (1.0,),  # Bump multiplier.
    "boost": (0.0,),
    "texres": (0.0,),
    "blendu": "on",
    "blendv": "on",
    "cc": "off",  # Colour correction.
    "clamp": "off",
    "imfchan": "",  # The channel that gives a scalar.
    "type": "",
    "colorspace": "",
}
_WORDS: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("blendu", "blendv", "cc", "clamp"), ("on", "off")
)
_WORDS["imfchan"] = tuple("rgbmlz")
_OPTION = re.compile(rf"(?:^|\s)-({'|'.join(DEFAULTS)})\s", re.IGNORECASE)


@dataclass
class TextureMap:
    path: str  # It may end in a comment: only the folder can tell.
    options: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, option: str) -> Any:
        return self.options.get(option, DEFAULTS[option])

    def __str__(self) -> str:
        words = []
        for name, value in self.options.items():
            if value != DEFAULTS[name]:
                arguments = [value] if isinstance(value, str) else [f"{x:.7g}" for x in value]
                words += [f"-{name}", *arguments]
        return " ".join([*words, self.path])


def parse(text: str) -> TextureMap:
    options: dict[str, Any] = {}
    path = _take_options(text, options)
    # Some exporters put the options after the name.
    if (late := _OPTION.search(path)) and "#" not in path[: late.start()]:
        more: dict[str, Any] = {}
        with suppress(FormatError):  # Then it was part of the name.
            if not _take_options(path[late.start() :].lstrip(), more).partition("#")[0]:
                path, options = path[: late.start()].rstrip(), options | more
    if re.match(r'(#|#\s.*|""|\.|)$', path):
        raise FormatError("the file's name is missing")
    return TextureMap(re.sub(r"\\+", "/", path.strip('"')), options)


def _take_options(text: str, options: dict[str, Any]) -> str:
    """Fills `options` from the start of the text, and returns the rest."""
    while option := _OPTION.match(text):
        name, text = option[1].lower(), text[option.end() :]
        default = DEFAULTS[name]
        if isinstance(default, str):
            word, text = _first_word(text)
            options[name] = word = word.lower()
            if word not in _WORDS.get(name, (word,)):
                raise FormatError(f"-{name} takes one of {', '.join(_WORDS[name])}")
            continue
        values: list[float] = []
        while len(values) < len(default) and NUMBER.fullmatch(_first_word(text)[0]):
            word, text = _first_word(text)
            values += numbers(word)
        if not values:
            raise FormatError(f"-{name} takes a number")
        options[name] = (*values, *default[len(values) :])
    return text


def _first_word(text: str) -> tuple[str, str]:
    word, rest, *_ = *text.split(maxsplit=1), "", ""
    return word, rest
