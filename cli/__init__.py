"""The `glintray` command. Only the commands that need Blender import bpy.

Read main.py, which names each command's module. scenes.py renders a course's file, and leaves
others to rendering.py and loading.py, with farm.py for a cluster. compare.py judges pictures, with
reports.py. models.py measures materials, with sweeps.py and figures.py for plots. images.py
separates pictures. rasters.py reads and writes those without Blender, and pictures.py with it.

May import: engine, operators, bpy.
"""
