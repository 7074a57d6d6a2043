"""Prepare the chances of known planets. They need the instrument, and nothing of the survey."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from depthsearch.config.scenario import Scenario
from depthsearch.config.study import PUBLISHED
from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError
from depthsearch.inputs.instrument import band_scenarios, load_instrument
from depthsearch.inputs.known_planets import KnownPlanets, calendar_of, read_known_planets
from depthsearch.inputs.scenario import Inputs
from depthsearch.stages.known_planets import KnownChances, chances_by_date

MAX_ROWS_IN_A_SWEEP = 10_000_000


def prepare_known_planets(inputs: Inputs) -> Callable[[], KnownChances]:
    scenario = inputs.scenario
    if not (scenario.planets.known_planets and inputs.study.is_timed):
        # One scenario of a sweep may have none. It gets an empty result.
        scenario = Scenario()
        known = KnownPlanets([], Inputs(scenario).stars, [])
    else:
        known = read_known_planets(scenario)
    # These keys choose a survey's targets, and must make no difference here.
    scenario = scenario.replace(plan=None, max_visits=2, method="corrected")
    loaded = [load_instrument(band) for band in band_scenarios(scenario)]
    inputs.notes += [*known.notes, *(note for _, design in loaded for note in design.notes)]
    if known.planets and inputs.study is PUBLISHED:
        inputs.notes.append("Known planets are timed by our count rates, not the published ones.")
    calendar = calendar_of(scenario, len(known.planets))
    if not known.planets:
        calendar = replace(calendar, dates=calendar.dates[:0])
    bands, survey = [band for band, _ in loaded], scenario.survey
    return partial(
        chances_by_date,
        known.planets,
        known.hosts,
        bands,
        inputs.planets,
        calendar,
        survey.max_days_per_target,
        survey.seed,
    )


def check_size(sweep: Sweep, inputs: Inputs) -> None:
    """The tables have a row for each scenario, planet and date."""
    if inputs.scenario.planets.known_planets and inputs.study.is_timed:
        planets = len(read_known_planets(inputs.scenario).planets)
        rows = sweep.size * planets * calendar_of(inputs.scenario, planets).dates.size
        if rows > MAX_ROWS_IN_A_SWEEP:
            raise InputError(
                f"known_planets: scenarios × planets × dates is {rows:,}, and the limit is "
                f"{MAX_ROWS_IN_A_SWEEP:,}. Raise date_step_days, or give them a smaller sweep."
            )
