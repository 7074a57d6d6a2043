"""The page's sections on the best design, with its sliders, and on the front.

`sections.py` prepares the data, which the HTML and JavaScript files beside it show.
"""
