"""What every step of shading needs beside the paths and the surface in hand."""

from dataclasses import dataclass
from typing import Protocol

from ..geometry.surface import Surface, Weights
from ..prepared import PreparedScene
from ..sampling.sampler import PixelSampler
from ..scene.lamps import LightSample
from ..vectors import Array
from .paths import Paths


class Recorder(Protocol):
    """Where shading sends its results: a film. Only `add` makes the picture's colour."""

    takes_joined_paths: bool  # False if it must be told of one ray at a time, in order.
    keeps_terms: bool  # Whether it tells the terms of the sum apart.

    def add(self, paths: Paths, **terms: Array) -> None:
        """Radiance, (3, N) or (3, 1), by the term of the sum that it is."""

    def uncover(self, sample: Array, share: Array) -> None:
        """Make a share of some camera samples transparent."""

    def record_estimate(self, paths: Paths, size: Array | float) -> None:
        """Random numbers decide about this much of these paths' light; infinite if unknown."""

    def restart_as_estimate(self, sample: Array) -> None:
        """Forget these camera samples, whose trees of rays were too large to finish."""

    def record_escape(self, paths: Paths) -> None:
        """These paths have hit nothing."""

    def record_surface(self, paths: Paths, surface: Surface) -> None:
        """These paths have hit it."""

    def record_shading(self, paths: Paths, surface: Surface, weights: Weights) -> None:
        """The surface is about to be lit."""

    def record_light(
        self, name: str, light: LightSample, body: Array, highlight: Array | None, visible: Array
    ) -> None:
        """One light has reached the surface that is being lit."""


@dataclass(frozen=True)
class ShadingContext:
    """The same for one batch of camera samples, to the end of their paths."""

    prepared: PreparedScene
    film: Recorder
    sampler: PixelSampler
    roulette_below: float = 0.0  # Russian roulette starts below this throughput.
