"""One scenario's schedule as the rows of a timeline, which the figure and the page both draw."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from depthsearch.numerics.units import Floats, Ints

_DAY = np.timedelta64(1, "D")


class TimelineBars(NamedTuple):
    """Horizontal bars on a timeline. Each array has an entry for each bar."""

    row: Ints
    """The row in which the bar lies, from 0 at the top."""
    start: np.ndarray
    """The bar's start, as a datetime64 in UTC."""
    days: Floats
    """The bar's length."""


class Timeline(NamedTuple):
    """A schedule as rows. The first holds every visit; then come the stars, best yield first."""

    names: list[str]
    """The label of each row."""
    visits: TimelineBars
    """A bar for each piece of a visit, with its overheads."""
    seasons: TimelineBars
    """A bar for each period in which a star can be observed."""
    star_count: int
    """The number of stars that are visited, including any that get no row of their own."""


def timeline_of(schedule: xr.Dataset, max_stars: int | None) -> Timeline:
    """Lay out one scenario of schedule.nc, with rows for the best ``max_stars`` stars, or all."""
    is_visit = schedule.star.values != ""  # a sweep pads the shorter schedules with empty names
    star = schedule.star.values[is_visit]
    yields = pd.Series(schedule.piece_yield.values[is_visit]).groupby(star, sort=False).sum()
    shown = yields.sort_values(ascending=False, kind="stable").index[:max_stars]

    def in_star_rows(names: np.ndarray, start: np.ndarray, days: Floats) -> TimelineBars:
        """Put each bar in the row of the star that it names, and drop it if there is none."""
        row = shown.get_indexer(pd.Index(names)) + 1
        return TimelineBars(row[row > 0], start[row > 0], days[row > 0])

    start = schedule.start.values[is_visit]
    days = schedule.duration_days.values[is_visit]
    top_row = TimelineBars(np.zeros(star.size, np.intp), start, days)
    star_rows = in_star_rows(star, start, days)
    visits = TimelineBars(*map(np.concatenate, zip(top_row, star_rows, strict=True)))
    season_start = schedule.season_start.values
    season_days = (schedule.season_end.values - season_start) / _DAY
    seasons = in_star_rows(schedule.season_star.values, season_start, season_days)
    return Timeline(["All stars", *shown], visits, seasons, yields.size)
