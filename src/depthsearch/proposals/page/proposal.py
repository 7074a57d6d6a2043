"""The data from which the page draws each scenario's yield against the total time."""

from pathlib import Path
from typing import Any

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import indices
from depthsearch.proposals.tables import REQUESTED, yield_curve
from depthsearch.report.page import Page, rounded

_MAX_SCENARIOS = 2000
"""The most scenarios for which the page has these curves."""
_VARIABLES = ("trial_hours", "trial_count", "trial_mean_depth", "trial_targets")


def proposal_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return the page's entry "proposal", from proposal.nc at ``path``.

    A scenario's curve is [title, hours, yields, numbers of targets], or None for a finished survey.
    """
    assert path
    if page.size > _MAX_SCENARIOS:
        page.left_out.append("There are too many scenarios to draw yield_against_time.csv.")
        return {}
    with opened(path) as proposals:
        curves = [yield_curve(proposals.read(index, _VARIABLES)) for index in indices(proposals)]
    entries = [
        curve and [curve.title, *(list(map(rounded, values.tolist())) for values in curve[:3])]
        for curve in curves
    ]
    return {"proposal": {"curves": entries, "requested": REQUESTED}}
