"""Collects what the paths of a batch of camera samples see."""

from collections.abc import Iterable

import numpy as np

from . import catcher
from .intersect import RayKind
from .lamps import Light
from .paths import Paths
from .surface import Surface
from .vectors import Array

# These add up to the colour of "combined", and are averaged over the pixel like it.
LIGHT_PASSES = (
    "ambient",
    "diffuse",
    "specular",
    "mirror",
    "transmission",
    "emission",
    "background",
)
# These describe the first surface at the pixel's centre: their channels, and value without one.
DATA_PASSES = {
    "depth": (1, 1e10),
    "normal": (3, 0.0),
    "object_index": (1, 0.0),
    "material_index": (1, 0.0),
}


class Film:
    takes_joined_paths = True

    def __init__(self, count: int, passes: Iterable[str]) -> None:
        self.passes = {"combined": np.zeros((4, count))}
        self.passes["combined"][3] = 1
        for name in passes:
            channels, empty = DATA_PASSES.get(name, (3, 0.0))
            self.passes[name] = np.full((channels, count), empty)
        # The size of the sampled light in each sample, shadowed or not.
        self.sampled = np.zeros(count)
        self._is_described = np.zeros(count, bool)

    def add(self, paths: Paths, **terms: Array) -> None:
        """Add radiance, (3, N) or (3, 1), by the term of the sum that it is."""
        if terms and paths.term not in catcher.PASSES:
            first, *others = sorted(terms.values(), key=np.size)  # Constants add up for free.
            self._add("combined", paths, sum(others, first))
        for term, radiance in terms.items():
            if (paths.term or term) in self.passes:
                self._add(paths.term or term, paths, radiance)

    def uncover(self, sample: Array, share: Array) -> None:
        """Make a share of some samples transparent."""
        self.passes["combined"][3][sample] -= share

    def note_sampled(self, paths: Paths, size: Array | float) -> None:
        size = np.minimum(size, 1e30) * paths.weight.max(axis=0)
        self._accumulate(self.sampled, paths, size)

    def describe(self, sample: Array, counts: Array, **data: Array) -> None:
        """Fill the data passes, where the surface `counts` and none has before."""
        fresh = np.flatnonzero(counts & ~self._is_described[sample])
        self._is_described[sample[fresh]] = True
        for name in data.keys() & self.passes.keys():
            self.passes[name][:, sample[fresh]] = data[name][..., fresh]

    def witness_surface(self, paths: Paths, surface: Surface) -> None:
        """Told of every hit. A film that explains a pixel takes notes here,"""

    def witness_light(
        self, name: str, light: Light, body: Array, highlight: Array | None, visible: Array
    ) -> None:
        """and here, of each light at the last hit."""

    def _add(self, name: str, paths: Paths, radiance: Array) -> None:
        for channel, values in zip(self.passes[name], paths.weight * radiance, strict=False):
            self._accumulate(channel, paths, values)

    def _accumulate(self, totals: Array, paths: Paths, values: Array) -> None:
        if paths.kind != RayKind.CAMERA:  # Then several paths can have the same sample.
            totals += np.bincount(paths.sample, values, len(totals))
        elif len(paths) == len(totals):
            totals += values
        else:
            totals[paths.sample] += values
