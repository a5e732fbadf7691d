"""Finds the pixels that may hold detail which their centre has missed: a wire, its shadow, a joint.

A pixel keeps its one sample only if nothing in it can change abruptly. That is decided from the
geometry and the textures, not from the colours around it, so no detail is too thin to be found.

Read finder.py first.
"""
