"""Blender -> export -> Scene -> tracer -> tiles -> render result. Importing this needs no bpy."""
