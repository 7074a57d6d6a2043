"""A finished survey's stars and limits, as a selection."""

from dataclasses import replace

import numpy as np

from depthsearch.kernels.visibility import Curves
from depthsearch.model.survey import FinishedSurvey
from depthsearch.stages.merit import TypicalPlanet
from depthsearch.stages.results import Selection
from depthsearch.stages.selection import as_selection


def take_finished_survey(survey: FinishedSurvey, planet: TypicalPlanet) -> Selection:
    """Every star is a target already, and has no time."""
    stars, own = survey.stars, survey.limits
    if len(own) == 1:
        separation = ends = own[0].separation
        limit = np.tile(own[0].values, (len(stars), 1))
    else:
        rows = max((curve.values.size for curve in own), default=2)
        separation, limit = np.full((2, len(stars), rows), np.nan)
        for row, curve in enumerate(own):
            separation[row, : curve.values.size], limit[row, : curve.values.size] = curve
        ends = np.column_stack([separation[:, 0], np.nanmax(separation, axis=1)])
    metrics = planet.metrics(stars, ends, np.nanmin(limit, axis=1))
    days, everyone = np.full(len(stars), np.nan), np.ones(len(stars), dtype=bool)
    result = as_selection(
        stars, days, everyone, Curves(stars.distance, separation, limit), metrics, days
    )
    return replace(result, totals=replace(result.totals, days_used=np.nan))
