"""Engineering uncertainty: what the key `uncertain` does to the distribution of the count.

`values` turns each uncertain key's distribution into values to try. `effects` plans the survey
again at a few of them, and combines the keys' effects into one factor on the count.
"""
