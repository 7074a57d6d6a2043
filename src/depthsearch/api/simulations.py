"""Schedule one scenario on real dates, simulate its missions, or plan its known planets' visits."""

from typing import Any

import xarray as xr

from depthsearch.api.arguments import ScenarioSource, changed_scenario
from depthsearch.api.notes import with_warnings
from depthsearch.api.scenarios import run_one_scenario
from depthsearch.errors import InputError
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import for_users
from depthsearch.known_planets.dataset import PROGRAMME_COLUMNS
from depthsearch.known_planets.steps import PROGRAMME
from depthsearch.method.stages import DEPTH, DETECTIONS, SELECTION
from depthsearch.report.columns import Listing
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scheduling.steps import MISSION_COLUMNS, MISSIONS, SCHEDULE, SCHEDULE_COLUMNS

_DEFAULT_MISSIONS = 1000
"""The number of missions that `simulate_missions` runs if the scenario asks for none."""


def schedule(scenario: ScenarioSource = None, **keys: Any) -> xr.Dataset:
    """Put a survey's visits on real dates, and compute the expected count on those dates.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    **keys
        A ``preset``, and any configuration keys to change, such as ``sun_angle_deg``. The key
        ``schedule`` is turned on.

    Returns
    -------
    xarray.Dataset
        The contents of ``schedule.nc``. The columns of ``schedule.csv`` run along
        ``schedule_piece``, with dates in UTC and durations in days; a visit may be split into
        several pieces. ``scheduled_count`` is the expected count on those dates, ``calendar_loss``
        the fraction of the plan's count that scheduling loses, and ``dropped_visits`` the number of
        visits that do not fit. The dataset also holds each star's observing seasons.

    Examples
    --------
    >>> dated = ds.schedule(preset="wfirst", sun_angle_deg=[54, 126], mission_years=6)
    >>> dated.start.size, dated.calendar_loss.item()
    (50, 0.0)
    """
    chosen = changed_scenario(scenario, keys).replace(schedule=True)
    return _run_on_calendar("schedule", chosen, [SELECTION, SCHEDULE], SCHEDULE_COLUMNS)


def simulate_missions(scenario: ScenarioSource = None, **keys: Any) -> xr.Dataset:
    """Simulate a scheduled survey many times, drawing new planets for each mission.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    **keys
        A ``preset``, and any configuration keys to change, such as ``policy``. If
        ``simulated_missions`` is 0, 1,000 missions are simulated.

    Returns
    -------
    xarray.Dataset
        The contents of ``missions.nc``. The columns of ``missions.csv``, such as the number of
        ``unique_detections``, run along ``mission``. ``flown_mean`` and ``flown_sigma`` are the
        mean and the standard deviation of the count over the missions. The first mission's
        observing log runs along ``log_entry``.

    Examples
    --------
    >>> missions = ds.simulate_missions(preset="wfirst")
    >>> missions.sizes["mission"], round(missions.unique_detections.mean().item())
    (1000, 8)
    """
    chosen = changed_scenario(scenario, keys)
    chosen = chosen.replace(simulated_missions=chosen["simulated_missions"] or _DEFAULT_MISSIONS)
    stages = [SELECTION, DEPTH, DETECTIONS, SCHEDULE, MISSIONS]
    return _run_on_calendar("simulate_missions", chosen, stages, MISSION_COLUMNS)


def programme(scenario: ScenarioSource = None, **keys: Any) -> xr.Dataset:
    """Choose which known planets to observe, when and for how long.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    **keys
        A ``preset``, and any configuration keys to change. ``known_planets`` is the path of the
        file of planets, and ``known_planet_days`` is the time budget in days. Both must be set.

    Returns
    -------
    xarray.Dataset
        The contents of ``programme.nc``. The columns of ``programme.csv`` run along
        ``programme_row``. ``programme_detections`` is the expected number of planets imaged,
        ``programme_chance_of_one`` the probability of at least one, and ``programme_days`` the time
        used in days, with overheads.

    Examples
    --------
    With the file that ``depthsearch init --example roman`` copies:

    >>> chosen = ds.programme(
    ...     preset="roman", known_planets="roman/known_planets.csv", known_planet_days=90
    ... )
    >>> bool(chosen.programme_days <= 90), round(chosen.programme_chance_of_one.item(), 1)
    (True, 1.0)
    """
    chosen = changed_scenario(scenario, keys)
    needed = {"known_planets": "a file of planets", "known_planet_days": "a budget"}
    for key, description in needed.items():
        if not chosen[key]:
            raise InputError(f"{key}: a programme needs {description} here")
    return _run_on_calendar("programme", chosen, [PROGRAMME], PROGRAMME_COLUMNS)


def _run_on_calendar(
    function: str, scenario: Scenario, stages: list[Stage], listing: Listing
) -> xr.Dataset:
    """Run some stages, and return the last one's result under the CSV headings in ``listing``.

    ``function`` is the public function's name, for the error if the scenario has no instrument.
    """
    study = study_of(scenario)
    if not (study.is_planned if stages[-1] is SCHEDULE else study.is_timed):
        raise InputError(f"{function}() needs an instrument, and this is {study.caption}")
    return for_users(
        listing, with_warnings(*run_one_scenario(stages, scenario, is_last_stage_only=True))
    )
