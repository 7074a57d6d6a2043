"""Which known planets to observe, when and for how long, within a budget of their own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from depthsearch.known_planets.results import Programme, ProgrammeTotals
from depthsearch.known_planets.search import KnownSearch, PlanetInBand
from depthsearch.method.selection.survey import Survey
from depthsearch.notes import join_notes, warning
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.knapsack import NO_OPTION, Options, best_options
from depthsearch.numerics.units import Floats

_CELLS = 4000
_LENGTHS = 200


class _Row(NamedTuple):
    start: float
    planet: str
    star: str
    ra: float
    dec: float
    duration: float
    integration: float
    wavelength: float
    chance: float


class _Lengths(NamedTuple):
    """The visits that can be chosen from, shortest first."""

    integration: Floats
    cost: Floats
    cells: Floats

    @classmethod
    def within(cls, budget: float, survey: Survey) -> "_Lengths":
        cell = budget / _CELLS
        most = min(survey.cost(survey.max_days_per_target), budget)
        shortest = min(survey.overhead_days + cell, most)
        cells = np.unique(np.ceil(np.geomspace(shortest, most, _LENGTHS) / cell - 1e-6))
        cost = np.minimum(cells * cell, most)
        integration = survey.integration_in(cost)
        return cls(*(each[integration > 0] for each in (integration, cost, cells)))


class _Visit(NamedTuple):
    found: float
    start: float
    band: int


class _Host:
    """A star, and what a visit of each length would find on each date."""

    def __init__(
        self, by_band: list[list[PlanetInBand]], lengths: _Lengths, step_days: int
    ) -> None:
        self.by_band = by_band
        self.lengths = lengths
        first = by_band[0][0]
        self.star = first.host
        (self.seasons,) = first.search.calendar.seasons(self.star)
        self.days = self.seasons.cut_every(step_days).middles
        chances = [
            sum(own.chances(self.days, lengths.integration) for own in each) for each in by_band
        ]
        self.found = np.array(chances, np.float32)
        """(band, date, length)."""

    def best_visits(self, free: Intervals) -> list[_Visit | None]:
        """For each length. A visit is in one piece, as nearly centred on a date as it fits."""
        gaps = self.seasons.within(free)
        return [self._best(gaps, at, cost) for at, cost in enumerate(self.lengths.cost.tolist())]

    def _best(self, gaps: Intervals, length: int, cost: float) -> _Visit | None:
        if (starts := gaps.nearest_starts(cost, self.days - cost / 2)) is None:
            return None
        middles = starts + cost / 2
        found = np.array([np.interp(middles, self.days, own[:, length]) for own in self.found])
        band, date = np.unravel_index(found.argmax(), found.shape)
        return _Visit(float(found[band, date]), float(starts[date]), int(band))

    def rows(self, visit: _Visit, length: int) -> Iterator[_Row]:
        cost = self.lengths.cost[length]
        integration = self.lengths.integration[length]
        where = (self.star.name[0], self.star.ra[0], self.star.dec[0])
        for own in self.by_band[visit.band]:
            chance = own.chances(np.array([visit.start + cost / 2]), np.array([integration])).item()
            if chance:
                what = (cost, integration, own.band.wavelength_nm, chance)
                yield _Row(visit.start, own.planet.name, *where, *what)


def make_programme(search: KnownSearch, survey: Survey, budget: float, step_days: int) -> Programme:
    """The knapsack gives each star a length. The best per day then choose their dates first."""
    free = search.calendar.open
    notes = []
    if free.total < budget:
        budget = free.total
        notes.append(
            warning(
                "calendar_shorter_than_programme",
                f"the calendar has {budget:.1f} open days, which is less than "
                "known_planet_days. The programme holds what fits.",
                is_prominent=True,
            )
        )
    lengths = _Lengths.within(budget, survey)
    hosts = list(_hosts(search, lengths, step_days))
    rows: list[_Row] = []
    cells = _CELLS
    offers = {host: host.best_visits(free) for host in hosts}
    while chosen := _chosen(offers, lengths, cells):
        for host, length in chosen:
            visit = offers[host][length]
            assert visit
            time = Intervals.one(visit.start, visit.start + lengths.cost[length])
            if time.without(free).total > 1e-6:  # a better star has it, so all choose again
                offers = {host: host.best_visits(free) for host in offers}
                break
            rows += host.rows(visit, length)
            free = free.without(time)
            cells -= int(lengths.cells[length])
            del offers[host]

    if not rows:
        notes.append("No visit that fits known_planet_days and the calendar images a known planet.")
    return _as_result(sorted(rows), search.calendar.start_mjd, join_notes(*notes))


def _hosts(search: KnownSearch, lengths: _Lengths, step_days: int) -> Iterator[_Host]:
    """Those with a planet that could be seen."""
    planets_of: dict[int, list[int]] = {}
    for at, planet in enumerate(search.known):
        planets_of.setdefault(planet.host, []).append(at)
    for places in planets_of.values():
        each = (search.in_each_band(search.known[at]) for at in places)
        in_reach = [bands for bands in each if any(own.could_be_seen for own in bands)]
        if in_reach:
            host = _Host(list(map(list, zip(*in_reach, strict=True))), lengths, step_days)
            if host.found.any():
                yield host


def _chosen(
    offers: dict[_Host, list[_Visit | None]], lengths: _Lengths, cells: int
) -> list[tuple[_Host, int]]:
    """The stars to visit, each with the place of its length, and the best per day first."""
    values = [np.array([each.found if each else 0.0 for each in own]) for own in offers.values()]
    _, picks = best_options([Options(own, lengths.cells) for own in values], cells)
    chosen = [
        (own[pick] / lengths.cost[pick], host, pick)
        for host, own, pick in zip(offers, values, picks.tolist(), strict=True)
        if pick != NO_OPTION
    ]
    return [(host, pick) for _, host, pick in sorted(chosen, key=lambda each: -each[0])]


def _as_result(rows: list[_Row], start_mjd: float, notes: str) -> Programme:
    def column(name: str, kind: type = float) -> np.ndarray:
        return np.array([getattr(row, name) for row in rows], kind)

    chance = column("chance")
    days = sum({row.star: row.duration for row in rows}.values())
    return Programme(
        totals=ProgrammeTotals(float(chance.sum()), float(1 - np.prod(1 - chance)), float(days)),
        programme_row=np.arange(len(rows)),
        programme_planet=column("planet", object),
        programme_star=column("star", object),
        programme_ra=column("ra"),
        programme_dec=column("dec"),
        programme_start=column("start") + start_mjd,
        programme_duration=column("duration"),
        programme_integration=column("integration"),
        programme_wavelength=column("wavelength"),
        programme_chance=chance,
        notes=notes,
    )
