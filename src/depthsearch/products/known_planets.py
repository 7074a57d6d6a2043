"""When to look at known planets. They need the instrument, and nothing of the survey."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from depthsearch.config.scenario import Scenario
from depthsearch.config.study import PUBLISHED
from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError, abridge, counted
from depthsearch.inputs.calendar import calendar_of
from depthsearch.inputs.instrument import band_scenarios, load_instrument
from depthsearch.inputs.known_planets.table import KnownPlanets, read_known_planets
from depthsearch.inputs.scenario import Inputs
from depthsearch.inputs.stars.dust import hosts_with_own_dust
from depthsearch.kernels.light import v_band_luminosity
from depthsearch.kernels.units import Floats
from depthsearch.model.albedo import AlbedoCurve
from depthsearch.model.calendar import count_dates
from depthsearch.pipeline.figures import Figure, for_each_result
from depthsearch.pipeline.product import Product, Section, Target
from depthsearch.pipeline.running import RunningJob, load_whole
from depthsearch.pipeline.settings import Settings, gathered_settings
from depthsearch.pipeline.stages import Stage
from depthsearch.pipeline.steps import Dataset, EachScenario, Table
from depthsearch.report.columns.known_planets import ON_EVERY_DATE, ON_THE_BEST_DATE
from depthsearch.report.page.sections import Page
from depthsearch.stages.known_planets import KnownChances, chances_by_date

_MAX_PLANET_DATES = 2_000_000
_MAX_ROWS_IN_A_SWEEP = 10_000_000


def _prepare(inputs: Inputs) -> Callable[[], KnownChances]:
    scenario = inputs.scenario
    if _has_planets(inputs):
        known = read_known_planets(scenario)
        _refuse_too_many(len(known.planets), scenario)
        if scenario.stars.stellar_dust == "known":
            known = known._replace(hosts=hosts_with_own_dust(scenario, known.hosts))
        calendar = calendar_of(scenario, "known_planets")
    else:  # one scenario of a sweep may have none, and gets an empty result
        scenario = Scenario()
        known = KnownPlanets([], Inputs(scenario).stars, [])
        calendar = calendar_of(scenario, "known_planets")
        calendar = replace(calendar, dates=calendar.dates[:0])
    inputs.notes += known.notes

    bands = []
    for in_band in band_scenarios(scenario):
        instrument, curves = load_instrument(in_band, follows_orbits=True)
        bands.append(instrument)
        inputs.notes += curves.notes
    if known.planets and inputs.study is PUBLISHED:
        inputs.notes.append("Known planets are timed by our count rates, not the published ones.")
    return partial(
        chances_by_date,
        known.planets,
        known.hosts,
        bands,
        inputs.planets,
        calendar,
        scenario.survey.max_days_per_target,
        scenario.survey.seed,
        _albedo_scales(inputs, known),
    )


def _check_size(sweep: Sweep, inputs: Inputs) -> None:
    """The tables have a row for each scenario, planet and date."""
    if not _has_planets(inputs):
        return
    planets = len(read_known_planets(inputs.scenario).planets)
    rows = sweep.size * planets * calendar_of(inputs.scenario, "known_planets").dates.size
    if rows > _MAX_ROWS_IN_A_SWEEP:
        raise InputError(
            f"known_planets: scenarios × planets × dates is {rows:,}, and the limit is "
            f"{_MAX_ROWS_IN_A_SWEEP:,}. Raise date_step_days, or give them a smaller sweep."
        )


def _has_planets(inputs: Inputs) -> bool:
    return bool(inputs.scenario.planets.known_planets) and inputs.study.is_timed


def _refuse_too_many(planets: int, scenario: Scenario) -> None:
    dates = count_dates(scenario.survey.mission_years or 0, scenario.survey.date_step_days)
    if planets * dates > _MAX_PLANET_DATES:
        raise InputError(
            f"known_planets: this asks for {counted(planets, 'planet')} on "
            f"{counted(dates, 'date')}. The limit is {_MAX_PLANET_DATES:,} planets × dates; raise "
            "date_step_days, or lower mission_years."
        )


def _albedo_scales(inputs: Inputs, known: KnownPlanets) -> Floats:
    """For each host, the AU in one unit of an albedo table's `sma_au`, as for the survey."""
    hosts = known.hosts
    albedo = inputs.planets.albedo
    is_by_orbit = isinstance(albedo, AlbedoCurve) and albedo.sma_au is not None
    if not (is_by_orbit and inputs.scenario.grid.sma_scaling == "luminosity"):
        return np.ones(len(hosts))
    is_unknown = np.isnan(hosts.luminosity)
    in_v_band = v_band_luminosity(hosts.v_mag, hosts.distance)
    estimated = {hosts.name[each.host] for each in known.planets if is_unknown[each.host]}
    if estimated:
        inputs.notes.append(
            "The albedo table is against a/√L. Hosts without a luminosity (st_lum) take that of "
            f"their V band: {abridge(sorted(estimated))}."
        )
    return np.sqrt(np.where(is_unknown, in_v_band, hosts.luminosity))


