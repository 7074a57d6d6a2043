"""The planner's inputs: a mission's rules, and what each star could yield on each date.

`prospects_of` times a sample of planets around each star. `price_ceiling` is a much cheaper upper
bound on a star's yield per day, which spares most stars from being sampled.
"""

import numpy as np

from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.populations.planets import AlbedoCurve
from depthsearch.method.populations.sampled_planets import ANGLE_CELLS
from depthsearch.method.selection.survey import Survey
from depthsearch.missions.planets import PLANNING, Mission, random_for
from depthsearch.missions.planner import LEVELS, Prospects, Rules
from depthsearch.missions.rewards import rewards_of
from depthsearch.numerics.orbits import phase_bounds
from depthsearch.numerics.units import DAYS_PER_YEAR, EARTH_RADIUS_AU, Floats, Ints

_RADIUS_SLICES = 4
"""The number of slices of planet radius for which `price_ceiling` finds a best-case time."""


def rules_of(survey: Survey) -> Rules:
    """Return a survey's budget, overheads and limits on visits, in the form that the planner takes.

    If the overheads of one star's visits use the whole budget, `Rules.longest` is 0 or negative.
    """
    min_visits = min(survey.min_visits, survey.max_visits)
    days_for_integration = (
        survey.total_days - min_visits * survey.overhead_days
    ) / survey.overhead_factor
    longest = min(survey.max_days_per_target, days_for_integration)
    overheads = (survey.overhead_days, survey.overhead_factor)
    return Rules(survey.total_days, longest, *overheads, min_visits, survey.max_visits)


def even_dates(mission: Mission, stars: Ints, count: int) -> tuple[Floats, Floats]:
    """Return ``count`` evenly spaced dates for each of ``stars``, in days, as (star, date).

    The dates span one typical orbital period. If the mission is too short for that, the span is cut
    in steps of 2^¼ (19%), and the second result is each star's number of steps. Stars with the same
    number see a sample of planets at the same orbital phases, so one `Mission.view` serves them
    all.
    """
    period_days = mission.middle_period_days[stars]
    mission_days = (mission.survey.mission_years or np.inf) * DAYS_PER_YEAR
    shortening = np.ceil(4 * np.log2(np.maximum(period_days * (1 - 1 / count) / mission_days, 1)))
    return np.outer(period_days * 2 ** (-shortening / 4), np.arange(count) / count), shortening


def prospects_of(
    mission: Mission, rules: Rules, stars: Ints, size: int, cells: int = ANGLE_CELLS
) -> tuple[Prospects, Floats]:
    """Time ``size`` sampled planets around each of ``stars``, on every date that could be chosen.

    Returns the planner's `Prospects`, and the dates in days as (star, date). ``cells`` is the
    number of cells of separation in the time tables.
    """
    from depthsearch.missions.kernels.orbits import find_levels

    sample = mission.draw(size, random_for(PLANNING, mission.survey.seed))
    # Offer at least twice as many dates as visits. For a single visit, all dates are alike.
    date_count = max(16, 2 * rules.max_visits) if rules.max_visits > 1 else 1
    dates, shortening = even_dates(mission, stars, date_count)

    planets = mission.around(stars, sample)
    rows = np.arange(stars.size)
    tables = mission.time_tables(stars, cells)
    level = np.empty((stars.size, date_count, size), dtype=np.int8)
    for steps in np.unique(shortening):
        same_phases = np.flatnonzero(shortening == steps)
        view = mission.view(stars[same_phases[0]], sample, dates[same_phases[0]])
        placed = (planets.log_angle, planets.flux)
        find_levels(*view, same_phases, *placed, tables.imaging[:5], rules.longest, LEVELS, level)
    is_in_reach = level.min(axis=1) < LEVELS
    # Spectra are slow to time, so skip the planets that even the longest visit would miss.
    gain, extra_days = np.zeros((2, stars.size, size), dtype=np.float32)
    rewards = rewards_of(mission, planets.found(rows, is_in_reach), tables)
    gain[is_in_reach] = rewards.counted
    extra_days[is_in_reach] = rewards.extra_days
    return Prospects(level, gain, extra_days), dates


