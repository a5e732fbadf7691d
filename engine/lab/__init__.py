"""Measures, plots and explains the tracer's own models. NumPy only, never bpy."""
