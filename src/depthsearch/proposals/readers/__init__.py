"""Readers of a proposal's files: `curves` for `contrast_curves`, and `candidates` for the stars."""
