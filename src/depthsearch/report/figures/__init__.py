"""Matplotlib helpers that all figures share.

Start with `style.render`, which draws a figure in the house style and saves it reproducibly.
`panels` lays swept values out as a grid of panels. These modules import Matplotlib, which is slow,
so job declarations must not import them.
"""
