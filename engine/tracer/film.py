"""Collects what the paths of a batch of camera samples see."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from . import catcher, passes
from .environment import radiance_of
from .intersect import RayKind
from .lamps import Light
from .paths import Paths
from .scene import Scene
from .surface import Surface, Weights
from .vectors import Array


class Film:
    """Each pass as (channels, samples). Subclasses observe the tracer through `record_*`."""

    takes_joined_paths = True

    def __init__(self, scene: Scene, count: int, names: Iterable[str] = ()) -> None:
        self.scene = scene
        self.passes = {name: passes.empty(name, count) for name in passes.with_dependencies(names)}
        self.passes["combined"] = np.zeros((4, count))
        self.passes["combined"][3] = 1
        # The size of the sampled light in each sample, shadowed or not. It is 0 only in a sample
        # that no random number has touched, and infinite where the size is not known.
        self.sampled = np.zeros(count)
        self.has_large_tree = np.zeros(count, bool)
        self._has_data = np.zeros(count, bool)

    def add(self, paths: Paths, **terms: Array) -> None:
        """Add radiance, (3, N) or (3, 1), by the term of the sum that it is."""
        if terms and paths.term not in catcher.PASSES:
            first, *others = sorted(terms.values(), key=np.size)  # Constants add up for free.
            self._add("combined", paths, sum(others, first))
        for term, radiance in terms.items() if len(self.passes) > 1 else ():
            for name in self.passes.keys() & passes.destinations(paths, term):
                self._add(name, paths, radiance)

    def uncover(self, sample: Array, share: Array) -> None:
        """Make a share of some samples transparent."""
        self.passes["combined"][3][sample] -= share

    def note_sampled(self, paths: Paths, size: Array | float) -> None:
        self._accumulate(self.sampled, paths, np.broadcast_to(size, len(paths)))

    def restart_as_estimate(self, sample: Array) -> None:
        """Forget these samples, whose trees of rays were too large to finish."""
        for name in self.passes.keys() - passes.DATA_PASSES.keys():
            self.passes[name][:, sample] = 0
        self.passes["combined"][3][sample] = 1
        self.sampled[sample], self.has_large_tree[sample] = np.inf, True

    def record_escape(self, paths: Paths) -> None:
        """These paths have hit nothing."""
        if "denoising_normal" in self.passes and not paths.bounces:
            self._add_normal(paths, np.zeros((3, 1)), 1.0)
        if paths.kind == RayKind.CAMERA:
            # A transparent film hides the world from "combined", but not from these.
            hidden = ["denoising_albedo"] * self.scene.settings.transparent_film
            for name in self.passes.keys() & {"environment", *hidden}:
                radiance = radiance_of(self.scene.world, paths.rays.direction, paths.kind)
                self._add(name, paths, radiance)

    def record_surface(self, paths: Paths, surface: Surface) -> None:
        """These paths have hit it."""
        if paths.kind != RayKind.CAMERA:
            return
        if "mist" in self.passes:
            clearness = passes.clearness(self.scene, surface.points.position)
            self._add("mist", paths, clearness * surface.values.alpha)
        if names := self.passes.keys() & passes.DATA_PASSES.keys():
            is_solid = surface.values.alpha >= self.scene.settings.alpha_threshold
            first = np.flatnonzero(is_solid & ~self._has_data[paths.sample])
            self._has_data[paths.sample[first]] = True
            for name in names:
                values = passes.data(name, self.scene, surface)
                self.passes[name][:, paths.sample[first]] = values[..., first]

    def record_shading(self, paths: Paths, surface: Surface, weights: Weights) -> None:
        """The surface is about to be lit."""
        if paths.bounces or paths.term in catcher.PASSES:
            return
        if self.passes.keys() & passes.COLOR_PASSES:
            colors = passes.colors(paths, surface, weights)
            for name in self.passes.keys() & colors.keys():
                self._add(name, paths, colors[name])
        if "denoising_normal" in self.passes:
            normal = passes.denoising_normal(self.scene, surface, weights)
            self._add_normal(paths, normal, surface.body_share)

    def record_light(
        self, name: str, light: Light, body: Array, highlight: Array | None, visible: Array
    ) -> None:
        """One light has reached the surface that is being lit."""

    def _add_normal(self, paths: Paths, normal: Array, share: Array | float) -> None:
        grey = replace(paths, weight=paths.weight.mean(axis=0, keepdims=True) * share)
        self._add("denoising_normal", grey, normal)
        self._add("normal_weight", grey, np.ones((1, 1)))

    def _add(self, name: str, paths: Paths, radiance: Array) -> None:
        for channel, values in zip(self.passes[name], paths.weight * radiance, strict=False):
            self._accumulate(channel, paths, values)

    def _accumulate(self, totals: Array, paths: Paths, values: Array) -> None:
        if paths.kind != RayKind.CAMERA:  # Then several paths can have the same sample.
            if 8 * len(paths) < len(totals):
                np.add.at(totals, paths.sample, values)
            else:
                totals += np.bincount(paths.sample, values, len(totals))
        elif len(paths) == len(totals):
            totals += values
        else:
            totals[paths.sample] += values
