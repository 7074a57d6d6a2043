from itertools import product

import numpy as np
import pytest

from depthsearch.numerics.knapsack import NO_OPTION, Options, best_options


@pytest.mark.parametrize("seed", range(10))
def test_the_best_options_are_those_of_an_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    stars = [Options(random.random(3), random.integers(0, 14, 3).astype(float)) for _ in range(4)]

    def sums(picks):
        taken = [(star, at) for star, at in zip(stars, picks, strict=True) if at != NO_OPTION]
        return sum(star.value[at] for star, at in taken), sum(star.cells[at] for star, at in taken)

    every = map(sums, product([NO_OPTION, 0, 1, 2], repeat=len(stars)))
    most = max(value for value, cells in every if cells <= 11)
    total, picks = best_options(stars, 11)
    value, cells = sums(picks)
    assert total == pytest.approx(most) == value and cells <= 11
