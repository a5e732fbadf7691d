"""Panels and menus: layout only.

Read common.py, then render.py and material.py. stock.py adopts Blender's own panels.

May import: operators, engine, bpy.
"""
