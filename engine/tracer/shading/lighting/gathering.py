"""The rendering equation's integral: light from the world, emitters and other surfaces."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...geometry.surface import Surface, Weights
from ...reflectance import NONE, draw_cosine
from ...sampling.sampler import Dimension
from ...vectors import Array, dot, largest, pick
from ..branching import spawn
from ..context import ShadingContext
from ..paths import Lobe, Paths
from .direct import DirectLight

# An emitter that can add less than this share, over `samples`, to a point is sampled more rarely.
_NEGLIGIBLE = 0.5
_FAINT = 0.25  # A sample that adds less than this share of that may go without its shadow ray.


def gather(
    context: ShadingContext, paths: Paths, surface: Surface, weights: Weights, lamps: DirectLight
) -> Iterator[Paths]:
    """Sample the sources of light directly, and yield the rays that the materials scatter."""
    if not lamps.is_needed.any():
        return
    # Noted before any random choice, so that whether a sample is an estimate is not itself random.
    context.film.record_estimate(paths, 1e-30 * lamps.is_needed)
    chance, faint = _chance_of_gathering(context, surface, weights, lamps)
    if (chance < 1).any():  # Russian roulette.
        index = np.flatnonzero(context.sampler.next_2d(paths, Dimension.GATHER)[0] < chance)
        if not len(index):
            return
        paths, surface = paths[index], surface[index]
        paths = replace(paths, throughput=paths.throughput / pick(chance, index))
        weights = Weights(*(pick(each, index) for each in weights))
        faint = None if faint is None else pick(faint, index)
    light = DirectLight(context, paths, surface, weights)
    light.add_emitters_and_world(faint)
    context.film.add(
        paths, diffuse=weights.diffuse * light.diffuse, specular=weights.specular * light.specular
    )
    yield from _scatter(context, paths, surface, weights)


def _chance_of_gathering(
    context: ShadingContext, surface: Surface, weights: Weights, lamps: DirectLight
) -> tuple[Array, Array | None]:
    """Beside a bright lamp, a far emitter is worth a ray only now and then.

    Also gives the light below which a sample of it is not always worth a shadow ray.
    """
    prepared, settings, points = context.prepared, context.prepared.scene.settings, surface.points
    if prepared.world_gives_light or settings.indirect_bounces:
        return 1.0 * lamps.is_needed, None
    most = prepared.emitters.most_light(points.position) * pick(prepared.peaks, points.material)
    enough = largest(lamps.diffuse + prepared.ambient) * (_NEGLIGIBLE / settings.samples)
    chance = lamps.is_needed * np.minimum(most / (enough + 1e-100), 1)
    return chance, _FAINT * enough * largest(weights.diffuse) * chance


def _scatter(
    context: ShadingContext, paths: Paths, surface: Surface, weights: Weights
) -> Iterator[Paths]:
    """One ray from the body and one from the highlight."""
    prepared, groups, (diffuse, specular) = context.prepared, surface.groups, weights
    most_bounces = prepared.scene.settings.indirect_bounces
    if prepared.world_gives_light or most_bounces or not prepared.emitters.can_be_sampled:
        context.film.record_estimate(paths, np.inf)

    def draw(dimension: Dimension) -> Array:
        return context.sampler.next_2d(replace(paths, bounces=paths.bounces + 1), dimension)

    has_highlight = any(group.model is not NONE for group in groups)
    if has_highlight and 0 < paths.bounces < most_bounces:
        # Follow one of the two, or each bounce would double the rays.
        chance = np.clip(diffuse.max(axis=0) + 0.1, 0.1, 0.8)
        takes_body = draw(Dimension.BODY_OR_LOBE)[0] < chance
        diffuse, specular = diffuse * takes_body / chance, specular * ~takes_body / (1 - chance)

    l = draw_cosine(surface.n, draw(Dimension.BODY))
    density = np.maximum(dot(surface.n, l), 1e-100) / np.pi
    body = surface.join([group.body(group.toward(l)) for group in groups])
    yield spawn(context, paths, surface, Lobe.DIFFUSE, l, diffuse * (body / density), density)

    if has_highlight:
        l = surface.draw_lobe(draw(Dimension.LOBE))
        views = [(group, group.toward(l)) for group in groups]
        density = surface.join([g.model.sampler.density(d, g.values) for g, d in views])
        lobe = surface.join([g.highlight(d) for g, d in views])
        # Where a smooth normal faces away from the viewer, a draw can be of no density at all.
        lobe = lobe * (density > 0) / np.maximum(density, 1e-100)
        yield spawn(context, paths, surface, Lobe.SPECULAR, l, specular * lobe, density)
