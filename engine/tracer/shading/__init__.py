"""The light that a batch of camera rays sees.

Read integrator.py, which is the equation, then direct.py and shadows.py for its lamps. Then
paths.py, branching.py and wavefront.py, which stand in for its recursion. The rest stand aside from
the classic sum: gathering.py and sources.py (light from the world, emitters and bounces),
masking.py (alpha, holdouts, shadow catchers), mixtures.py, and pruning.py (Russian roulette).

May import: prepared, lights, geometry, textures, sampling, scene, reflectance, intersect, vectors,
work.
"""
