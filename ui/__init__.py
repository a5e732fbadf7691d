"""Panels, menus and the viewport's overlay. They only draw; operators/ does the work.

Read common.py, then render.py and material.py. stock.py adopts Blender's own panels.

May import: operators, engine, bpy.
"""
