"""The figures that only the paper has."""
