"""The depsgraph's objects as placed meshes and lamps.

Read instances.py, which walks them, then meshes.py.

May import: lamps, rna, warnings, tracer, bpy.
"""
