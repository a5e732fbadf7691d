"""How paths go on from a surface, and which of them are too faint to."""

from dataclasses import replace

import numpy as np

from .film import Film
from .paths import Paths
from .points import Points
from .sampling import Decision, Dice, scramble
from .surface import Surface
from .vectors import Array, pick

# A mirror or glass ray worth less than this is dropped, or glass would double its rays forever.
FAINTEST = 1e-5
# Where light is sampled anyway, paths worth less than this play for their lives.
_ROULETTE = 0.05

_TURNS = ("alpha", "mirror", "spike", "reflection", "refraction", "diffuse", "specular")


def _after(turn: str, history: Array) -> Array:
    return scramble(history + np.uint32(1 + _TURNS.index(turn)))


class Branching:
    def __init__(self, film: Film, dice: Dice, plays_roulette: bool) -> None:
        self._film, self._dice, self._plays_roulette = film, dice, plays_roulette

    def turn(
        self, paths: Paths, points: Points, turn: str, term: str, direction: Array, factor: Array
    ) -> Paths:
        """The paths that go on in a new direction, worth `factor` times as much."""
        is_scattered = paths.density is not None
        weight = paths.weight * factor
        strength = weight.max(axis=0)
        if self._plays_roulette and paths.generation > 1:
            # Russian roulette: most faint paths end here, and the others make up for them.
            chance = np.clip(strength / _ROULETTE, 1e-100, 1)
            self._film.note_sampled(paths, np.where((chance < 1) & (strength > 0), np.inf, 0))
            weight = weight / chance
            strength = strength * (
                self._dice.roll(paths, Decision.ROULETTE + _TURNS.index(turn))[0] < chance
            )
        index = np.flatnonzero(strength > (0 if is_scattered else FAINTEST))
        far = np.full(len(index), np.inf)
        return replace(
            paths,
            rays=points.rays(index, pick(direction, index), far, through=turn == "refraction"),
            sample=pick(paths.sample, index),
            weight=pick(weight, index),
            travelled=pick(paths.travelled + points.hits.t, index) * (not is_scattered),
            density=None if paths.density is None else pick(paths.density, index),
            term=paths.term or term,
            history=_after(turn, pick(paths.history, index)),
        )

    def pass_through(self, paths: Paths, surface: Surface) -> Paths:
        """The share 1 − alpha goes on as if the surface were not there."""
        weight, t = paths.weight * (1 - surface.values.alpha), surface.points.hits.t
        index = np.flatnonzero(weight.max(axis=0) > FAINTEST)
        onward = replace(paths, weight=weight, travelled=paths.travelled + t)[index]
        # Along the very same line, which the camera's grid relies on.
        step = pick(t + surface.points.step_through, index)
        rays = replace(onward.rays, origin=onward.rays.at(step), far=onward.rays.far - step)
        history = _after("alpha", onward.history)
        return replace(onward, rays=rays, layers=paths.layers + 1, history=history)
