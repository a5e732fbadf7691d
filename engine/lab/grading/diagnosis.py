"""Finds the fewest mistakes that explain a picture, by rendering them and looking.

Only a fixed sample of the pixels is rendered, so what one picture has asked for serves the next.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...tracer import Scene
from ...tracer.vectors import Array, Color
from .levels import to_levels
from .mistakes import Habits, Mistake, usual_mistakes, wrong_field_of_view
from .student import Student
from .zoom import likeliest_zoom

_SAMPLE = 20_000
_LEAST_LEVELS = 2  # Rounding alone makes one.
_LEAST_EVIDENCE = 5  # Pixels of the sample.
_MOST = 0.6  # The share that counts as most.
_MOST_AT_ONCE = 4
_BEAM = 3  # So many of the best single mistakes are tried with every other.

Suspects = tuple[Mistake, ...]


@dataclass(frozen=True)
class Finding:
    name: str
    text: str
    pixels: int  # About how many of the whole picture's it accounts for.
    pixel: tuple[int, int]  # Where it shows well.
    alike: tuple[str, ...] = ()  # Other mistakes that this scene cannot tell from it.


class Diagnostician:
    def __init__(
        self,
        scene: Scene,
        reference: Array,
        has_gamma: bool,
        levels: float,
        emission: Sequence[Color] = (),
    ) -> None:
        self.scene, self.reference, self.has_gamma = scene, reference, has_gamma
        self.levels = max(levels, _LEAST_LEVELS)
        self.mistakes = usual_mistakes(scene, has_gamma)
        height, width, _ = reference.shape
        chosen = np.sort(np.random.default_rng(0).permutation(height * width)[:_SAMPLE])
        self.pixels = np.array(np.divmod(chosen, width)[::-1])
        self.pixels_a_sample = height * width / len(chosen)
        self._student = Student(scene, self.pixels, emission)
        self._linear = lru_cache(maxsize=512)(self._render)
        x, y = self.pixels
        # The student has no Fresnel glass, sampled light or microfacets. Where the scene shows
        # those, even a student without mistakes is wrong, and nothing can be learned.
        self.is_known = np.abs(self.picture(Habits()) - reference[y, x]).max(axis=1) <= self.levels

    def diagnose(self, picture: Array, is_edge: Array) -> list[Finding]:
        """The weightiest first."""
        return _Case(self, picture, is_edge).findings()

    def picture(self, habits: Habits, is_all_acne: bool = False) -> Array:
        """(P, 3) levels, before the file's rows, columns and channels are put in order."""
        traced = replace(habits, has_acne=False, gamma=None, wraps=False)
        traced = replace(traced, flips_rows=False, flips_columns=False, swaps_channels=False)
        linear = self._linear(traced, is_all_acne)
        has_gamma = self.has_gamma if habits.gamma is None else habits.gamma == "sRGB"
        if isinstance(habits.gamma, float):
            linear = np.maximum(linear, 0) ** (1 / habits.gamma)
        levels = to_levels(linear, has_gamma)
        return (
            np.where(linear > 1, np.floor(linear * 255) % 256, levels) if habits.wraps else levels
        )

    def _render(self, habits: Habits, is_all_acne: bool) -> Array:
        return self._student.render(habits, is_all_acne).T.clip(-1e6, 1e6).astype(np.float32)


