"""What selection and depth do for planets that are seen by their own light."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.method.depth.curves import target_curves
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets
from depthsearch.method.results import Selection
from depthsearch.notes import join_notes
from depthsearch.numerics.units import Floats
from depthsearch.surveys.evolution import AgeDistribution, Evolution
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.mass_depth import map_contrast, map_mass_limit
from depthsearch.surveys.results import FinishedSelection, MassLimits, mass_limits_of
from depthsearch.surveys.sky_depth import StarOnSky, absolute_magnitude, projection_of


def with_mass_limits(selection: FinishedSelection, survey: FinishedSurvey) -> FinishedSelection:
    """A finished survey with its limits in mass: the least in any filter."""
    stars = survey.stars
    limits = np.full((3, *selection.limit.shape), np.nan, dtype=np.float32)
    ages = (stars.age, stars.age_min, stars.age_max)
    at_floor = np.zeros(limits.shape[1:], bool)
    if survey.is_in_mass:
        limits[0] = selection.limit
        selection = replace(selection, limit=np.full_like(selection.limit, np.nan))
    dust = 0 if survey.extinction is None else survey.extinction
    for band, model in enumerate(survey.models):
        star = absolute_magnitude(stars.band_mags[:, band] - dust, stars.distance)
        contrasts = survey.curves[1][band].astype(np.float32)
        for row, faintest in enumerate(star[:, None] - 2.5 * np.log10(contrasts)):
            own = np.array([model.mass_limit(age[row], faintest) for age in ages])
            own[:, np.isnan(faintest)] = np.nan
            is_best = ~(own[0] >= limits[0, row]) & np.isfinite(own[0])
            at_floor[row, is_best] = own[0, is_best] <= model.lightest(stars.age[row]) * (1 + 1e-9)
            limits[:, row] = np.fmin(limits[:, row], own)
    band_mag = np.array([next(iter(row[np.isfinite(row)]), np.nan) for row in stars.band_mags])
    masses = MassLimits(
        limits[0], limits[1], limits[2], band_mag, *ages, at_floor, survey.extinction
    )
    note = ""
    if (deeper := stars.name[at_floor.any(axis=1)]).size:
        note = (
            f"The data go deeper than the lightest planet of {survey.models[0].name} for "
            f"{abridge(deeper)}. Those mass limits are the grid's end, and are marked at_floor."
        )
    return replace(selection, mass_limits=masses, notes=join_notes(selection.notes, note))


def star_maps(
    selection: Selection,
    planets: Planets,
    grid: Grid,
    model: Evolution | None,
    survey: FinishedSurvey | None = None,
    seed: int = 0,
) -> Iterator[tuple[int, Floats]]:
    """Each star's place and map. A curve with gaps gives several maps, which add.

    ``survey`` is needed if the selection's curves only summarise its limits.
    """
    if not (known := mass_limits_of(selection)):
        return
    is_in_mass = known.are_given
    if not (is_in_mass or model):
        raise InputError("evolution: these limits are contrasts, and need a model")
    if survey:
        for star in np.flatnonzero(selection.selected & survey.needs_sky).tolist():
            yield star, StarOnSky(survey, star, planets, grid, seed).map_in_mass()
        selection = replace(selection, selected=selection.selected & ~survey.needs_sky)
    projection = projection_of(grid.sma, planets)
    scale = grid.axis_scale(selection.luminosity)
    dust = 0 if known.extinction is None else known.extinction
    absolute = absolute_magnitude(known.band_mag - dust, selection.distance)
    for stars, curves in target_curves(selection, known.mass_limit if is_in_mass else None):
        for star, limit in zip(stars.tolist(), curves.limit, strict=True):
            separation = curves.separation * (selection.distance[star] / scale[star])
            if model and not is_in_mass:
                own = model.brightness(
                    grid.size, AgeDistribution(known.age_min[star], known.age_max[star])
                )
                depth = map_contrast(projection, own, separation, limit, absolute[star])
            else:
                depth = map_mass_limit(projection, grid.size, separation, limit)
            yield star, depth * selection.fraction_in_field
