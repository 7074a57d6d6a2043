"""When, and for how long, to image planets that radial velocities have already found.

`readers` reads a table of planets, `orbits` draws each planet's orbit from its errors, and `search`
times every draw with the instrument. Start reading at `chances.chances_by_date`, which gives each
planet's chance of detection on each date. `programme.make_programme` chooses the visits that image
the most planets within a time budget. See docs/roman.md.

To add a column, declare a labelled field in `results`, and fill it in `chances` or `programme`.
The datasets, the CSV files and the page all take their headings from that declaration.
"""
