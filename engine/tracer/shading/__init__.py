"""The light that a batch of camera rays sees.

Read integrator.py, which is the equation, then lighting/ for its sum over lamps. Then paths.py,
branching.py and wavefront.py, which stand in for its recursion. The rest stand aside from the
classic sum: masking.py (alpha, holdouts, shadow catchers), mixtures.py and pruning.py (roulette);
budget.py and vertices.py say which hits sample which light. transparency.py, absorption.py,
rough_glass.py and probes.py are for what some of Blender's nodes need, rough_mirror.py blurs a
mirror, and caustics.py is for mirrors in bounced light.

May import: prepared, lights, geometry, textures, sampling, scene, reflectance, intersect, vectors,
work.
"""
