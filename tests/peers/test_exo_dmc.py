"""Maps from Exo-DMC's own example of mass limits."""

import numpy as np
import pytest

from benchmarks import exo_dmc
from depthsearch import run_scenario

pytestmark = pytest.mark.peers
DISTANCE, BATCHES, ORBITS = 20.0, 10, 4000


def test_it_agrees_below_the_worst_limit_and_repeats_a_row_above_it(inputs, write):
    path = inputs / "limits" / "detlim.dat"
    separation, limit = np.loadtxt(path, skiprows=1).T
    found = run_scenario(
        light="thermal",
        limits=path,
        catalog=write("star.csv", f"name,distance_pc,type\nA,{DISTANCE},G\n"),
        eccentricity="gaussian",
        mass_jupiter=[1, 20],
        mass_bins=1000,  # it takes points where we take a bin's mean, so the bins are narrow
        sma_au=[1, 500],
        sma_bins=400,
    )
    ours = found.depth.sum("spectral_type")[::25, ::10]
    np.random.seed(3)  # noqa: NPY002 (Exo-DMC draws from the global generator)
    grid = exo_dmc.log_grid(ours.sma.values, ours.mass.values) | {"ngen": ORBITS}
    maps = [exo_dmc.detection_map(DISTANCE, separation, limit, **grid) for _ in range(BATCHES)]
    theirs, below, ours = np.mean(maps, axis=0).T, ours.mass.values < limit.max(), ours.values

    # It also ignores a point at which just one of a batch's orbits is detected.
    error = np.sqrt(ours * (1 - ours) / (BATCHES * ORBITS)) + 1 / ORBITS
    assert np.max(np.abs(theirs - ours)[below] / error[below]) < 4 and ours[below].max() > 0.9
    assert (theirs[~below] == theirs[below][-1]).all()
    shortfall = ours[-1] - theirs[-1]
    assert shortfall.max() > 0.05 and np.all(shortfall > -4 * error[-1])

    # Given a limit that rises past the heaviest mass at its very end, it agrees up there too.
    rising = (np.append(separation, separation[-1] + 1e-9), np.append(limit, grid["y_max"] - 1e-6))
    maps = [exo_dmc.detection_map(DISTANCE, *rising, **grid) for _ in range(BATCHES)]
    assert np.max(np.abs(np.mean(maps, axis=0).T - ours)[:-1] / error[:-1]) < 4