CHANCES = Stage("known_planets", _prepare, KnownChances, also_uses=["count rates"])


def has_known_planets(sweep: Sweep) -> bool:
    return any(sweep.values("known_planets")) and any(study.is_timed for study in sweep.studies)


def known_planet_settings(sweep: Sweep) -> Settings:
    return gathered_settings(sweep, CHANCES.keys(sweep.facts))


def _gather(job: RunningJob) -> None:
    from depthsearch.store.known_planets import for_users
    from depthsearch.store.labelled import load, save

    with TemporaryDirectory() as folder:
        stored = Path(folder, job.outputs[0].name)
        job.gather(CHANCES, stored, "known planets")
        save(job.outputs[0], for_users(load(stored)))


def _write(job: RunningJob) -> None:
    from depthsearch.report.tables.known_planets import write_best_dates, write_every_date

    dataset = load_whole(job.sources[0])
    write_best_dates(job.outputs[0], dataset)
    write_every_date(job.outputs[1], dataset)


def _page_data(path: Path | None, page: Page) -> dict[str, Any]:
    from depthsearch.report.page.known_planets import known_planet_data

    assert path
    return known_planet_data(load_whole(path), page)


_TIMING = EachScenario(
    "time_known_planets",
    "Work out each known planet's chance on each date.",
    stage=CHANCES,
    counted_as="known_planets",
    check=_check_size,
)
_DATASET = Dataset(
    "gather_known_planets",
    "Gather every scenario's known planets into one dataset.",
    files=["known_planets.nc"],
    sources=[_TIMING],
    settings=known_planet_settings,
    work=_gather,
)
_COLUMNS = {"known_planets.csv": ON_THE_BEST_DATE, "known_planet_dates.csv": ON_EVERY_DATE}
_TABLES = Table(
    "write_known_planets",
    "List known planets with their best dates, and on every date.",
    files=list(_COLUMNS),
    columns=_COLUMNS,
    sources=[_DATASET],
    work=_write,
)
_CALENDAR = Figure(
    "known_planet_calendar",
    "Each known planet's chance of detection by date. Grey dates are barred by the Sun.",
    draw="known_planets:calendar",
    source=_DATASET,
    cases=for_each_result(CHANCES),
    opens=load_whole,
)
_FLUX_RATIOS = Figure(
    "known_planet_flux_ratios",
    "Each known planet on its best date, beside the instrument's limit.",
    draw="known_planets:flux_ratios",
    source=_DATASET,
    cases=for_each_result(CHANCES),
    opens=load_whole,
)

PRODUCT = Product(
    name="known_planets",
    is_wanted=has_known_planets,
    steps=[_TIMING, _DATASET, _TABLES, _CALENDAR, _FLUX_RATIOS],
    targets=[
        Target(
            "known_planets",
            [_DATASET, _TABLES, _CALENDAR, _FLUX_RATIOS],
            is_possible=has_known_planets,
            needs="that key under `planets`, and an instrument in place of `limits`",
        )
    ],
    section=Section("known_planets", _page_data, _DATASET),
)
