"""Trade studies: how the expected count of planets depends on the configuration's keys.

There are three. `requirements.py` finds the value of each swept key at which a goal is reached.
`sensitivity.py` finds each key's exponent, d ln(count)/d ln(key). `comparison.py` splits the
difference between two scenarios among their keys, and gives the range of the ratio of their counts.
Start with the one that you need; `steps.py` turns the first two into jobs.

"The count" is what a goal refers to: a scenario's spectra if it takes any, or else its detections
in `yield_region`, or else all its detections.
"""
