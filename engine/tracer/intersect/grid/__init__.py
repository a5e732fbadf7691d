"""Projected grids, for rays that share a point or a direction.

Read projected_faces.py, cells.py, splits.py and strips.py, which build one; then traversal.py and
prefilter.py, which answer rays; then instances.py.

May import: buffer, faces, projection, rays, vectors, work.
"""
