"""The scene files of graphics courses: `.test` and NFF -> the tracer's Scene, and back to `.test`.

Read course.py, which is what both formats come to, then dot_test.py and nff.py, which parse them
with the help of statements.py. polygons.py cuts NFF's shapes into triangles, and matrices.py takes
transforms apart. reading.py opens a file. writing.py writes one, with the lamps and materials that
nearest.py finds.

May import: text, tracer.
"""

from .course import Course
from .reading import HIGHLIGHTS, SUFFIXES, load_course, read_course

__all__ = ["HIGHLIGHTS", "SUFFIXES", "Course", "load_course", "read_course"]
