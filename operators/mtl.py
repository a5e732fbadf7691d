"""Reads and writes MTL text, as people and programs really save it. Needs no bpy."""

import codecs
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..engine.tracer.vectors import Color

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COLORS = ("ka", "kd", "ks", "ke")
# Each number's greatest value.
_NUMBERS = {"ns": 1e6, "d": 1.0, "tr": 1.0, "ni": 100.0, "illum": 10.0}
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
# A texture option and its arguments, which come before the file's name.
_OPTION = re.compile(
    r"-(?:(o|s|t|mm|bm|boost|texres)((?:\s+[+-]?[0-9.,]+(?:e[+-]?[0-9]+)?(?=\s)){1,3})"
    r"|(blendu|blendv|cc|clamp|imfchan|type)\s+(\S+))\s+",
    re.IGNORECASE,
)
_MIRRORS, _FRESNEL, _GLASS = (3, 5, 8), (5,), (6, 7)


class MtlError(ValueError):
    """The message names the line and the cause."""


@dataclass
class TextureMap:
    path: str
    options: dict[str, Any] = field(default_factory=dict)


@dataclass
class MtlMaterial:
    """Statements by their lower-case keyword."""

    name: str
    stated: dict[str, Any] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)


def decode(data: bytes) -> str:
    """By the byte-order mark; else UTF-16 by its zero bytes; else UTF-8; else Windows' Latin-1."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    for encoding in [marked] if marked else ["utf-8", "cp1252", "latin-1"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise MtlError(f"line 1: the file begins as {marked} text, but is cut short or is not text")


def statements(text: str) -> Iterator[tuple[int, str, str]]:
    """Each statement's line number, keyword and the rest, without comments."""
    held = ""
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text + "\n"), 1):
        line = held + re.sub(r"(^|\s)#.*", "", line.replace("\ufeff", "")).strip("\x1a").strip()
        held = line[:-1] if re.search(r"\s\\$", line) else ""
        if not held and line.strip():
            keyword, *rest = line.split(maxsplit=1)
            yield number, keyword, "".join(rest).strip()


def parse(text: str) -> list[MtlMaterial]:
    materials: list[MtlMaterial] = []
    for number, keyword, rest in statements(text):
        key = keyword.lower()
        try:
            if not re.fullmatch(r"[a-z_][a-z0-9_]*", key):
                raise MtlError("this is not an MTL statement")
            if key == "newmtl":
                materials.append(MtlMaterial(rest))
            elif not materials:
                raise MtlError("it comes before the first newmtl")
            elif key in _COLORS:
                materials[-1].stated[key] = _color(rest)
            elif key in _NUMBERS:
                materials[-1].stated[key] = _scalar(key, rest)
            elif key == "map_kd":
                materials[-1].stated[key] = _texture(rest)
            else:
                materials[-1].ignored.append(keyword)
        except MtlError as error:
            raise MtlError(
                f"line {number}, {f'{keyword} {rest}'.strip()[:60]!r}: {error}"
            ) from None
    return materials


def _numbers(text: str) -> list[float]:
    values = []
    for word in text.replace("−", "-").split():
        word = word.removesuffix(",")  # As in "0.1, 0.2, 0.3".
        if not _NUMBER.fullmatch(word) or not math.isfinite(value := float(word.replace(",", "."))):
            raise MtlError(f"{word[:20]!r} is not a number")
        values.append(value)
    return values


def _color(text: str) -> Color:
    if text.lower().startswith(("spectral", "xyz")):
        raise MtlError("only RGB colours are supported")
    values = _numbers(text)
    if len(values) not in (1, 3):
        raise MtlError(f"a colour is one number or three, not {len(values)}")
    if min(values) < 0:
        raise MtlError("a colour cannot be negative")
    red, green, blue = (values * 3)[:3]
    return red, green, blue


