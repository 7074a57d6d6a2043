"""Resume from an earlier result, after a user has edited the dataset or changed some keys.

This is the work behind `compute_depth` and `convolve_occurrence` in the Python interface. Start
reading at `resume.Resumption`, which decides what can be computed again, and warns of the rest.
`revising` holds the arithmetic that brings a selection's totals or a map's regions up to date.
"""
