"""Two ways to read Blender's properties: one that may be missing, and many at once."""

from typing import Any

import numpy as np

from ..tracer.vectors import Array


def setting(owner: Any, path: str, default: Any = None) -> Any:
    """The value at an RNA path; `default` if this Blender, or an add-on that is off, lacks it."""
    try:
        return owner.path_resolve(path)
    except ValueError:
        return default


def read_array(items: Any, name: str, channels: int, dtype: type) -> Array:
    """(len(items), channels): one property of every item in a collection.

    With exactly Blender's own type, signedness included, this is one copy and not a loop.
    """
    values: Array = np.empty((len(items), channels), dtype)
    items.foreach_get(name, values.ravel())
    return values
