"""From pixels to camera samples, and from what those see back to pixels and passes.

Read tiles.py, camera_samples.py and film.py. adaptive.py decides how many samples a pixel gets,
with thin_detail.py, centre_rays.py and texture_probe.py. passes.py and catcher.py finish it.

May import: shading, prepared, edges, lights, geometry, sampling, scene, reflectance, intersect,
vectors, work.
"""
