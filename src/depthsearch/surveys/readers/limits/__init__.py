"""Readers of a finished survey's detection limits.

Start with `survey.SurveyReader`, which reads the files and matches their limits with stars and
models. One file is read by `curves` if it is a table, or by `maps` if it is an image, and both
return the records of `records`. `columns` interprets a table's limits and epochs, and `filters`
matches a file's filters with the scenario's.
"""
