"""Generic builders of tables, figures and the results page, which every capability uses.

Nothing here knows a particular result. Start with `columns`, which turns a declared output quantity
into a column of a table. `captions` words swept keys and numbers, and `layout` chooses the
scenarios and the colour range to show. `tables`, `figures` and `page` hold the helpers for those
three kinds of output.
"""