def price_ceiling(mission: Mission, rules: Rules, in_any_band: bool = False) -> Floats:
    """Return, for each star, an upper bound on its yield per day of observing.

    A star whose bound is under the price of a day cannot be worth a visit, and most stars are ruled
    out this way. The planets are cut into slices of radius. No planet in a slice is quicker to
    image, or to take a spectrum of, than the largest one at the most favourable separation and
    phase. With ``in_any_band``, every image takes the shortest visit, which gives a looser bound
    that holds in all bands.
    """
    # The edges of the slices, from the largest radius to the smallest.
    radii = np.geomspace(*mission.radius_range[::-1], _RADIUS_SLICES + 1)
    sample = mission.draw(1024, random_for(PLANNING, mission.survey.seed))
    slice_index = np.clip(np.searchsorted(-radii, -sample.radius) - 1, 0, _RADIUS_SLICES - 1)
    stars = np.flatnonzero(np.isfinite(mission.orbit_scale))
    # Find the planets per star in each slice, once for each spectral type and scale of orbit.
    _, first_of_kind, kind = np.unique(
        mission.rate_kinds[stars], return_index=True, return_inverse=True
    )
    is_in_slice = slice_index[:, None] == np.arange(_RADIUS_SLICES)
    weight = np.zeros((len(mission.stars), _RADIUS_SLICES))
    weight[stars] = (mission.weights(stars[first_of_kind], sample).astype(float) @ is_in_slice)[
        kind
    ]

    ceiling = np.zeros(len(mission.stars))
    # Batches of up to 2,000 stars limit the memory.
    for batch in np.array_split(stars, stars.size // 2000 + 1):
        imaging_days = np.full((batch.size, _RADIUS_SLICES), rules.lengths[0])
        for band, in_band in (
            () if in_any_band else mission.imager.by_band(mission.stars.take(batch))
        ):
            imaging_days[in_band] = _best_case_days(mission, band, batch[in_band], radii[:-1])
        gain = weight[batch] * (imaging_days <= rules.longest)
        spectrum_days = np.zeros_like(imaging_days)
        if spectra := mission.spectra:
            for step in spectra.steps[: spectra.needed]:
                days = _best_case_days(mission, step.instrument, batch, radii[:-1])
                gain *= days <= spectra.max_days
                spectrum_days += step.share * mission.survey.cost(
                    np.minimum(days, spectra.max_days)
                )
            spectrum_days *= gain
        cost = rules.overhead_factor * imaging_days + rules.min_visits * rules.overhead_days
        # A visit long enough for one slice also finds the larger planets. Take the best length.
        ceiling[batch] = (gain.cumsum(axis=1) / (cost + spectrum_days.cumsum(axis=1))).max(axis=1)
    return ceiling


def _best_case_days(mission: Mission, instrument: Instrument, stars: Ints, radii: Floats) -> Floats:
    """Return the integration days for the brightest possible planet, as (star, radius).

    ``stars`` are indices into the mission's stars, and ``radii`` are in Earth radii. The planet has
    the greatest albedo, and the separation and phase that make it quickest to detect.
    """
    chosen = mission.stars.take(stars)
    planets = mission.goal.planets
    albedo = (
        max(planets.albedo.values) if isinstance(planets.albedo, AlbedoCurve) else planets.albedo
    )
    inner, outer = (end * mission.orbit_scale[stars, None] for end in mission.sma_range)
    if planets.eccentricity != "circular":
        # With an eccentricity of up to 0.99, a planet lies between 0.01a and 2a from its star.
        inner, outer = inner / 100, outer * 2
    # A planet between two tabulated separations gets the brightness at the inner one and the count
    # rates at the outer one. Separations are in AU.
    separation = chosen.distance[:, None] * np.append(
        instrument.separation[0], instrument.separation[:-1]
    )
    brightness = phase_bounds(planets.phase).brightest(separation, inner) * (separation <= outer)
    rates = instrument.count_rates(chosen, instrument.coronagraph)
    fluxes = (brightness * (albedo * (radius * EARTH_RADIUS_AU) ** 2) for radius in radii)
    return np.array([rates.integration_days(flux, instrument.snr).min(axis=1) for flux in fluxes]).T
