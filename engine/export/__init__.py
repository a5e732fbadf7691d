"""Depsgraph -> one immutable Scene of plain arrays. Nothing in a Scene refers back to Blender."""
