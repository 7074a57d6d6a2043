import numpy as np

from depthsearch.numerics.intervals import Intervals


def test_nearest_middles_are_those_of_a_search_of_every_interval():
    random = np.random.default_rng(0)
    for count in (0, 1, 2, 9):
        edges = np.sort(random.uniform(0, 100, 2 * count))
        gaps = Intervals(edges[::2], edges[1::2])
        lengths, wanted = np.geomspace(0.1, 120, 20), random.uniform(-5, 105, 30)
        for length, middles in zip(lengths, gaps.nearest_middles(lengths, wanted), strict=True):
            starts = gaps.nearest_starts(length, wanted - length / 2)
            if starts is None:
                assert np.isinf(middles).all()
            else:
                np.testing.assert_allclose(middles, starts + length / 2)
