"""A finished survey's detection limits."""
