"""Put one scenario on the calendar."""

from typing import Any

import xarray as xr

from depthsearch.api.arguments import Given, changed_scenario
from depthsearch.api.notes import with_warnings
from depthsearch.api.scenarios import run_alone
from depthsearch.errors import InputError
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import for_users
from depthsearch.known_planets.columns import OF_A_PROGRAMME
from depthsearch.known_planets.steps import PROGRAMME
from depthsearch.method.stages import DEPTH, DETECTIONS, SELECTION
from depthsearch.report.columns import Listing
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scheduling.steps import MISSION_COLUMNS, MISSIONS, SCHEDULE, SCHEDULE_COLUMNS

_USUAL_MISSIONS = 1000


def schedule(scenario: Given = None, **keys: Any) -> xr.Dataset:
    """Put a survey's visits on real dates, and score them there.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    **keys
        A ``preset``, and any configuration keys to change, such as ``sun_angle_deg``. The key
        ``schedule`` is turned on.

    Returns
    -------
    xarray.Dataset
        That of ``schedule.nc``: the columns of ``schedule.csv`` over ``schedule_piece``, each
        star's seasons, ``scheduled_count``, ``calendar_loss`` and ``dropped_visits``.

    Examples
    --------
    >>> dated = ds.schedule(preset="wfirst", sun_angle_deg=[54, 126], mission_years=6)
    >>> dated.start.size, dated.calendar_loss.item()
    (50, 0.0)
    """
    chosen = changed_scenario(scenario, keys).replace(schedule=True)
    return _listed("schedule", chosen, [SELECTION, SCHEDULE], SCHEDULE_COLUMNS)


def simulate_missions(scenario: Given = None, **keys: Any) -> xr.Dataset:
    """Fly a survey's schedule through many drawn universes.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    **keys
        A ``preset``, and any configuration keys to change, such as ``policy``. If
        ``simulated_missions`` is 0, a thousand are flown.

    Returns
    -------
    xarray.Dataset
        That of ``missions.nc``: the columns of ``missions.csv`` over ``mission``, ``flown_mean``
        and ``flown_sigma``, and the first mission's log over ``log_entry``.

    Examples
    --------
    >>> flown = ds.simulate_missions(preset="wfirst")
    >>> flown.sizes["mission"], round(flown.unique_detections.mean().item())
    (1000, 8)
    """
    chosen = changed_scenario(scenario, keys)
    chosen = chosen.replace(simulated_missions=chosen["simulated_missions"] or _USUAL_MISSIONS)
    stages = [SELECTION, DEPTH, DETECTIONS, SCHEDULE, MISSIONS]
    return _listed("simulate_missions", chosen, stages, MISSION_COLUMNS)


def programme(scenario: Given = None, **keys: Any) -> xr.Dataset:
    """Choose which known planets to observe, when and for how long.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    **keys
        A ``preset``, and any configuration keys to change. ``known_planets`` names the file, and
        ``known_planet_days`` is the budget.

    Returns
    -------
    xarray.Dataset
        That of ``programme.nc``: the columns of ``programme.csv`` over ``programme_row``,
        ``programme_detections`` and ``programme_chance_of_one``.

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
    for key, what in needed.items():
        if not chosen[key]:
            raise InputError(f"{key}: a programme needs {what} here")
    return _listed("programme", chosen, [PROGRAMME], OF_A_PROGRAMME)


def _listed(function: str, scenario: Scenario, stages: list[Stage], listing: Listing) -> xr.Dataset:
    if not (study := study_of(scenario)).is_timed:
        raise InputError(f"{function}() needs an instrument, and this is {study.caption}")
    return for_users(listing, with_warnings(*run_alone(stages, scenario, is_last_alone=True)))
