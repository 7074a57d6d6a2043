"""Array kernels: NumPy in, NumPy out. No files, no configuration, no xarray."""
