"""One struct of a file, read field by field as it is asked for."""

import math
import struct
from pathlib import Path
from typing import Any, Protocol

from ..text import FormatError
from .blocks import Header
from .sdna import Field, Layout

_NUMBERS = {
    "char": "B",
    "uchar": "B",
    "short": "h",
    "ushort": "H",
    "int": "i",
    "long": "i",
    "ulong": "I",
    "float": "f",
    "double": "d",
    "int64_t": "q",
    "uint64_t": "Q",
}


class Memory(Protocol):
    """What a struct needs of its file."""

    path: Path
    header: Header
    layouts: dict[str, Layout]

    def find(self, written: str) -> Path | None: ...

    def struct_at(self, address: int) -> "Struct | None": ...

    def array_at(self, address: int) -> "list[Struct]": ...


class Struct:
    """Indexed by the names of its fields in Blender's C headers.

    An array gives a flat tuple, an array of char a string, and a pointer a Struct or None. A field
    that the file is too old to have gives 0, as it does in Blender. Assigning to a field changes
    this reading of it, never the file.
    """

    __slots__ = ("_data", "_start", "_values", "file", "layout")

    def __init__(self, file: Memory, layout: Layout, data: bytes, start: int = 0) -> None:
        self.file, self.layout = file, layout
        self._data, self._start = data, start
        self._values: dict[str, Any] = {}

    def __repr__(self) -> str:
        return f"<{self.layout.name} {self.name}>"

    def __contains__(self, name: str) -> bool:
        return name in self.layout.fields or name in self._values

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            if name not in self.layout.fields:
                return 0
            self._values[name] = self._read(self.layout.fields[name])
        return self._values[name]

    def __setitem__(self, name: str, value: Any) -> None:
        self._values[name] = value

    @property
    def name(self) -> str:
        """Of a datablock, without the two letters that give its kind."""
        header = self if self.layout.name == "ID" else self["id"]
        return str(header["name"])[2:] if isinstance(header, Struct) else ""

    def array(self, name: str) -> "list[Struct]":
        """All the structs in the block that a pointer leads to."""
        field = self.layout.fields.get(name)
        return self.file.array_at(self._addresses(field)[0]) if field and field.is_pointer else []

    def list(self, name: str) -> "list[Struct]":
        """The members of a ListBase."""
        members: dict[int, Struct] = {}
        member = self[name] and self[name]["first"]
        while isinstance(member, Struct):
            if id(member) in members:
                raise FormatError(f"the list {name!r} of {self!r} runs in a circle")
            members[id(member)] = member
            member = member["next"]
        return [*members.values()]

    def _read(self, field: Field) -> Any:
        count, start = max(field.length, 1), self._start + field.offset
        values: tuple[Any, ...]
        if field.is_pointer:
            targets = map(self.file.struct_at, self._addresses(field))
            values = tuple(each if _fits(each, field) else None for each in targets)
        elif field.type == "char" and field.length:
            text = self._data[start : start + count].partition(b"\0")[0]
            return text.decode("utf-8", "surrogateescape")
        elif field.type in _NUMBERS:
            numbers = self._unpack(field, _NUMBERS[field.type])
            values = tuple(each if math.isfinite(each) else 0.0 for each in numbers)
        elif layout := self.file.layouts.get(field.type):
            starts = (start + index * layout.size for index in range(count))
            values = tuple(Struct(self.file, layout, self._data, each) for each in starts)
        else:
            raise FormatError(f"{self.layout.name} has a field of the unknown type {field.type!r}")
        return values if field.length else values[0]

    def _addresses(self, field: Field) -> tuple[int, ...]:
        return self._unpack(field, self.file.header.pointer_format)

    def _unpack(self, field: Field, code: str) -> tuple[Any, ...]:
        form = f"{self.file.header.byte_order}{max(field.length, 1)}{code}"
        try:
            return struct.unpack_from(form, self._data, self._start + field.offset)
        except struct.error:
            raise FormatError(f"a {self.layout.name} is shorter than its description") from None


def _fits(target: Struct | None, pointer: Field) -> bool:
    """A file can hold stale pointers, and something else may since have taken that address."""
    return target is not None and pointer.type in (target.layout.name, "void", "ID")
