"""Figures of a finished survey's single stars.

`limit_maps` draws detection limits on the sky, and `young_stars` draws mass limits and depth maps.
"""
