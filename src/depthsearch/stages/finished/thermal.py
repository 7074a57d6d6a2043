"""What selection and depth do for planets that are seen by their own light."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from depthsearch.errors import InputError
from depthsearch.kernels.axis import LogAxis
from depthsearch.kernels.thermal import Projection, map_contrast, map_mass_limit
from depthsearch.kernels.units import Floats
from depthsearch.model.evolution import Evolution
from depthsearch.model.grid import Grid
from depthsearch.model.planets import Planets
from depthsearch.model.stars import Stars
from depthsearch.stages.curves import target_curves
from depthsearch.stages.results import MassLimits, Selection


def with_mass_limits(selection: Selection, stars: Stars, model: Evolution | None) -> Selection:
    """A finished survey with its limits in mass. Without a model, they are in mass already."""
    limits = np.full((3, *selection.limit.shape), np.nan, dtype=np.float32)
    ages = (stars.age, stars.age_min, stars.age_max)
    if model is None:
        limits[0] = selection.limit
        selection = replace(selection, limit=np.full_like(selection.limit, np.nan))
    else:
        star = _absolute(stars.band_mag, stars.distance)
        for row, faintest in enumerate(star[:, None] - 2.5 * np.log10(selection.limit)):
            limits[:, row] = [model.mass_limit(age[row], faintest) for age in ages]
    masses = MassLimits(limits[0], limits[1], limits[2], stars.band_mag, *ages)
    return replace(selection, mass_limits=masses)


def _absolute(magnitude: Floats, distance: Floats) -> Floats:
    return magnitude - 5 * np.log10(distance / 10)


def star_maps(
    selection: Selection, planets: Planets, grid: Grid, model: Evolution | None
) -> Iterator[tuple[int, Floats]]:
    """Each star's place and map. A curve with gaps gives several maps, which add."""
    if not (known := selection.mass_limits):
        return
    is_in_mass = known.are_given
    if not (is_in_mass or model):
        raise InputError("evolution: these limits are contrasts, and need a model")
    projection, scale = _projection(grid.sma, planets), grid.axis_scale(selection.luminosity)
    absolute = _absolute(known.band_mag, selection.distance)
    for stars, curves in target_curves(selection, known.mass_limit if is_in_mass else None):
        for star, limit in zip(stars.tolist(), curves.limit, strict=True):
            separation = curves.separation * (selection.distance[star] / scale[star])
            if model and not is_in_mass:
                own = model.brightness(grid.size, known.age_min[star], known.age_max[star])
                yield star, map_contrast(projection, own, separation, limit, absolute[star])
            else:
                yield star, map_mass_limit(projection, grid.size, separation, limit)


@lru_cache(maxsize=4)
def _projection(sma: LogAxis, planets: Planets) -> Projection:
    return Projection(sma, planets.eccentricities)