class _Case:
    """The search for one picture."""

    def __init__(self, doctor: Diagnostician, picture: Array, is_edge: Array) -> None:
        self._doctor, self._picture, self._levels = doctor, picture, doctor.levels
        self._is_plain = ~is_edge[doctor.pixels[1], doctor.pixels[0]]
        self._errors: dict[Habits, Array] = {}
        self._pits_by_layout: dict[Habits, Array] = {}

    def findings(self) -> list[Finding]:
        mistakes = self._doctor.mistakes
        suspects = self._search(mistakes)
        if self._count(suspects) > _LEAST_EVIDENCE and (zooms := self._measured_zooms()):
            suspects = min(suspects, self._search([*mistakes, *zooms]), key=self._cost)
        # One that is only better than nothing is dropped, which may leave the others in doubt too.
        while doubtful := [each for each in suspects if not self._is_proved(each, suspects)]:
            suspects = _without(suspects, min(doubtful, key=lambda e: self._gain(e, suspects)))
        found = [self._finding(each, suspects) for each in suspects]
        return sorted(found, key=lambda each: -each.pixels)

    def _search(self, mistakes: list[Mistake]) -> Suspects:
        """One mistake can hide another, so several first guesses are followed."""
        by_name: dict[str, Suspects] = {}
        for alone in sorted(_extended((), mistakes), key=self._cost):
            by_name.setdefault(alone[0].name, alone)
        best: Suspects = ()
        beam = list(by_name.values())[:_BEAM]
        while beam and self._cost(beam[0]) < self._cost(best):
            best = beam[0]
            if len(best) == _MOST_AT_ONCE or self._count(best) < _LEAST_EVIDENCE:
                break
            longer = [each for suspects in beam for each in _extended(suspects, mistakes)]
            beam = sorted(longer, key=self._cost)[:1]
        for each in best:  # In this company, another form or mistake may fit better, or none.
            rest = _without(best, each)
            best = min(best, rest, *_extended(rest, mistakes), key=self._cost)
        return best

    def _measured_zooms(self) -> list[Mistake]:
        """An angle that is simply another one, as it is and rounded to whole degrees."""
        doctor = self._doctor
        if doctor.scene.camera.kind != "PERSPECTIVE":
            return []
        pixels = doctor.pixels[:, ::4]
        layouts = (
            Habits(flips_rows=a, flips_columns=b) for a in (False, True) for b in (False, True)
        )
        zoom, _ = max(
            (
                likeliest_zoom(doctor.reference, pixels, self._seen(each, pixels))
                for each in layouts
            ),
            key=lambda fit: fit[1],
        )
        if abs(zoom - 1) * max(doctor.reference.shape) < 1:
            return []
        top = doctor.scene.camera.window[3]
        right, found = (2 * np.degrees(np.arctan(top * each)) for each in (1, zoom))
        return [
            wrong_field_of_view(
                f"it is about {angle:.3g}° high, not {right:.3g}°",
                (float(np.tan(np.radians(angle) / 2) / top),) * 2,
            )
            for angle in (np.clip(round(found), 1, 179), found)
        ]

    def _seen(self, habits: Habits, pixels: Array) -> Array:
        """Their picture at (2, P) pixels of the frame, if they save it with these habits."""
        flips = habits.flips_rows, habits.flips_columns, habits.swaps_channels
        picture = np.flip(self._picture, tuple(np.flatnonzero(flips).tolist()))
        x, y = pixels
        return picture[y.clip(0, picture.shape[0] - 1), x.clip(0, picture.shape[1] - 1)]

    def _error(self, suspects: Suspects) -> Array:
        """(P,) by how many levels their picture differs from one with these mistakes."""
        habits = Habits(**dict(pair for each in suspects for pair in each.habits))
        if habits not in self._errors:
            ours, theirs = self._doctor.picture(habits), self._seen(habits, self._doctor.pixels)
            error = _greatest(np.abs(ours - theirs))
            if habits.has_acne:
                error[self._is_speck(habits, ours, theirs)] = _LEAST_LEVELS
            self._errors[habits] = error * self._doctor.is_known
        return self._errors[habits]

    def _is_speck(self, habits: Habits, ours: Array, theirs: Array) -> Array:
        """Rounding decides where acne falls, so it cannot be rendered. But a speck is darker than
        it should be, no darker than full acne, and lies in a pit, where an edge is a step.
        """
        darkest, levels = self._doctor.picture(habits, is_all_acne=True), self._levels
        is_dimmed = (_greatest(theirs - ours) <= levels) & (_greatest(darkest - theirs) <= levels)
        lack = (ours - theirs).sum(axis=1)
        return is_dimmed & (_greatest(ours - theirs) > levels) & (self._pits(habits) > lack / 2)

    def _pits(self, habits: Habits) -> Array:
        """(P,) how much brighter their picture is on both sides of a pixel, along some line."""
        layout = Habits(flips_rows=habits.flips_rows, flips_columns=habits.flips_columns)
        if layout not in self._pits_by_layout:
            pixels, lines = (
                self._doctor.pixels,
                np.array([[1, 0], [0, 1], [1, 1], [1, -1]])[..., None],
            )

            def bank(way: Array) -> Array:
                return np.max(
                    [self._seen(layout, pixels + way * n).sum(axis=1) for n in (1, 2, 3)], 0
                )

            rim = np.max([np.minimum(bank(way), bank(-way)) for way in lines], axis=0)
            self._pits_by_layout[layout] = rim - self._seen(layout, pixels).sum(axis=1)
        return self._pits_by_layout[layout]

    def _cost(self, suspects: Suspects) -> float:
        """Coming nearer counts too, so that one of two mistakes is worth more than none."""
        error = self._error(suspects)
        misfit = np.log2(np.maximum(error, 1)).sum() + 2 * np.count_nonzero(error > self._levels)
        return float(misfit) + 2 * _LEAST_EVIDENCE * len(suspects)

    def _count(self, suspects: Suspects) -> int:
        return int(np.count_nonzero(self._error(suspects) > self._levels))

    def _gain(self, mistake: Mistake, suspects: Suspects) -> int:
        return self._count(_without(suspects, mistake)) - self._count(suspects)

    def _is_proved(self, mistake: Mistake, suspects: Suspects) -> bool:
        """It must get most of the pixels right that it changes."""
        before, after = self._error(_without(suspects, mistake)), self._error(suspects)
        was_right, is_right = before <= self._levels, after <= self._levels
        changes, least = (np.abs(after - before) > self._levels) | (is_right != was_right), 1
        if mistake.name == "shadow_acne":
            # It changes only what it gets right, so it must explain most of what is left.
            changes, least = ~was_right, 4
        gain = self._gain(mistake, suspects)
        by_chance = self._count(suspects) / 10  # Of many wrong pixels, some suit any mistake.
        return gain >= max(least * _LEAST_EVIDENCE, by_chance) and is_right[changes].mean() > _MOST

    def _finding(self, mistake: Mistake, suspects: Suspects) -> Finding:
        doctor, rest = self._doctor, _without(suspects, mistake)
        shows = self._error(rest) * (self._error(suspects) <= self._levels)
        in_the_open = shows * self._is_plain
        x, y = doctor.pixels[
            :, (in_the_open if in_the_open.max() > self._levels else shows).argmax()
        ]
        near = self._cost(suspects) + 2 * _LEAST_EVIDENCE
        others = (each for each in doctor.mistakes if each.name != mistake.name)
        alike = {e[-1].name: None for e in _extended(rest, others) if self._cost(e) <= near}
        pixels = round(self._gain(mistake, suspects) * doctor.pixels_a_sample)
        return Finding(mistake.name, mistake.text, pixels, (int(x), int(y)), tuple(alike))


def _greatest(rgb: Array) -> Array:
    """Of (P, 3). `max` is many times slower along so short an axis."""
    return np.maximum(np.maximum(rgb[:, 0], rgb[:, 1]), rgb[:, 2])


def _without(suspects: Suspects, mistake: Mistake) -> Suspects:
    return tuple(each for each in suspects if each != mistake)


def _extended(suspects: Suspects, mistakes: Iterable[Mistake]) -> list[Suspects]:
    """With one more, which is about none of the same habits."""
    taken = {name for each in suspects for name, _ in each.habits}
    return [(*suspects, each) for each in mistakes if taken.isdisjoint(dict(each.habits))]