def _scalar(key: str, text: str) -> float:
    if key == "ns" and re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        raise MtlError("the comma could mark decimals or thousands; write a point, or nothing")
    values = _numbers(re.sub(r"(?i)^-halo\s", "", text))
    if len(set(values)) != 1:  # Some exporters write it twice.
        raise MtlError(f"one number is needed, not {len(values)}")
    if not 0 <= values[0] <= _NUMBERS[key] or (key == "illum" and values[0] % 1):
        raise MtlError(
            f"it must be a {'whole ' * (key == 'illum')}number from 0 to {_NUMBERS[key]:g}"
        )
    return values[0]


def _texture(text: str) -> TextureMap:
    options: dict[str, Any] = {}
    while option := _OPTION.match(text):
        numeric, numbers, switch, word = option.groups()
        options[(numeric or switch).lower()] = _numbers(numbers) if numeric else word.lower()
        text = text[option.end() :]
    if not text:
        raise MtlError("the file's name is missing")
    return TextureMap(re.sub(r"\\+", "/", text.strip('"')), options)


def to_glintray(stated: Mapping[str, Any]) -> dict[str, Any]:
    """Glintray's values, such that each k c is the colour as written."""
    black = (0.0, 0.0, 0.0)
    ka, ks, illum = stated.get("ka", black), stated.get("ks", black), stated.get("illum", 2)
    kd = stated.get("kd", (1.0,) * 3 if "map_kd" in stated else (0.8,) * 3)
    solid = stated.get("d", 1 - stated.get("tr", 0.0))
    tint = tuple(each / max(ks) for each in ks) if any(ks) else (1.0, 1.0, 1.0)
    k_a = sum(ka) / sum(kd) if any(kd) else 0.0
    values = {
        "model": "BLINN_PHONG" if illum >= 2 else "NONE",
        "k_a": k_a,
        "k_d": 1.0,
        "c_d": kd,
        "k_s": max(ks),
        "c_s": tint,
        "e": stated.get("ns", 1.0),
        "emission": stated.get("ke", black),
        "ior": stated.get("ni") or 1.0,
        "alpha": solid,
        "k_m": min(max(ks), 1.0) * (illum in _MIRRORS),
        "c_m": tint,
        "mirror_fresnel": illum in _FRESNEL,
        "k_t": 0.0,
    }
    if k_a > 100 or any(abs(a - k_a * d) > 1e-5 for a, d in zip(ka, kd, strict=True)):
        values |= {"k_a": 1.0, "own_ambient": True, "c_a": ka}
    if illum in _GLASS:
        values |= {"alpha": 1.0, "k_t": 1 - solid or 1.0}
    return values


def from_glintray(p: Mapping[str, Any]) -> dict[str, Any]:
    """The statements for a Blinn-Phong material."""

    def times(weight: float, color: Color) -> Color:
        return weight * color[0], weight * color[1], weight * color[2]

    stated = {
        "Ka": times(p["k_a"], p["c_a" if p["own_ambient"] else "c_d"]),
        "Kd": times(p["k_d"], p["c_d"]),
        "Ks": times(p["k_s"] * (p["model"] != "NONE"), p["c_s"]),
        "Ke": p["emission"],
        "Ns": p["e"],
        "Ni": p["ior"],
        "d": p["alpha"],
        "illum": 1 if p["model"] == "NONE" else 2,
    }
    if p["k_t"]:
        return stated | {"illum": 7, "d": 1 - p["k_t"]}
    if p["k_m"] or p["mirror_fresnel"]:
        return stated | {"illum": 5 if p["mirror_fresnel"] else 3, "Ks": times(p["k_m"], p["c_m"])}
    return stated


def safe_name(name: str) -> str:
    """One word, as Blender's OBJ exporter writes it, that cannot begin a comment or a new line."""
    return re.sub(r"[\s\x00-\x1f\ufeff]|^#", "_", name) or "_"


def write(materials: Mapping[str, Mapping[str, Any]]) -> str:
    """By name, each material's statements."""
    lines = []
    for name, stated in materials.items():
        lines.append(f"newmtl {name}")
        for keyword, value in stated.items():
            numbers = value if isinstance(value, tuple) else (value,)
            text = value if isinstance(value, str) else " ".join(f"{each:.7g}" for each in numbers)
            lines.append(f"{keyword} {' '.join(text.splitlines())}")
        lines.append("")
    return "\n".join(lines)
