"""Judges another renderer's picture, and finds the usual mistakes that explain it.

Read verdict.py, which counts the pixels that differ. mistakes.py lists the mistakes, and student.py
with rays.py is a small tracer that can make them. evidence.py holds a picture against its own,
and diagnosis.py searches for the fewest mistakes that explain it, with zoom.py for the field of
view. The real tracer knows nothing of all this.

Pictures here are (height, width, RGB) in the levels of levels.py, bottom row first.

May import: tracer.
"""
