"""A reader for each format of file, which turns the file into text `Cells`.

Start with `read_cells` in `detect.py`, which tells the format from a file's content and calls its
reader. Each reader imports its library only when it is used.
"""
