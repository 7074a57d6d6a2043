"""Maps in radius that are made star by star, from sampled orbits."""

from collections.abc import Iterator

import numpy as np

from depthsearch.kernels.units import Floats
from depthsearch.model.grid import Grid
from depthsearch.model.limits import FinishedSurvey
from depthsearch.model.planets import Planets
from depthsearch.model.regions import Region
from depthsearch.stages.finished.sky import StarOnSky
from depthsearch.stages.mission.depth import map_visits
from depthsearch.stages.results import Selection


def sampled_maps(
    selection: Selection,
    survey: FinishedSurvey | None,
    planets: Planets,
    grid: Grid,
    region: Region,
    seed: int,
) -> Iterator[tuple[int, Floats]]:
    """Each target's place and its map within a region: of a mission, or else of a survey."""
    if selection.visits:
        yield from map_visits(selection, selection.visits, planets, grid, region, seed)
    elif survey:
        stretches = region.stretch(selection.luminosity, grid)
        for star in np.flatnonzero(np.isfinite(stretches)).tolist():
            on_sky = StarOnSky(survey, star, planets, grid, seed)
            yield star, on_sky.map_in_radius(region, stretches[star])
