"""Follows a batch of camera samples from surface to surface, until every path has ended.

Recursion would handle one ray at a time. Here the paths wait in a queue instead, and each step
intersects and shades a whole batch of them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from . import integrator, masking, sources
from .context import Context
from .intersect import MISS, RayKind
from .mixtures import split_mixtures
from .paths import Paths, Queue
from .points import Points
from .pruning import BRANCHED_ROULETTE, SAMPLED_ROULETTE, FanoutLimit, Limit, TreeLimit
from .surface import Surface
from .work import Steps

_LEAST_JOINED = 4096  # However few the camera samples, their paths are joined up to this many.


def trace(context: Context, camera_paths: Paths, is_large_tree: bool = False) -> Steps[None]:
    """Exact sums stay exact unless a sample's tree of rays is large; see pruning.py."""
    stage, film = context.stage, context.film
    if stage.is_noisy or stage.scene.settings.indirect_bounces:
        context = replace(context, roulette_below=SAMPLED_ROULETTE * stage.is_noisy)
        yield from _follow(context, camera_paths, FanoutLimit(context))
        return
    if not is_large_tree:
        limit = TreeLimit(len(camera_paths))
        yield from _follow(context, camera_paths, limit)
        camera_paths = camera_paths[limit.exceeded]
    if len(camera_paths):
        film.restart_as_estimate(camera_paths.sample)
        context = replace(context, roulette_below=BRANCHED_ROULETTE)
        yield from _follow(context, camera_paths, FanoutLimit(context))


def _follow(context: Context, camera_paths: Paths, limit: Limit) -> Steps[None]:
    queue = Queue(max(len(camera_paths), _LEAST_JOINED) * context.film.takes_joined_paths)
    queue.push(camera_paths)
    while queue:
        for paths in limit.advance(queue.pop(), lambda each: _advance(context, each)):
            queue.push(paths)
        yield


def _advance(context: Context, paths: Paths) -> Iterator[Paths]:
    """Take the paths to their next surface, and yield those that go on from there."""
    paths, surface = _intersect(context, paths)
    if surface is None:
        return
    context.film.record_surface(paths, surface)
    paths, onward = masking.apply(context, paths, surface)
    yield from onward
    if surface.uses(lambda material: material.emits):
        sources.see_emitter(context, paths, surface.points, integrator.emission(surface))
    if not _only_seeks_light(context, paths):
        for part in split_mixtures(paths, surface):
            yield from integrator.shade(context, *part)


def _intersect(context: Context, paths: Paths) -> tuple[Paths, Surface | None]:
    """The paths that hit a surface, and that surface. The others see the world."""
    stage = context.stage
    stage.counts.add(paths.kind, len(paths))
    is_camera = paths.kind == RayKind.CAMERA
    intersector = stage.camera if is_camera else stage.caster.scattered(paths.sees)
    if _only_seeks_light(context, paths):
        if not (stage.emitters.exist or stage.has_alpha):  # Then any hit is as good as the first.
            sources.see_world(context, paths[np.flatnonzero(~intersector.occluded(paths.rays))])
            return paths, None
        if not stage.world_gives_light:
            paths = paths[np.flatnonzero(stage.emitters.may_meet(paths.rays))]

    hits = intersector.closest(paths.rays)
    if not paths.bounces:
        sources.see_lamps(context, paths, hits)
    sources.see_world(context, paths[np.flatnonzero(hits.triangle == MISS)])
    hit = np.flatnonzero(hits.triangle != MISS)
    if not len(hit):
        return paths, None
    paths, hits = paths[hit], hits if len(hit) == len(paths) else hits[hit]
    points = Points.hit_by(stage.geometry, paths.rays, hits, paths.kind)
    return paths, Surface(stage.scene.materials, points)


def _only_seeks_light(context: Context, paths: Paths) -> bool:
    """Past the last bounce, a path can find an emitter or the world, but lights nothing."""
    return paths.bounces > context.stage.scene.settings.indirect_bounces
