"""Choose which known planets to observe, when and for how long, within their own time budget.

Each host star gets at most one visit, which all its planets share. A knapsack gives the stars the
visit lengths that image the most planets, and the stars then take their best dates in turn.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from depthsearch.known_planets.results import Programme, ProgrammeTotals
from depthsearch.known_planets.search import KnownSearch, PlanetInBand
from depthsearch.method.selection.survey import Survey
from depthsearch.notes import Notes, join_notes, remark, warning
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.knapsack import NO_OPTION, Options, best_options
from depthsearch.numerics.units import Floats, Ints

_BUDGET_CELLS = 4000
"""The number of equal cells into which the knapsack divides the time budget."""
_MAX_LENGTHS = 200
"""The most visit lengths that are offered to each star. They are spaced logarithmically."""
_STARS_PER_CLASH = 8
"""The knapsack is solved again once one in this many unbooked stars is waiting for a date. To
solve it after every clash would make the time grow as the square of the number of stars."""
_NEARLY_AS_GOOD = 0.97
"""A star that has lost its date takes another at once, if that keeps this much of its yield."""
_ROUNDING_DAYS = 1e-6
"""The overlap between two visits that is put down to rounding."""


class _ProgrammeRow(NamedTuple):
    """One planet in one visit: a row of programme.csv. Rows sort by date."""

    start_day: float
    """The visit's start, in days from the calendar's start."""
    planet: str
    star: str
    ra_deg: float
    dec_deg: float
    duration_days: float
    """The visit's length, with overheads."""
    integration_days: float
    wavelength_nm: float
    chance: float
    """The probability that the visit detects this planet."""


class _VisitLengths(NamedTuple):
    """The lengths that a visit may have, shortest first."""

    integration_days: Floats
    """Each length without overheads."""
    cost_days: Floats
    """Each length with overheads."""
    cells: Floats
    """The whole number of the budget's cells that each length takes."""

    @classmethod
    def within(cls, budget_days: float, survey: Survey) -> Self:
        """List lengths from just over the overhead, up to `max_days_per_target` or the budget."""
        cell_days = budget_days / _BUDGET_CELLS
        longest = min(survey.cost(survey.max_days_per_target), budget_days)
        shortest = min(survey.overhead_days + cell_days, longest)
        # The 1e-6 stops a rounding error from adding a whole cell.
        cells = np.unique(np.ceil(np.geomspace(shortest, longest, _MAX_LENGTHS) / cell_days - 1e-6))
        cost = np.minimum(cells * cell_days, longest)
        integration = survey.integration_in(cost)
        is_useful = integration > 0
        return cls(integration[is_useful], cost[is_useful], cells[is_useful])


class _BestVisits(NamedTuple):
    """The best date and band for a visit to one star. Each array has a value for each length."""

    detections: Floats
    """The expected number of the star's planets that the visit detects; 0 if it fits nowhere."""
    start_day: Floats
    """The visit's start, in days from the calendar's start."""
    band: Ints
    """The index of the detection band."""

    def time(self, length: int, lengths: _VisitLengths) -> Intervals:
        """Return the days that the visit with the index ``length`` would take."""
        start_day = self.start_day[length]
        return Intervals.one(start_day, start_day + lengths.cost_days[length])


class _Host:
    """A star with known planets, and what a visit of each length would detect on each date.

    ``by_band`` lists the star's planets in each band. The dates are ``step_days`` apart.
    """

    def __init__(
        self, by_band: list[list[PlanetInBand]], lengths: _VisitLengths, step_days: int
    ) -> None:
        """Find the star's seasons, and its expected detections for each band, date and length."""
        self.by_band = by_band
        self.lengths = lengths
        any_planet = by_band[0][0]
        self.star = any_planet.host
        (self.seasons,) = any_planet.search.calendar.seasons(self.star)
        self.days = self.seasons.cut_every(step_days).middles
        """The dates in season on which the chances are computed."""
        summed_chances = [
            sum(planet.chances(self.days, lengths.integration_days) for planet in planets)
            for planets in by_band
        ]
        self.detections = np.array(summed_chances, np.float32)
        """The expected number of planets detected, with axes (band, date, length)."""

    def best_visits(self, free: Intervals) -> _BestVisits:
        """Return the best visit of each length in the ``free`` days.

        A visit is never split. It is tried as nearly centred on each date as the gaps allow.
        """
        cost_days = self.lengths.cost_days
        lengths = np.arange(cost_days.size)
        middles = self.seasons.within(free).nearest_middles(cost_days, self.days)  # (length, date)
        fits = np.isfinite(middles[:, 0])
        # Interpolate linearly between the dates, to give detections as (band, length, date).
        position = np.interp(middles, self.days, np.arange(self.days.size))
        before = position.astype(np.intp)
        after = np.minimum(before + 1, self.days.size - 1)
        at_before, at_after = (
            self.detections[:, date, lengths[:, None]] for date in (before, after)
        )
        detections = at_before + (position - before) * (at_after - at_before)

        by_length = detections.transpose(1, 0, 2).reshape(lengths.size, -1)
        band, date = np.divmod(by_length.argmax(axis=1), self.days.size)
        start_day = middles[lengths, date] - cost_days / 2
        return _BestVisits(np.where(fits, by_length.max(axis=1), 0.0), start_day, band)

    def rows(self, visits: _BestVisits, length: int) -> Iterator[_ProgrammeRow]:
        """Yield a row for each planet that a visit could detect, with its chance at mid-visit."""
        cost_days = self.lengths.cost_days[length]
        integration_days = self.lengths.integration_days[length]
        start_day = float(visits.start_day[length])
        middle_day = np.array([start_day + cost_days / 2])
        for in_band in self.by_band[visits.band[length]]:
            if chance := in_band.chances(middle_day, np.array([integration_days])).item():
                yield _ProgrammeRow(
                    start_day=start_day,
                    planet=in_band.planet.name,
                    star=self.star.name[0],
                    ra_deg=self.star.ra[0],
                    dec_deg=self.star.dec[0],
                    duration_days=cost_days,
                    integration_days=integration_days,
                    wavelength_nm=in_band.band.wavelength_nm,
                    chance=chance,
                )


