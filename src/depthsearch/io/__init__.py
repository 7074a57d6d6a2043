"""Read input files, and store results.

`tables/` reads any file as columns with units, `datasets/` stores results as NetCDF, and
`configuration` reads a study's YAML file. Nothing here knows any astronomy.
"""
