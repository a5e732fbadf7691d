"""Large arrays in files, which every process maps read-only. So they are in memory once."""

import mmap
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

LEAST_BYTES = 1 << 14  # A smaller array is pickled along with its owner.
_ALIGNMENT = 64


class Place(NamedTuple):
    """Where an array lies in a file."""

    file: str
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    dtype: np.dtype[Any]


class MappedFile(mmap.mmap):
    name: str
    lease: Any  # Keeps the file for as long as any array looks into it.

    @classmethod
    def open(cls, path: Path, lease: Any) -> "MappedFile":
        with path.open("rb") as file:
            mapped = cls(file.fileno(), 0, access=mmap.ACCESS_READ)
        mapped.name, mapped.lease = path.name, lease
        return mapped

    def array_at(self, place: Place) -> NDArray[Any]:
        return np.ndarray(place.shape, place.dtype, self, place.offset, place.strides)


def place_if_mapped(array: NDArray[Any]) -> Place | None:
    """Views and slices of a mapped array are in the file too."""
    base: Any = array
    while isinstance(base, np.ndarray):
        base = base.base
    if not isinstance(base, MappedFile):
        return None
    offset = array.ctypes.data - np.frombuffer(base, np.uint8).ctypes.data
    return Place(base.name, offset, array.shape, array.strides, array.dtype)


def append(file: BinaryIO, array: NDArray[Any]) -> Place:
    """Written, not mapped for writing: then a full disk is an error, and not a crash."""
    if not array.flags.forc:
        array = array.copy("K")
    file.write(bytes(-file.tell() % _ALIGNMENT))
    place = Place(Path(file.name).name, file.tell(), array.shape, array.strides, array.dtype)
    file.write(array.ravel("K").view(np.uint8).data)
    return place
