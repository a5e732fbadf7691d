"""Imports the scene files of graphics courses, and exports a Blender scene as one.

Read course_import.py, then course_export.py. The formats are in engine/formats/course/.

May import: building, engine, bpy.
"""
