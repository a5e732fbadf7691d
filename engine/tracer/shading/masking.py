"""Surfaces that are not wholly there: alpha, backdrops, holdouts and shadow catchers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..geometry.surface import Surface
from ..intersect import RayKind
from ..lights.environment import radiance_of
from ..vectors import pick
from . import integrator
from .branching import pass_through
from .context import ShadingContext
from .mixtures import split_mixtures
from .paths import BEHIND, SHADED, SHARE, UNSHADED, Paths
from .transparency import passing


def apply(context: ShadingContext, paths: Paths, surface: Surface) -> tuple[Paths, list[Paths]]:
    """The paths with the throughput that is left to shade, and those that go on without that."""
    prepared, points, onward = context.prepared, surface.points, []
    through_glass = context.passes_glass(paths)
    if surface.uses(
        lambda each: not each.is_opaque or bool(each.culling) or (through_glass and each.has_glass)
    ):
        onward.append(pass_through(paths, surface, passing(surface, through_glass)))
        paths = replace(paths, throughput=paths.throughput * surface.values.alpha)
    if paths.kind == RayKind.CAMERA and prepared.has_backdrop:
        share = surface.values.backdrop
        _show_backdrop(context, replace(paths, throughput=paths.throughput * share))
        paths = replace(paths, throughput=paths.throughput * (1 - share))
    if paths.kind == RayKind.CAMERA and prepared.has_holdout:
        is_holdout = pick(prepared.geometry.is_holdout, points.owner)
        context.film.uncover(paths.sample, paths.throughput.mean(axis=0) * is_holdout)
        paths = replace(paths, throughput=paths.throughput * ~is_holdout)
    if paths.kind == RayKind.CAMERA and prepared.has_catcher:
        is_catcher = pick(prepared.geometry.is_catcher, points.owner)
        if len(index := np.flatnonzero(is_catcher)):
            onward += _catch_shadows(context, paths[index], surface[index])
            paths = replace(paths, throughput=paths.throughput * ~is_catcher)
    return paths, onward


def _show_backdrop(context: ShadingContext, paths: Paths) -> None:
    scene = context.prepared.scene
    if scene.settings.transparent_film:
        context.film.uncover(paths.sample, paths.throughput.mean(axis=0))
    else:
        radiance = radiance_of(scene.world, paths.rays.direction, paths.kind)
        context.film.add(paths, background=radiance)


def _catch_shadows(context: ShadingContext, paths: Paths, surface: Surface) -> Iterator[Paths]:
    """Fills the four passes that film/catcher.py makes the pixel from."""
    behind = radiance_of(context.prepared.scene.world, paths.rays.direction, RayKind.CAMERA)
    context.film.add(replace(paths, term=SHARE), background=np.ones((3, 1)))
    context.film.add(replace(paths, term=BEHIND), background=behind)
    for term in (SHADED, UNSHADED):
        for part in split_mixtures(replace(paths, term=term), surface):
            yield from integrator.shade(context, *part)
