"""Blender -> export -> Scene -> tracer -> tiles -> render result. Importing this needs no bpy.

Read render_engine.py, the class that Blender calls. It forwards to final.py for F12 and to
viewport.py; both get a Scene from export/ and pixels from tracer/.

May import: bpy.
"""
