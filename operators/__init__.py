"""What the buttons do.

Read registration.py for the list, then materials.py, which is typical. building.py makes objects
and nodes for the lessons and the importer.

May import: engine, bpy.
"""
