"""Choose the target stars and their integration times (the paper's sections 2 and 4).

Start with `selection.select_for_goal`, which is the paper's procedure: time every star for one flux
ratio, and choose the list with the greatest sum of the metric c_k. `metric` has the closed forms of
c_g and c_k. `selection.optimise_times` goes beyond the paper, and chooses stars and times together
with the optimiser in `allocation`. `merit` gives the value of observing a star, by the metrics or
by expected detections. `survey` holds the time budget and the other settings.
"""
