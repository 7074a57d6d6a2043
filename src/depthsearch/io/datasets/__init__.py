"""Results as labelled NetCDF files, with a record of how they were made.

Start with `variables`, which turns a typed result into named arrays. `layout` fits many scenarios
into one dataset, and `netcdf` writes and reads it. Jobs use netCDF4 alone, because xarray is slow
to import; `labelled` and `recorded` give users the same data in xarray.
"""
