"""One scenario's schedule as rows of bars, for the figure and the page alike."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from depthsearch.numerics.units import Floats, Ints

_DAY = np.timedelta64(1, "D")


class Bars(NamedTuple):
    row: Ints
    start: np.ndarray
    days: Floats


class Timeline(NamedTuple):
    names: list[str]
    """Of each row. The first holds every visit, and then come the stars, best first."""
    visits: Bars
    seasons: Bars
    stars: int
    """How many have visits, with those that have no row."""


def timeline_of(own: xr.Dataset, most_stars: int) -> Timeline:
    """From the dataset as users see it. A sweep pads its lists with empty names."""
    star = own.star.values
    is_visit = star != ""
    star = star[is_visit]
    yields = pd.Series(own.piece_yield.values[is_visit]).groupby(star, sort=False).sum()
    shown = yields.sort_values(ascending=False, kind="stable").index[:most_stars]

    def bars(names: np.ndarray, start: np.ndarray, days: Floats) -> Bars:
        row = shown.get_indexer(pd.Index(names)) + 1
        return Bars(row[row > 0], start[row > 0], days[row > 0])

    start = own.start.values[is_visit]
    days = own.duration_days.values[is_visit]
    of_all = Bars(np.zeros(star.size, np.intp), start, days)
    visits = Bars(*map(np.concatenate, zip(of_all, bars(star, start, days), strict=True)))
    opening = own.season_start.values
    seasons = bars(own.season_star.values, opening, (own.season_end.values - opening) / _DAY)
    return Timeline(["All stars", *shown], visits, seasons, yields.size)
