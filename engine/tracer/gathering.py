"""The rendering equation's integral: light from the world, emitters and other surfaces."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .branching import Branching
from .direct import DirectLight
from .film import Film
from .intersect import RayKind
from .paths import Paths
from .reflectance import NONE, draw_cosine
from .sampling import Decision, Dice
from .stage import Stage
from .surface import Surface
from .vectors import Array, dot, largest, pick

# An emitter that can add less than this share, over `samples`, to a point is sampled more rarely.
_NEGLIGIBLE = 0.5
_FAINT = 0.25  # Of that: a sample that turns out to add less may go without its shadow ray.


class Gathering:
    """`diffuse` and `specular` are everywhere the factors in front of the two terms."""

    def __init__(self, stage: Stage, film: Film, dice: Dice, branching: Branching) -> None:
        self._stage, self._film, self._dice, self._branching = stage, film, dice, branching
        self._scene, self._settings = stage.scene, stage.scene.settings

    def gather(
        self, paths: Paths, surface: Surface, diffuse: Array, specular: Array, lamps: DirectLight
    ) -> Iterator[Paths]:
        """Aim at the lights, and yield the materials' own rays."""
        stage, chance, faint = self._stage, 1.0 * lamps.matters, None
        if not (stage.world_gives_light or self._settings.indirect_bounces):
            # Far from a lit window, its light is worth a ray only now and then.
            points = surface.points
            most = stage.emitters.most_light(points.position) * pick(stage.peaks, points.material)
            enough = largest(lamps.diffuse + stage.ambient) * (_NEGLIGIBLE / self._settings.samples)
            chance *= np.minimum(most / (enough + 1e-100), 1)
            faint = _FAINT * enough * largest(diffuse) * chance
        if (chance < 1).any():
            index = np.flatnonzero(self._dice.roll(paths, Decision.GATHER)[0] < chance)
            if not len(index):
                return
            paths = paths[index]
            paths = replace(paths, weight=paths.weight / pick(chance, index))
            surface = Surface(self._scene.materials, surface.points[index])
            diffuse, specular = pick(diffuse, index), pick(specular, index)
            faint = None if faint is None else pick(faint, index)
        light = DirectLight(stage, surface, paths, self._dice, self._film, (diffuse, specular))
        light.add_emitters_and_world(faint)
        self._film.add(paths, diffuse=diffuse * light.diffuse, specular=specular * light.specular)
        yield from self._scatter(paths, surface, diffuse, specular)

    def _scatter(
        self, paths: Paths, surface: Surface, diffuse: Array, specular: Array
    ) -> Iterator[Paths]:
        """One ray from the body and one from the highlight."""
        stage, groups, points = self._stage, surface.groups, surface.points
        always_noisy = stage.world_gives_light or self._settings.indirect_bounces > 0
        if always_noisy or not stage.emitters.can_be_sampled:
            self._film.note_sampled(paths, np.inf)
        paths = replace(paths, bounces=paths.bounces + 1)
        has_highlight = any(group.model is not NONE for group in groups)
        if has_highlight and 1 < paths.bounces <= self._settings.indirect_bounces:
            # Follow one of the two, or each bounce would double the rays.
            chance = np.clip(diffuse.max(axis=0) + 0.1, 0.1, 0.8)
            takes_body = self._dice.roll(paths, Decision.BODY_OR_LOBE)[0] < chance
            diffuse, specular = diffuse * takes_body / chance, specular * ~takes_body / (1 - chance)

        l = draw_cosine(surface.n, self._dice.roll(paths, Decision.BODY))
        density = np.maximum(dot(surface.n, l), 1e-100) / np.pi
        body = surface.join([group.body(group.toward(l)) for group in groups])
        scattered = replace(paths, kind=RayKind.DIFFUSE, density=density)
        yield self._branching.turn(
            scattered, points, "diffuse", "diffuse", l, diffuse * (body / density)
        )

        if has_highlight:
            l = surface.draw_lobe(self._dice.roll(paths, Decision.LOBE))
            views = [(group, group.toward(l)) for group in groups]
            density = surface.join([g.model.sampler.density(d, g.values) for g, d in views])
            lobe = surface.join([g.highlight(d) for g, d in views])
            # Where a smooth normal faces away from the viewer, a draw can be of no density at all.
            lobe = lobe * (density > 0) / np.maximum(density, 1e-100)
            scattered = replace(paths, kind=RayKind.GLOSSY, density=density)
            yield self._branching.turn(
                scattered, points, "specular", "specular", l, specular * lobe
            )
