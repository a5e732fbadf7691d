"""A bounding volume hierarchy, for rays that go anywhere.

Read leaves.py and build.py, then traversal.py with packets.py, then instances.py.

May import: buffer, faces, rays, vectors, work.
"""
