"""Surfaces that are not wholly there: those with alpha, holdouts and shadow catchers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from . import catcher, integrator
from .branching import pass_through
from .context import Context
from .environment import radiance_of
from .intersect import RayKind
from .mixtures import split_mixtures
from .paths import Paths
from .shadows import MOST_LAYERS
from .surface import Surface
from .vectors import pick


def apply(context: Context, paths: Paths, surface: Surface) -> tuple[Paths, list[Paths]]:
    """The paths with the throughput that is left to shade, and those that go on without that."""
    stage, points, onward = context.stage, surface.points, []
    if surface.uses(lambda material: not material.is_opaque):
        if paths.layers < MOST_LAYERS:
            onward.append(pass_through(paths, surface))
        paths = replace(paths, weight=paths.weight * surface.values.alpha)
    if paths.kind == RayKind.CAMERA and stage.has_holdout:
        is_holdout = pick(stage.geometry.is_holdout, points.owner)
        context.film.uncover(paths.sample, paths.weight[0] * is_holdout)
        paths = replace(paths, weight=paths.weight * ~is_holdout)
    if paths.kind == RayKind.CAMERA and stage.has_catcher:
        is_catcher = pick(stage.geometry.is_catcher, points.owner)
        if len(index := np.flatnonzero(is_catcher)):
            onward += _catch_shadows(context, paths[index], surface[index])
            paths = replace(paths, weight=paths.weight * ~is_catcher)
    return paths, onward


def _catch_shadows(context: Context, paths: Paths, surface: Surface) -> Iterator[Paths]:
    """Fills the four passes that catcher.py makes the pixel from."""
    behind = radiance_of(context.stage.scene.world, paths.rays.direction, RayKind.CAMERA)
    context.film.add(replace(paths, term=catcher.SHARE), background=np.ones((3, 1)))
    context.film.add(replace(paths, term=catcher.BEHIND), background=behind)
    for term in (catcher.SHADED, catcher.UNSHADED):
        for part in split_mixtures(replace(paths, term=term), surface):
            yield from integrator.shade(context, *part)
