"""Readers of known planets and their hosts, from the Exoplanet Archive, exoplanet.eu or a paper.

Start with `search.read_search`, which gathers a scenario's planets, instrument and calendar.
`table` reads the file of planets, and `quantities` lists the columns that such a file can have.
"""
