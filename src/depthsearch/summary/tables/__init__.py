"""The sweep's results as tables and sentences.

Start with `results`, which turns summary.nc into a row for each scenario and writes table.csv;
`columns` lists its columns. `layout` arranges the rows for table.md and table.tex, `memo` makes one
compact table, `answer` puts the result into sentences, and `breakdown` splits the yield by class of
planet and the time by activity.
"""
