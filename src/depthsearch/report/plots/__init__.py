"""Figures, a function each, drawn from stored datasets in one style."""
