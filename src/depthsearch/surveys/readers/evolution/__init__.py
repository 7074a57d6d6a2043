"""Evolutionary models, as their authors lay them out."""
