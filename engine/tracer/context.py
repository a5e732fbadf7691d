"""What every step of shading needs beside the paths and the surface in hand."""

from dataclasses import dataclass

from .film import Film
from .sampling import Dice
from .stage import Stage


@dataclass(frozen=True)
class Context:
    """The same for one batch of camera samples, to the end of their paths."""

    stage: Stage
    film: Film
    dice: Dice
    roulette_below: float = 0.0  # Russian roulette starts below this throughput.
