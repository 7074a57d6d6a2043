"""How common planets are, given how many a survey found."""

from collections.abc import Sequence

import numpy as np

from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.regions import Region
from depthsearch.numerics.units import Floats

_QUANTILES = (0.5, 0.16, 0.84, 0.95)


def effective_stars(
    depth: Floats, types: Sequence[str], occurrence: Occurrence, region: Region
) -> float:
    """The depth within a region, averaged over it with the population's weights."""
    grid = occurrence.grid
    if region.moves_on(grid):
        return np.nan
    weights = np.nan_to_num(occurrence.within(region).planets_per_star(types))
    planets = np.sum(weights * region.coverage(grid, np.ones(1)), axis=(1, 2))
    seen = np.sum(weights * depth, axis=(1, 2))
    return float(np.sum(seen[planets > 0] / planets[planets > 0])) if planets.any() else np.nan


def frequency(stars: float, found: int | None) -> list[float]:
    """The fields of a Frequency. With Jeffreys' prior, planets per star follow a Gamma law."""
    quantiles = np.full(len(_QUANTILES), np.nan)
    if found is not None and stars > 0:
        from scipy.special import gammaincinv

        quantiles = gammaincinv(found + 0.5, _QUANTILES) / stars
    return [stars, np.nan if found is None else found, *quantiles.tolist()]
