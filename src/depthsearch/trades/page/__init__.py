"""The page's sections on requirements and sensitivity.

`sections.py` prepares the data, which the HTML and JavaScript files beside it show.
"""
