"""Blender's images as the tracer's arrays.

Read cache.py, then files.py for sequences, movies and tiles, then color_spaces.py.

May import: warnings, tracer, bpy.
"""
