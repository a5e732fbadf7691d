"""The `glintray` command. Only the commands that need Blender import bpy."""
