"""The selection stage of a finished survey: its stars as targets, with their detection limits.

Nothing is chosen or timed, since the stars have been observed. Young stars also get mass limits.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from depthsearch.errors import abridge
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import as_selection
from depthsearch.notes import join_notes, remark
from depthsearch.numerics.units import Floats
from depthsearch.surveys.limits import FinishedSurvey, Observation, SkyLimit
from depthsearch.surveys.results import FinishedSelection, LimitImages, MassLimits
from depthsearch.surveys.sky_depth import absolute_magnitude
from depthsearch.surveys.sky_geometry import field_share

_MAX_IMAGES = 12
"""The most observations whose limits are stored as images, for the figure of limit maps."""
_IMAGE_PIXELS = 160
"""The number of pixels along each side of such an image."""


def take_finished_survey(survey: FinishedSurvey, planet: TypicalPlanet) -> FinishedSelection:
    """Return a selection in which all the survey's stars are targets, and all times are NaN."""
    unknown_days = np.full(len(survey.stars), np.nan)
    selection = selection_of_limits(survey, planet, unknown_days, unknown_days)
    return replace(selection, totals=replace(selection.totals, days_used=np.nan))


def selection_of_limits(
    survey: FinishedSurvey, planet: TypicalPlanet, days: Floats, cost_days: Floats
) -> FinishedSelection:
    """Return a selection whose targets are the survey's stars that have an observation.

    Each star's curve is its deepest limit in any filter. ``planet`` sets the metrics c_g and c_k.
    ``days`` is each star's integration time, and ``cost_days`` the same with overheads.
    """
    stars = survey.stars
    separation, limit_by_filter = survey.curves
    limit = np.fmin.reduce(limit_by_filter)
    is_selected = np.array([bool(survey.observations_of(star)) for star in range(len(stars))], bool)
    angles = np.broadcast_to(separation, limit.shape)[is_selected]  # each may be padded with NaN
    working_angles = np.column_stack([angles[:, 0], np.nanmax(angles, axis=1)])
    faintest = np.nanmin(limit[is_selected], axis=1)
    c_g, c_k = np.full((2, len(stars)), np.nan)
    c_g[is_selected], c_k[is_selected] = planet.metrics(
        stars.take(is_selected), working_angles, faintest
    )
    curves = Curves(stars.distance, separation, limit)
    selection = as_selection(stars, days, is_selected, curves, (c_g, c_k), cost_days)
    fraction_in_field = field_share(survey.field_deg)
    return FinishedSelection(
        **vars(selection),
        field_share=fraction_in_field if fraction_in_field < 1 else None,
        needs_limits=bool(survey.needs_sky.any()) or None,
        images=_limit_images(survey),
    )


def _limit_images(survey: FinishedSurvey) -> LimitImages | None:
    """Sample the first few limits that vary with position angle, as the depth stage sees them.

    The result is None if every limit is the same all round its star.
    """
    is_shared = len(survey.looks) < len(survey.stars)
    by_star = zip(survey.stars.name, survey.looks, strict=False)
    uneven_limits = (
        (_image_title(survey, "Every star" if is_shared else name, observations, index), visit)
        for star, (name, observations) in enumerate(by_star)
        if survey.is_uneven(star)
        for index, visit in enumerate(observations)
    )
    # Every other point of a grid that is twice as fine is the centre of a pixel.
    pixel_centres = np.linspace(-1, 1, 2 * _IMAGE_PIXELS + 1, dtype=np.float32)[1::2]
    titles, half_widths, images = [], [], []
    for title, observation in islice(uneven_limits, _MAX_IMAGES):
        limit = SkyLimit(observation, survey.field_deg)
        offsets = (limit.outer * pixel_centres).astype(np.float32)  # arcseconds
        west, north = np.meshgrid(offsets, offsets)
        titles.append(title)
        half_widths.append(limit.outer)
        images.append(np.nan_to_num(limit.at(north, -west), posinf=np.nan))
    if not images:
        return None
    return LimitImages(
        image=np.arange(len(images)),
        image_title=np.array(titles, dtype=object),
        image_reach=np.array(half_widths),
        image_limit=np.array(images),
    )


def _image_title(
    survey: FinishedSurvey, star_name: str, observations: list[Observation], index: int
) -> str:
    """Name ``observations[index]`` by its star, and by filter and epoch if there are several."""
    band = observations[index].band
    parts = [star_name]
    if survey.bands > 1:
        parts.append(survey.models[band].band)
    in_same_band = [other for other, visit in enumerate(observations) if visit.band == band]
    if len(in_same_band) > 1:
        parts.append(f"epoch {in_same_band.index(index) + 1}")
    return ", ".join(parts)


def with_mass_limits(selection: FinishedSelection, survey: FinishedSurvey) -> FinishedSelection:
    """Add young stars' limits in Jupiter masses to a selection: the lowest in any filter.

    Contrasts are converted at each star's age, and at both ends of its range of age. Limits that
    were given as masses are moved over unchanged, and the selection's flux ratios become NaN.
    """
    stars = survey.stars
    ages = (stars.age, stars.age_min, stars.age_max)
    limits = np.full((3, *selection.limit.shape), np.nan, np.float32)  # (age, star, separation)
    at_floor = np.zeros(limits.shape[1:], bool)
    if survey.is_in_mass:
        limits[0] = selection.limit
        selection = replace(selection, limit=np.full_like(selection.limit, np.nan))
    extinction = 0 if survey.extinction is None else survey.extinction
    for band, model in enumerate(survey.models):
        star_mags = absolute_magnitude(stars.band_mags[:, band] - extinction, stars.distance)
        contrasts = survey.curves[1][band].astype(np.float32)
        # The absolute magnitude of the faintest detectable planet, with axes (star, separation).
        limiting_mags = star_mags[:, None] - 2.5 * np.log10(contrasts)
        for star in np.flatnonzero(selection.selected):
            faintest = limiting_mags[star]
            masses = np.array([model.mass_limit(age[star], faintest) for age in ages])
            masses[:, np.isnan(faintest)] = np.nan
            # "Not at least" is also true where no earlier filter has a limit, which is NaN.
            is_best = ~(masses[0] >= limits[0, star]) & np.isfinite(masses[0])
            floor_mass = model.lightest(stars.age[star]) * (1 + 1e-9)  # allow for rounding
            at_floor[star, is_best] = masses[0, is_best] <= floor_mass
            limits[:, star] = np.fmin(limits[:, star], masses)
    # Each star's magnitude in the first filter for which it has one.
    band_mag = np.array([next(iter(mags[np.isfinite(mags)]), np.nan) for mags in stars.band_mags])
    mass_limits = MassLimits(
        limits[0], limits[1], limits[2], band_mag, *ages, at_floor, survey.extinction
    )
    note = None
    if (stars_at_floor := stars.name[at_floor.any(axis=1)]).size:
        note = remark(
            "mass_limit_at_floor",
            f"The data go deeper than the lightest planet of {survey.models[0].name} for "
            f"{abridge(stars_at_floor)}. Those mass limits are the model's lightest mass, and are "
            "marked at_floor.",
        )
    return replace(selection, mass_limits=mass_limits, notes=join_notes(selection.notes, note))
