"""Finished surveys: given limits, masses, and the frequency of planets."""
