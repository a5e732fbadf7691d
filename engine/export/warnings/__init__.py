"""Says what cannot be drawn as the file asks, so that no picture is wrong in silence.

Read log.py, then unsupported.py for how a table of settings gives warnings, then ignored.py for the
tables.

May import: rna, tracer, bpy.
"""
