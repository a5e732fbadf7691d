"""Whether a picture is near enough to the reference."""

from dataclasses import dataclass, field

import numpy as np

from ...tracer.vectors import Array
from .diagnosis import Finding, diagnose
from .evidence import Sample


@dataclass(frozen=True)
class Tolerance:
    levels: float = 4.0  # A pixel differs if any channel is off by more.
    share: float = 0.001  # Of all pixels, this many may be wrong.


@dataclass(frozen=True)
class Verdict:
    passes: bool
    error: Array  # (H, W) in levels: the greatest among the channels
    is_wrong: Array  # (H, W)
    is_discounted: Array  # (H, W): it differs, but only as much as an edge allows
    findings: list[Finding] = field(default_factory=list)
    telling_pixel: tuple[int, int] | None = None


class Judge:
    """One for a reference and any number of pictures. Mistakes are sought only with a `sample`."""

    def __init__(
        self, reference: Array, tolerance: Tolerance, sample: Sample | None = None
    ) -> None:
        self.reference, self.tolerance, self._sample = reference, tolerance, sample
        self.allowed = int(tolerance.share * reference[..., 0].size + 1e-6)
        around = _neighbourhoods(reference)
        self._low, self._high = np.minimum.reduce(around), np.maximum.reduce(around)
        self._is_edge = (self._high - self._low).max(axis=2) > tolerance.levels

    def verdict(self, picture: Array) -> Verdict:
        levels = self.tolerance.levels
        error = np.abs(picture - self.reference).max(axis=2)
        differs = error > levels
        # Rounding, a shadow ray's offset and anti-aliasing all move an edge by less than a pixel.
        # There, any colour between those of the neighbours is as good as ours.
        is_between = ((picture >= self._low - levels) & (picture <= self._high + levels)).all(
            axis=2
        )
        is_discounted = differs & self._is_edge & is_between
        is_wrong = differs & ~is_discounted
        if differs.sum() <= self.allowed:
            return Verdict(True, error, is_wrong, is_discounted)

        findings = diagnose(self._sample, picture, self._is_edge) if self._sample else []
        if is_wrong.sum() <= self.allowed:
            if sum(each.pixels for each in findings) <= self.allowed:
                return Verdict(True, error, is_wrong, is_discounted)
            # A half-pixel offset shows at edges alone. What a mistake explains gets no discount.
            is_wrong, is_discounted = differs, np.zeros_like(differs)
        if findings:
            return Verdict(False, error, is_wrong, is_discounted, findings, findings[0].pixel)
        is_plain = is_wrong & ~self._is_edge
        worst = (error * (is_plain if is_plain.any() else is_wrong)).argmax()
        y, x = divmod(int(worst), error.shape[1])
        return Verdict(False, error, is_wrong, is_discounted, [], (x, y))


def _neighbourhoods(picture: Array) -> list[Array]:
    """The picture, moved to each of the nine places of a 3x3 block."""
    height, width, _ = picture.shape
    padded = np.pad(picture, ((1, 1), (1, 1), (0, 0)), mode="edge")
    return [padded[y : y + height, x : x + width] for y in range(3) for x in range(3)]
