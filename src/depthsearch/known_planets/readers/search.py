"""Gather a scenario's known planets, with the instrument and the calendar that image them."""

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError, abridge, counted
from depthsearch.known_planets.readers.table import KnownPlanets, read_known_planets
from depthsearch.known_planets.search import KnownSearch
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.planets import AlbedoCurve
from depthsearch.method.readers.calendar import read_calendar
from depthsearch.method.readers.instrument import imaging_bands, load_instrument
from depthsearch.method.readers.own_curves import read_own_curves
from depthsearch.method.readers.spreads import hosts_with_own_dust
from depthsearch.method.stars.calendar import count_dates
from depthsearch.method.stars.light import v_band_luminosity
from depthsearch.notes import remark
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.scenario import Scenario

_MAX_PLANET_DATES = 2_000_000
"""The most planets times dates that one scenario may ask for."""


def has_planets(inputs: Inputs) -> bool:
    """Return whether a scenario names known planets, in a study that has integration times."""
    return bool(inputs.scenario.planets.known_planets) and inputs.study.is_timed


def read_search(inputs: Inputs) -> KnownSearch:
    """Read a scenario's known planets, instrument and calendar, and add notes to ``inputs``.

    A scenario without known planets, as one of a sweep may be, gets an empty search.
    """
    scenario = inputs.scenario
    if has_planets(inputs):
        known = read_known_planets(scenario)
        _refuse_too_many(len(known.planets), scenario)
        if scenario.stars.stellar_dust == "known":
            known = known._replace(hosts=hosts_with_own_dust(scenario, known.hosts))
            if np.isfinite(known.hosts.exozodis).any():  # even if the survey's stars have none
                inputs.idle.pop("stellar_dust", None)
    else:
        scenario = Scenario()
        known = KnownPlanets([], Inputs(scenario).stars, [])
    calendar = read_calendar(scenario, "known_planets")
    inputs.notes += known.notes

    bands = []
    own_curves = read_own_curves(scenario, lambda: (known.hosts, known.hosts))
    for band in imaging_bands(scenario):
        instrument, curves = load_instrument(scenario, band, own_curves, follows_orbits=True)
        bands.append(instrument)
        inputs.notes += curves.notes
    if known.planets and inputs.study is PUBLISHED:
        text = "Known planets are timed by our count rates, not the published ones."
        inputs.notes.append(remark("known_planets_not_published", text))
    return KnownSearch(
        known.planets,
        known.hosts,
        bands,
        inputs.planets,
        calendar,
        scenario.survey.max_days_per_target,
        scenario.survey.seed,
        _albedo_scales(inputs, known),
    )


def _refuse_too_many(planets: int, scenario: Scenario) -> None:
    """Raise an `InputError` if this number of planets, on all the mission's dates, is too many."""
    dates = count_dates(scenario.survey.mission_years or 0, scenario.survey.date_step_days)
    if planets * dates > _MAX_PLANET_DATES:
        raise InputError(
            f"known_planets: this asks for {counted(planets, 'planet')} on "
            f"{counted(dates, 'date')}. The limit is {_MAX_PLANET_DATES:,} planets × dates; raise "
            "date_step_days, or lower mission_years."
        )


def _albedo_scales(inputs: Inputs, known: KnownPlanets) -> Floats:
    """Return, for each host, the AU in one unit of an albedo table's `sma_au`.

    That is √L with `sma_scaling: luminosity`, as for the survey's own stars, and otherwise 1.
    """
    hosts = known.hosts
    albedo = inputs.planets.albedo
    varies_with_orbit = isinstance(albedo, AlbedoCurve) and albedo.sma_au is not None
    if not (varies_with_orbit and inputs.scenario.grid.sma_scaling == "luminosity"):
        return np.ones(len(hosts))
    is_unknown = np.isnan(hosts.luminosity)
    in_v_band = v_band_luminosity(hosts.v_mag, hosts.distance)
    estimated = {hosts.name[planet.host] for planet in known.planets if is_unknown[planet.host]}
    if estimated:
        text = (
            "The albedo table is against a/√L. Hosts without a luminosity (st_lum) take that of "
            f"their V band: {abridge(sorted(estimated))}."
        )
        inputs.notes.append(remark("host_luminosity_estimated", text))
    return np.sqrt(np.where(is_unknown, in_v_band, hosts.luminosity))
