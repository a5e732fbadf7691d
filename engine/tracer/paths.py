"""A batch of rays, with what each is worth to its camera sample."""

from dataclasses import dataclass, replace

from .intersect import RayKind, Rays
from .vectors import Array, pick


@dataclass(frozen=True)
class Paths:
    rays: Rays
    sample: Array  # (N,) the camera sample that each adds to; all different
    weight: Array  # (1 or 3, N) the share of what it sees that reaches the camera
    travelled: Array  # (N,) the way up to its origin, from the eye or the last scattering
    # (N,) with which a material picked the direction; None if a light could not have picked it.
    density: Array | None = None

    kind: RayKind = RayKind.CAMERA
    term: str | None = None  # The pass that it adds to, once it has left the first surface.
    depth: int = 0  # Mirror and glass bounces so far.
    bounces: int = 0  # Diffuse and glossy ones.
    layers: int = 0  # Surfaces with alpha that it has passed.
    history: int = 0  # A hash of its turns, so that each gets random numbers of its own.

    def __len__(self) -> int:
        return len(self.sample)

    def __getitem__(self, index: Array) -> "Paths":
        """`index` is ascending."""
        if len(index) == len(self):
            return self
        return replace(
            self,
            rays=self.rays[index],
            sample=pick(self.sample, index),
            weight=pick(self.weight, index),
            travelled=pick(self.travelled, index),
            density=None if self.density is None else pick(self.density, index),
        )
