"""Translate another tool's input file into a configuration."""
