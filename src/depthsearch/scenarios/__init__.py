"""Scenarios and sweeps: the capabilities' keys assembled, given values, and varied.

Start with `scenario`, which holds one value for every key, and `sweep`, which varies some of them.
`load` turns a configuration's plain data into a sweep and back. `dependencies` works out which keys
each stage uses.
"""
