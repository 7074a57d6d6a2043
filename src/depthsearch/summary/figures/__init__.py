"""The figures of a whole sweep, drawn from summary.nc.

Start with `trends`, which plots the yield or the chance of the goal against the swept keys, from
the values that `swept_yields` arranges. `distributions` draws the probability of each count,
`breakdown` the yield by class of planet and the use of time, and `frequencies` the planets per star
that a finished survey implies.
"""
