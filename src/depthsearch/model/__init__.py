"""Stars, instruments and planet populations, built on the kernels. No files."""
