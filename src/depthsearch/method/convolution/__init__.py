"""Turn a depth of search into expected detections and their distribution (the paper's section 6).

Start with `detections.convolve`, which multiplies the depth by occurrence rates, bin by bin. For a
finished survey it also infers the planets per star from the number found. `targets` splits the same
count among the stars. `distribution` gives the probability of each count, and
`single_visit_spreads` computes how uncertain albedo and dust widen that distribution.
"""
