"""The search for the cheapest design that meets a goal, or for the best one within a budget.

Start with `optimum.search_scenario`. The steps are:

1. `space` takes Sobol samples of the varied keys, and `trials` runs each sample for real.
2. `fit` fits a quadratic to the logarithm of the count.
3. `solver` finds the best design on that fit, at the prices of `cost`.
4. `optimum` runs that design for real, corrects the fit, and repeats.

`checks` refuses a bad search before any job starts, and `steps` turns the search into jobs.
A *design* here is a value for each varied key, and a *point* is a design's place in the unit cube.
"""
