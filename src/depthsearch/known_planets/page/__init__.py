"""The page's two sections on known planets: their chances by date, and the programme of visits.

`data.py` makes the data of both. Each section has an HTML template, and a script that fills it in.
"""
