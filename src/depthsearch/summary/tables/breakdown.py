"""A survey in parts: its planets by class, and its days by what they are spent on."""

import numpy as np

from depthsearch.method.populations.class_names import class_name
from depthsearch.method.reporting.columns import REGION_DETECTIONS, in_region, of_step
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import capitalised
from depthsearch.report.columns import Column, column_of
from depthsearch.summary.tables import columns
from depthsearch.summary.tables.results import Results

Parts = dict[str, Floats]
"""For each named part of a total, its value in every scenario; NaN where a scenario lacks it."""
KNOWN_PLANETS = "Known planets (own budget)"
"""The activity that `known_planet_days` pays for, and that `days_used` therefore leaves out."""


def _values(results: Results, column: Column) -> Floats:
    """A column's value in every scenario; NaN where a scenario lacks it."""
    return np.array([row.get(column.name, np.nan) for row in results.rows.values()], dtype=float)


def by_class(results: Results) -> Parts:
    """The expected detections in each class of planet (region), for every scenario."""
    return {
        capitalised(class_name(region)): _values(
            results, in_region(REGION_DETECTIONS, region, results.axes)
        )
        for region in results.regions
    }


def time_spent(results: Results) -> Parts:
    """The planned days on each activity, for every scenario. Unused activities are left out.

    They add up to `days_used` plus the days of any programme of known planets.
    """
    images = _values(results, columns.IMAGE_DAYS)
    overheads = _values(results, columns.IMAGE_OVERHEAD_DAYS)
    # Single-visit surveys store only their total time, so split it here.
    if (is_one_visit := np.isnan(images)).any():
        integration = _integration_of_single_visits(results)
        images = np.where(is_one_visit, integration, images)
        remainder = (_values(results, columns.DAYS_USED) - integration).round(9)
        overheads = np.where(is_one_visit, remainder, overheads)

    steps = {
        f"Spectra: {step}": _values(results, of_step(columns.STEP_DAYS, step, results.axes))
        for step in results.steps
    }
    further_spectra_days = np.nansum([np.zeros(images.size), *steps.values()], axis=0)
    parts = {
        "Images": images,
        "Overheads of images": overheads,
        "Follow-up images": _values(results, columns.FOLLOW_UP_DAYS),
        "First spectra" if steps else "Spectra": _values(results, columns.SPECTRUM_DAYS)
        - further_spectra_days,
        **steps,
        KNOWN_PLANETS: _values(results, columns.PROGRAMME_DAYS),
    }
    return {name: days for name, days in parts.items() if (days > 0).any()}


def simulated_time_spent(results: Results) -> Parts:
    """The mean days that simulated missions spend on each activity, for every scenario.

    The activities are named as in `time_spent`, but all the steps of the spectra are one.
    """
    variables = {
        "Images": "flown_image_days",
        "Overheads of images": "flown_image_overhead_days",
        "Follow-up images": "flown_follow_up_days",
        "All spectra" if results.steps else "Spectra": "flown_spectrum_days",
    }
    parts = {name: _values(results, column_of(variable)) for name, variable in variables.items()}
    is_simulated = np.isfinite(parts["Images"])
    parts[KNOWN_PLANETS] = np.where(is_simulated, _values(results, columns.PROGRAMME_DAYS), np.nan)
    return {name: days for name, days in parts.items() if (days > 0).any()}


def _integration_of_single_visits(results: Results) -> Floats:
    """Each scenario's days of integration without overheads, if every star has one visit.

    This inverts days used = overhead factor × integration + targets × overhead per visit.
    """
    sweep = results.yields.sweep
    assert sweep
    axes = sweep.axes_setting(("overhead_days", "overhead_factor"))
    surveys = {
        tuple(combination.values()): sweep.scenario(combination).survey
        for combination in sweep.indices(axes)
    }
    scenario_surveys = [surveys[tuple(index[axis] for axis in axes)] for index in sweep.indices()]
    fixed_overhead_days = _values(results, columns.TOTAL_TARGETS) * [
        survey.overhead_days for survey in scenario_surveys
    ]
    factor = np.array([survey.overhead_factor for survey in scenario_surveys])
    return np.asarray((_values(results, columns.DAYS_USED) - fixed_overhead_days) / factor)
