"""How keys, kinds of study and results are declared. The capabilities hold the declarations.

`declaration` has `Key`, and `uses` the terms in which a key says when it matters. `values` has the
types that keys take, `units` the spellings of units, and `results` the declaration of an output
quantity. `scenarios` assembles the keys.
"""
