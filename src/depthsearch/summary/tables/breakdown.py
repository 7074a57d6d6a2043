"""A survey in parts: its planets by class, and its days by what they are spent on."""

import numpy as np

from depthsearch.method.populations.class_names import class_name
from depthsearch.method.reporting.columns import REGION_DETECTIONS, in_region, of_step
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import capitalised
from depthsearch.report.columns import Column
from depthsearch.summary import columns
from depthsearch.summary.tables.results import Results

Parts = dict[str, Floats]
"""By each part's name, its value in every scenario; NaN where it has none."""


def _values(results: Results, column: Column) -> Floats:
    return np.array([row.get(column.name, np.nan) for row in results.rows.values()], dtype=float)


def by_class(results: Results) -> Parts:
    """Expected detections."""
    return {
        capitalised(class_name(region)): _values(
            results, in_region(REGION_DETECTIONS, region, results.axes)
        )
        for region in results.regions
    }


def time_spent(results: Results) -> Parts:
    """Days. They add up to `days_used` and those of any programme of known planets."""
    images = _values(results, columns.IMAGE_DAYS)
    overheads = _values(results, columns.IMAGE_OVERHEAD_DAYS)
    if (is_one_visit := np.isnan(images)).any():
        integration = _integration_of_single_visits(results)
        images = np.where(is_one_visit, integration, images)
        rest = (_values(results, columns.DAYS_USED) - integration).round(9)
        overheads = np.where(is_one_visit, rest, overheads)

    steps = {
        f"Spectra: {step}": _values(results, of_step(columns.STEP_DAYS, step, results.axes))
        for step in results.steps
    }
    later = np.nansum([np.zeros(images.size), *steps.values()], axis=0)
    parts = {
        "Images": images,
        "Overheads of images": overheads,
        "Follow-up images": _values(results, columns.FOLLOW_UP_DAYS),
        "First spectra" if steps else "Spectra": _values(results, columns.SPECTRUM_DAYS) - later,
        **steps,
        "Known planets": _values(results, columns.OF_A_PROGRAMME[2]),
    }
    return {name: days for name, days in parts.items() if (days > 0).any()}


def _integration_of_single_visits(results: Results) -> Floats:
    sweep = results.yields.sweep
    assert sweep
    axes = sweep.axes_setting(("overhead_days", "overhead_factor"))
    surveys = {tuple(at.values()): sweep.scenario(at).survey for at in sweep.indices(axes)}
    each = [surveys[tuple(index[axis] for axis in axes)] for index in sweep.indices()]
    fixed = _values(results, columns.TOTAL_TARGETS) * [survey.overhead_days for survey in each]
    factor = np.array([survey.overhead_factor for survey in each])
    return np.asarray((_values(results, columns.DAYS_USED) - fixed) / factor)
