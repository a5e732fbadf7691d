"""The number that Cycles gives an object as the Object Info node's Random."""

from functools import lru_cache
from typing import Any

_MASK = 0xFFFFFFFF
# The last mixing of Bob Jenkins' lookup3 hash, as the bits by which each step rotates.
_ROTATIONS = 14, 11, 25, 16, 4, 14, 24


def object_random(instance: Any) -> float:
    """0 to 1. Blender numbers an instance itself; any other object's comes from its name."""
    bits = instance.random_id if instance.is_instance else _hash_name(instance.object.name)
    return float((bits & _MASK) / _MASK)


@lru_cache(maxsize=4096)
def _hash_name(name: str) -> int:
    key = 0
    for byte in name.encode(errors="surrogateescape"):
        key = (key * 37 + byte) & _MASK
    start = 0xDEADBEEF + (2 << 2) + 13  # For two keys, of which the second is 0.
    # Each step mixes the word that was changed last into the next of the three.
    last, word, next_word = start, start, (start + key) & _MASK
    for bits in _ROTATIONS:
        rotated = (last << bits | last >> (32 - bits)) & _MASK
        last, word, next_word = ((word ^ last) - rotated) & _MASK, next_word, last
    return last
