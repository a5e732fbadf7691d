"""Takes the lists and arrays that a script gives, and names one of the wrong shape."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..vectors import Array

Shape = tuple[int | str, ...]  # A letter stands for any length.


def check_shape(name: str, value: Any, *shapes: Shape) -> Array:
    """The value as an array of numbers, which has one of the shapes."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be {_listed(shapes)}, but its rows differ") from None
    if array.dtype.kind not in "fiub":
        raise ValueError(f"{name} must be numbers, in the shape {_listed(shapes)}")
    if array.shape == (0,):  # An empty list has lost the length of its rows.
        array = array.reshape(0, *(each for each in shapes[0][1:] if isinstance(each, int)))
    if not any(_fits(array.shape, shape) for shape in shapes):
        raise ValueError(f"{name} must be {_listed(shapes)}, not {array.shape}")
    return array


def check_vector(name: str, value: Any) -> Array:
    """Three numbers, which may also be a row or a column."""
    with suppress(ValueError):
        return check_shape(name, value, (3, 1), (1, 3)).reshape(3)
    return check_shape(name, value, (3,))


def check_color(name: str, value: Any) -> None:
    """One number is a grey. None and a texture pass too."""
    if np.size(value) != 1:
        check_vector(name, value)


def _fits(found: tuple[int, ...], shape: Shape) -> bool:
    return len(found) == len(shape) and all(
        isinstance(wanted, str) or wanted == length
        for length, wanted in zip(found, shape, strict=True)
    )


def _listed(shapes: tuple[Shape, ...]) -> str:
    return " or ".join(str(shape).replace("'", "") for shape in shapes)
