"""The stages and workflow steps of two products: known planets' chances, and their programme.

Both need the instrument and the calendar, but not the blind survey's targets.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import empty
from depthsearch.jobs.code import TABLES
from depthsearch.jobs.figures import FigureStep, for_each_result
from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.running import RunningJob, load_whole
from depthsearch.jobs.settings import Settings, gathered_settings
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import DatasetStep, StageStep, TableStep, listing_steps
from depthsearch.known_planets.chances import chances_by_date
from depthsearch.known_planets.dataset import (
    BEST_DATE_COLUMNS,
    EVERY_DATE_COLUMNS,
    PROGRAMME_COLUMNS,
    for_users,
)
from depthsearch.known_planets.programme import make_programme
from depthsearch.known_planets.readers.search import has_planets, read_search
from depthsearch.known_planets.readers.table import read_known_planets
from depthsearch.known_planets.results import KnownChances, Programme
from depthsearch.method.inputs import Inputs
from depthsearch.method.stars.calendar import count_dates
from depthsearch.report.page import Page
from depthsearch.scenarios.sweep import Sweep

_MAX_ROWS_IN_A_SWEEP = 10_000_000
"""The most rows that known_planet_dates.csv may have."""


def _prepare_chances(inputs: Inputs) -> Callable[[], KnownChances]:
    """Read a scenario's known planets, and return the function that computes their chances."""
    search = read_search(inputs)
    days = search.calendar.every(inputs.scenario.survey.date_step_days)
    return partial(chances_by_date, search, days if has_planets(inputs) else days[:0])


def _check_size(sweep: Sweep, inputs: Inputs) -> None:
    """Refuse a sweep whose table would be too long, at a row for each scenario, planet and date."""
    if not has_planets(inputs):
        return
    planets = len(read_known_planets(inputs.scenario).planets)
    survey = inputs.scenario.survey
    rows = sweep.size * planets * count_dates(survey.mission_years or 0, survey.date_step_days)
    if rows > _MAX_ROWS_IN_A_SWEEP:
        raise InputError(
            f"known_planets: scenarios × planets × dates is {rows:,}, and the limit is "
            f"{_MAX_ROWS_IN_A_SWEEP:,}. Raise date_step_days, or use a smaller sweep."
        )


CHANCES = Stage("known_planets", _prepare_chances, KnownChances, also_uses=["count rates"])


def has_known_planets(sweep: Sweep) -> bool:
    """Return whether any scenario of a sweep has known planets, and an instrument to time them."""
    return any(sweep.values("known_planets")) and any(study.is_timed for study in sweep.studies)


def known_planet_settings(sweep: Sweep) -> Settings:
    """Return the configuration and the input files on which known_planets.nc depends."""
    return gathered_settings(sweep, CHANCES.keys(sweep.facts))


def _gather_chances(job: RunningJob) -> None:
    """Write known_planets.nc from every scenario's stored chances."""
    job.gather_for_users(CHANCES, "known planets", for_users)


def _write_tables(job: RunningJob) -> None:
    """Write known_planets.csv and known_planet_dates.csv from known_planets.nc."""
    from depthsearch.known_planets.tables import write_best_dates, write_every_date

    dataset = load_whole(job.sources[0])
    write_best_dates(job.outputs[0], dataset)
    write_every_date(job.outputs[1], dataset)


def _last_lines(folder: Path) -> list[str]:
    """Return the lines on the best planets that a run prints, from its results ``folder``."""
    from depthsearch.known_planets.tables import best_planet_lines

    return best_planet_lines(load_whole(folder / _DATASET.files[0]))


def _chances_page_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return the data of the page's section on known planets, from the path of known_planets.nc."""
    from depthsearch.known_planets.page.data import known_planet_data

    assert path
    return known_planet_data(load_whole(path), page)


