"""Writers of tables.

`formats` renders a table for readers (a `Block`) as Markdown or LaTeX, and escapes users' text for
each format; start there. `lists` streams long CSV files that have many rows per scenario.
"""
