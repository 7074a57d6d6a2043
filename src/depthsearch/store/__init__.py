"""Results as labelled NetCDF files. Jobs use netCDF4 alone, since xarray is slow to import."""