_TIMING = StageStep(
    "time_known_planets",
    "Work out each known planet's chance on each date.",
    stage=CHANCES,
    counted_as="known_planets",
    check=_check_size,
)
_DATASET = DatasetStep(
    "gather_known_planets",
    "Gather every scenario's known planets into one dataset.",
    files=["known_planets.nc"],
    sources=[_TIMING],
    settings=known_planet_settings,
    work=_gather_chances,
    code=TABLES,  # its variables are named after the columns of the CSV files
    imports=["depthsearch.io.datasets.labelled"],
)
_COLUMNS = {
    "known_planets.csv": tuple(BEST_DATE_COLUMNS.values()),
    "known_planet_dates.csv": tuple(EVERY_DATE_COLUMNS.values()),
}
_TABLES = TableStep(
    "write_known_planets",
    "List known planets with their best dates, and on every date.",
    files=list(_COLUMNS),
    columns=_COLUMNS,
    sources=[_DATASET],
    work=_write_tables,
    imports=["depthsearch.known_planets.tables"],
    last_lines=_last_lines,
)
_CALENDAR = FigureStep(
    "known_planet_calendar",
    "Each known planet's chance of detection by date. Grey dates cannot be observed.",
    draw="known_planets.figures:calendar",
    source=_DATASET,
    cases=for_each_result(CHANCES),
    opens=load_whole,
    imports=["depthsearch.io.datasets.labelled"],
)
_FLUX_RATIOS = FigureStep(
    "known_planet_flux_ratios",
    "Each known planet on its best date, beside the instrument's limit.",
    draw="known_planets.figures:flux_ratios",
    source=_DATASET,
    cases=for_each_result(CHANCES),
    opens=load_whole,
    imports=["depthsearch.io.datasets.labelled"],
)

_CHANCES_BY_DATE = Product(
    name="known_planets",
    capability="known_planets",
    position=120,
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
    section=PageSection(
        "known_planets",
        _chances_page_data,
        _DATASET,
        imports=["depthsearch.known_planets.page.data"],
    ),
)


def prepare_programme(inputs: Inputs) -> Callable[[], Programme]:
    """Read a scenario's inputs, and return the function that makes its programme of known planets.

    The programme is empty unless the scenario has both known planets and `known_planet_days`.
    """
    survey = inputs.scenario.survey
    if not (survey.known_planet_days and has_planets(inputs)):
        return partial(empty, Programme)
    return partial(
        make_programme,
        read_search(inputs),
        inputs.survey,
        survey.known_planet_days,
        survey.date_step_days,
    )


_USES_OF_A_PROGRAMME = ("known_planets", "count rates")

PROGRAMME = Stage("programme", prepare_programme, Programme, also_uses=_USES_OF_A_PROGRAMME)


def has_programme(sweep: Sweep) -> bool:
    """Return whether any scenario of a sweep gives its known planets a time budget."""
    return has_known_planets(sweep) and any(sweep.values("known_planet_days"))


def _programme_page_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return the data of the page's section on the programme, from the path of programme.nc."""
    from depthsearch.known_planets.page.data import programme_data

    assert path
    return programme_data(load_whole(path), page)


_CHOOSING = StageStep(
    "make_programme",
    "Choose the known planets to observe, with their dates and times.",
    stage=PROGRAMME,
    counted_as="programme",
)

_PROGRAMME_DATASET, _PROGRAMME_TABLE = listing_steps(
    _CHOOSING, {"programme.csv": PROGRAMME_COLUMNS}
)

_PROGRAMME = Product(
    name="programme",
    capability="known_planets",
    position=110,
    is_wanted=has_programme,
    adds_to_summary=PROGRAMME,
    takes_names=has_programme,
    steps=[_CHOOSING, _PROGRAMME_DATASET, _PROGRAMME_TABLE],
    targets=[Target("table", [_PROGRAMME_DATASET, _PROGRAMME_TABLE])],
    section=PageSection(
        "programme",
        _programme_page_data,
        _PROGRAMME_DATASET,
        imports=["depthsearch.known_planets.page.data"],
    ),
)

PRODUCTS = (_CHANCES_BY_DATE, _PROGRAMME)
