"""Panels and menus: layout only."""
