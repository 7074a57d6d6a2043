"""A user's own phase function, contrast, noise or occurrence law, evaluated once into a table.

This happens before any job starts. From then on the key names the table, which the method's usual
readers take. So no job and no stored result ever runs a user's code.

Start reading at `tabulate`, which finds a sweep's functions and replaces them. `functions` loads
and calls a function, and words its faults. `sampling` chooses the points at which each kind of
function is evaluated, and writes its table. See docs/own-physics.md.
"""
