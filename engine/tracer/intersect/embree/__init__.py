"""The Embree library that comes with Blender, in place of our own BVH.

Read intersector.py. library.py holds the calls into Embree.

May import: buffer, rays, vectors, work.
"""
