"""A bound on what a star can yield for each day, which rules out most stars unseen."""

import numpy as np
from numpy.typing import ArrayLike

from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.populations.planets import AlbedoCurve
from depthsearch.missions.planets import PLANNING, Mission, random_for
from depthsearch.missions.planner import Rules
from depthsearch.numerics.orbits import PEAK_BRIGHTNESS
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Ints

_RADIUS_SLICES = 4


def price_ceiling(mission: Mission, rules: Rules, in_any_band: bool = False) -> Floats:
    """For each star, a bound on the yield for each day spent on it.

    The planets are cut into slices of radius. None in a slice is quicker to find, or to observe,
    than its largest at the most favourable separation and phase. A bound ``in_any_band`` is looser,
    since it leaves out the time for imaging.
    """
    radii = np.geomspace(*mission.radius_range[::-1], _RADIUS_SLICES + 1)
    sample = mission.draw(1024, random_for(PLANNING, mission.survey.seed))
    in_slice = np.clip(np.searchsorted(-radii, -sample.radius) - 1, 0, _RADIUS_SLICES - 1)
    stars = np.flatnonzero(np.isfinite(mission.orbit_scale))
    stretch = mission.region.stretch(mission.stars.luminosity, mission.goal.occurrence.grid)
    alike: dict[tuple[str, float], ArrayLike] = {}  # stars that have the same planets
    weight = np.zeros((len(mission.stars), _RADIUS_SLICES))
    for star in stars.tolist():
        if (key := (mission.stars.spectral_type[star], stretch[star])) not in alike:
            (weights,) = mission.weights(np.array([star]), sample)
            alike[key] = np.bincount(in_slice, weights, _RADIUS_SLICES)
        weight[star] = alike[key]

    ceiling = np.zeros(len(mission.stars))
    for some in np.array_split(stars, stars.size // 2000 + 1):
        imaging = np.full((some.size, _RADIUS_SLICES), rules.lengths[0])
        for band, own in () if in_any_band else mission.imager.by_band(mission.stars.take(some)):
            imaging[own] = _least_days(mission, band, some[own], radii[:-1])
        gain = weight[some] * (imaging <= rules.longest)
        extra = np.zeros_like(imaging)
        if spectra := mission.spectra:
            for step in spectra.steps[: spectra.needed]:
                days = _least_days(mission, step.instrument, some, radii[:-1])
                gain *= days <= spectra.max_days
                extra += step.share * mission.survey.cost(np.minimum(days, spectra.max_days))
            extra *= gain
        cost = rules.overhead_factor * imaging + rules.min_visits * rules.overhead_days
        ceiling[some] = (gain.cumsum(axis=1) / (cost + extra.cumsum(axis=1))).max(axis=1)
    return ceiling


def _least_days(mission: Mission, instrument: Instrument, stars: Ints, radii: Floats) -> Floats:
    """(star, radius): the time for the brightest planet there could be, at its best separation."""
    some = mission.stars.take(stars)
    planets = mission.goal.planets
    albedo = (
        max(planets.albedo.values) if isinstance(planets.albedo, AlbedoCurve) else planets.albedo
    )
    inner, outer = (end * mission.orbit_scale[stars, None] for end in mission.sma_range)
    if planets.eccentricity != "circular":
        inner, outer = inner / 100, outer * 2
    # A planet between two rows is taken to be as bright as at the inner, and seen as at the outer.
    separation = some.distance[:, None] * np.append(
        instrument.separation[0], instrument.separation[:-1]
    )
    brightness = np.minimum(PEAK_BRIGHTNESS / separation**2, 1 / inner**2) * (separation <= outer)
    rates = instrument.count_rates(some, instrument.coronagraph)
    fluxes = (brightness * (albedo * (radius * EARTH_RADIUS_AU) ** 2) for radius in radii)
    return np.array([rates.integration_days(flux, instrument.snr).min(axis=1) for flux in fluxes]).T
