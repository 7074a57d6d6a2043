"""Read any file as columns with units. Nothing here knows what the columns are for.

Start with `table.py`: a reader opens a `Table`, finds the column of each `Quantity` (`columns.py`),
and converts it to a known unit (`measure.py`). `formats/` turns each file format into
the text `Cells` of `cells.py`, and `cell_values.py` parses those as numbers and dates. `checks.py`
warns of unused or inconsistent columns, `advice.py` tries each fix before it is suggested, and
`many_files.py` reads many files as one.
"""