def make_programme(
    search: KnownSearch, survey: Survey, budget_days: float, step_days: int
) -> Programme:
    """Choose the visits that image the most known planets within ``budget_days``.

    ``survey`` gives the overheads and the longest integration. Dates are tried ``step_days`` apart.
    Stars book their dates in order of detections per day. Once a few have found their dates taken,
    the stars that are still unbooked choose lengths and dates afresh, in the time that is left.
    """
    free = search.calendar.open
    notes = []
    if free.total < budget_days:
        budget_days = free.total
        text = (
            f"the calendar has {budget_days:.1f} open days, which is less than known_planet_days. "
            "The programme is limited to the open days."
        )
        notes.append(warning("calendar_shorter_than_programme", text, is_prominent=True))
    lengths = _VisitLengths.within(budget_days, survey)
    hosts = list(_hosts_in_reach(search, lengths, step_days))
    rows: list[_ProgrammeRow] = []
    cells_left = _BUDGET_CELLS
    unbooked = {host: host.best_visits(free) for host in hosts}
    while chosen := _choose_lengths(unbooked, lengths, cells_left):
        clashes_allowed = len(unbooked) // _STARS_PER_CLASH
        for host, length in chosen:
            visits = unbooked[host]
            if visits.time(length, lengths).without(free).total > _ROUNDING_DAYS:
                # A better star has taken this time. Keep the star's length if another date is
                # nearly as good, and otherwise let the star wait for the next solution.
                if not clashes_allowed:
                    break
                visits = host.best_visits(free)
                if visits.detections[length] < _NEARLY_AS_GOOD * unbooked[host].detections[length]:
                    clashes_allowed -= 1
                    continue
            rows += host.rows(visits, length)
            free = free.without(visits.time(length, lengths))
            cells_left -= int(lengths.cells[length])
            del unbooked[host]
        if any(host in unbooked for host, _ in chosen):
            unbooked = {host: host.best_visits(free) for host in unbooked}

    if not rows:
        text = "No visit that fits known_planet_days and the calendar images a known planet."
        notes.append(remark("empty_programme", text))
    return _as_result(sorted(rows), search.calendar.start_mjd, join_notes(*notes))


def _hosts_in_reach(search: KnownSearch, lengths: _VisitLengths, step_days: int) -> Iterator[_Host]:
    """Yield the stars at which some visit in season could detect a known planet."""
    planets_of_host: dict[int, list[int]] = {}
    for index, planet in enumerate(search.known):
        planets_of_host.setdefault(planet.host, []).append(index)
    for indices in planets_of_host.values():
        by_planet = (search.in_each_band(search.known[index]) for index in indices)
        in_reach = [bands for bands in by_planet if any(band.could_be_seen for band in bands)]
        if in_reach:
            by_band = list(map(list, zip(*in_reach, strict=True)))
            host = _Host(by_band, lengths, step_days)
            if host.detections.any():
                yield host


def _choose_lengths(
    best_visits: dict[_Host, _BestVisits], lengths: _VisitLengths, cells_left: int
) -> list[tuple[_Host, int]]:
    """Solve the knapsack: choose the stars and visit lengths that detect the most planets.

    ``cells_left`` is the unspent time, in cells that are each 1/`_BUDGET_CELLS` of the whole
    budget. ``best_visits`` has each star's best visit of each length; clashes of date are ignored.
    Returns each chosen star with the index of its length, with the most detections per day first.
    """
    detections_by_host = [visits.detections for visits in best_visits.values()]
    options = [Options(detections, lengths.cells) for detections in detections_by_host]
    _, picks = best_options(options, cells_left)
    choices = zip(best_visits, detections_by_host, picks.tolist(), strict=True)
    chosen = [
        (detections[length] / lengths.cost_days[length], host, length)
        for host, detections, length in choices
        if length != NO_OPTION
    ]
    return [(host, length) for _, host, length in sorted(chosen, key=lambda choice: -choice[0])]


def _as_result(rows: list[_ProgrammeRow], start_mjd: float, notes: Notes) -> Programme:
    """Build the stored programme from its rows. ``start_mjd`` is the calendar's day 0."""

    def column(field: str, dtype: type = float) -> np.ndarray:
        return np.array([getattr(row, field) for row in rows], dtype)

    chance = column("chance")
    days = sum({row.star: row.duration_days for row in rows}.values())  # a shared visit counts once
    return Programme(
        totals=ProgrammeTotals(
            programme_detections=float(chance.sum()),
            programme_chance_of_one=float(1 - np.prod(1 - chance)),
            programme_days=float(days),
        ),
        programme_row=np.arange(len(rows)),
        programme_planet=column("planet", object),
        programme_star=column("star", object),
        programme_ra=column("ra_deg"),
        programme_dec=column("dec_deg"),
        programme_start=column("start_day") + start_mjd,
        programme_duration=column("duration_days"),
        programme_integration=column("integration_days"),
        programme_wavelength=column("wavelength_nm"),
        programme_chance=chance,
        notes=notes,
    )
