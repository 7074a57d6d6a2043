"""A coronagraph's curves, from built-in models, constants and files."""
