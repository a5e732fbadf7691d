"""The light that arrives at a surface: the Σ over lamps, and the integral over everything else.

Read direct.py, with responses.py for one light and shadows.py for what blocks it. That is all the
classic sum needs, but for gouraud.py. sized_lamps.py and many_lamps.py add lamps that have a size.
gathering.py, scattering.py and sources.py add the world, emissive meshes and bounced light.
occlusion.py dims the ambient light, and shadow_options.py lets materials and lamps change shadows.

May import: context, budget, vertices, paths, branching, absorption, transparency, prepared, lights,
geometry, sampling, scene, reflectance, intersect, vectors, work.
"""
