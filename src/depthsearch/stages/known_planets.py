"""Each known planet's chance of an image on each date, its best date and the time that it needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from depthsearch.kernels.kepler import FLUX_UNIT, Placed, TimeTables
from depthsearch.kernels.orbits import PEAK_BRIGHTNESS
from depthsearch.kernels.units import EARTH_RADIUS_AU, Bools, Floats, Singles, Texts
from depthsearch.model.albedo import albedo_at
from depthsearch.model.calendar import Calendar
from depthsearch.model.instrument import Instrument
from depthsearch.model.known_planets import DIMENSIONS, Draws, KnownPlanet
from depthsearch.model.planets import Planets
from depthsearch.model.stars import Stars
from depthsearch.stages.results import About, Result

_DRAWS = 8192
_DRAWS_IF_NEVER_SEEN = 1024  # these are only for the medians
_VIEWS_AT_ONCE = 1 << 16
_LIMIT_ROWS = 200
_PLANET = ("planet",)
_BY_DATE = ("planet", "date")


@dataclass(frozen=True, kw_only=True)
class KnownChances(Result):
    planet: Annotated[Texts, About("planet", _PLANET)]
    date: Annotated[Texts, About("date, at 0 h UTC", ("date",))]
    host: Annotated[Texts, About("the planet's star", _PLANET)]
    is_phase_known: Annotated[Bools, About("whether its place on its orbit is known", _PLANET)]
    best_date: Annotated[Texts, About("observable date of greatest chance", _PLANET)]
    best_chance: Annotated[Floats, About("chance of detection on that date", _PLANET)]
    days_50: Annotated[Floats, About("time that finds half of those detected then", _PLANET, "d")]
    days_90: Annotated[Floats, About("time that finds nine tenths of them", _PLANET, "d")]
    planet_wavelength: Annotated[Floats, About("wavelength of its images", _PLANET, "nm")]
    sun_angle: Annotated[Floats, About("angle of the star from the Sun", _BY_DATE, "deg")]
    observable: Annotated[Bools, About("whether the Sun allows the date", _BY_DATE)]
    chance: Annotated[Floats, About("chance of detection, whatever the Sun", _BY_DATE)]
    separation_arcsec: Annotated[Floats, About("median separation", _BY_DATE, "arcsec")]
    flux_ratio: Annotated[Floats, About("median flux ratio", _BY_DATE)]
    separation: Annotated[Floats, About("angular separation", ("separation",), "arcsec")]
    host_limit: Annotated[
        Singles, About("faintest flux ratio in max_days_per_target", (*_PLANET, "separation"))
    ]


class _Outlook(NamedTuple):
    """One planet in one band, over the dates."""

    chance: Floats
    days_50: Floats
    days_90: Floats
    separation: Floats
    flux_ratio: Floats

    def on_every_date(self, count: int) -> "_Outlook":
        return _Outlook(*(np.broadcast_to(column, count) for column in self))

    def best(self, observable: Bools) -> tuple[float, int]:
        """The greatest observable chance and its date's place. Among equals it is the quickest."""
        chance = np.where(observable, self.chance, 0)
        place = int(np.lexsort((self.days_50, -chance))[0])
        return float(chance[place]), place


def chances_by_date(
    known: Sequence[KnownPlanet],
    hosts: Stars,
    bands: Sequence[Instrument],
    planets: Planets,
    calendar: Calendar,
    longest: float,
    seed: int,
    albedo_scales: Floats,
) -> KnownChances:
    """Of several bands, each planet takes the one in which its best chance is greatest.

    ``albedo_scales`` gives for each host the AU in one unit of an albedo table's ``sma_au``.
    """
    stars = hosts.take(np.array([each.host for each in known], np.intp))
    julian_days = calendar.julian_days
    dates = calendar.labels
    angles = calendar.sun_angles(stars)
    observable = calendar.allows(angles)
    ends = [band.separation[[0, -1]] for band in bands]
    separation = np.geomspace(np.min(ends), np.max(ends), _LIMIT_ROWS)

    by_date = np.zeros((3, *angles.shape))
    best = np.full((4, len(known)), np.nan)
    best_dates = np.full(len(known), "", object)
    limits = np.zeros((len(known), _LIMIT_ROWS), dtype=np.float32)
    for at, planet in enumerate(known):
        host = stars.take(np.array([at]))
        draws = planet.draw(_points(seed))
        flux = _full_flux(draws, planets, albedo_scales[planet.host])
        days = julian_days if planet.is_phase_known else np.zeros(1)  # then all dates are alike
        outlooks = [_outlook(draws, flux, host, band, planets, days, longest) for band in bands]
        outlooks = [each.on_every_date(dates.size) for each in outlooks]
        chosen = int(np.argmax([each.best(observable[at])[0] for each in outlooks]))
        outlook = outlooks[chosen]
        band = bands[chosen]
        by_date[:, at] = outlook.chance, outlook.separation, outlook.flux_ratio
        chance, place = outlook.best(observable[at])
        best[:2, at] = chance, band.wavelength_nm
        if chance:
            best_dates[at] = dates[place] if planet.is_phase_known else ""
            best[2:, at] = outlook.days_50[place], outlook.days_90[place]
        limit = band.limits(host, np.array([longest])).limit[0]
        limits[at] = np.interp(separation, band.separation, limit, np.nan, np.nan)
    return KnownChances(
        planet=np.array([each.name for each in known], dtype=object),
        date=dates,
        host=stars.name,
        is_phase_known=np.array([each.is_phase_known for each in known], dtype=bool),
        best_date=best_dates,
        best_chance=best[0],
        planet_wavelength=best[1],
        days_50=best[2],
        days_90=best[3],
        sun_angle=angles,
        observable=observable,
        chance=by_date[0],
        separation_arcsec=by_date[1],
        flux_ratio=by_date[2],
        separation=separation,
        host_limit=limits,
    )


@lru_cache(maxsize=1)
def _points(seed: int) -> Floats:
    """The same for every planet, so that its chances do not depend on the others in its file."""
    from scipy.stats import qmc

    return np.asarray(qmc.Sobol(DIMENSIONS, seed=seed).random(_DRAWS).T.clip(1e-9, 1 - 1e-9))


def _outlook(
    draws: Draws,
    full_flux: Floats,
    host: Stars,
    band: Instrument,
    planets: Planets,
    days: Floats,
    longest: float,
) -> _Outlook:
    tables: TimeTables | None = None
    if _could_be_seen(draws, full_flux, host, band, longest):
        tables = band.time_tables(host)
    else:
        draws = draws.first(_DRAWS_IF_NEVER_SEEN)
        full_flux = full_flux[:_DRAWS_IF_NEVER_SEEN]
    log_angle = np.log(draws.sma_au / host.distance[0]).astype(np.float32)
    flux = (full_flux / FLUX_UNIT).astype(np.float32)
    placed = Placed(np.zeros(1, np.intp), log_angle, flux)
    columns = np.full((5, days.size), np.nan)
    chance, days_50, days_90, separation, flux_ratio = columns
    chance[:] = 0
    step = _VIEWS_AT_ONCE // flux.size
    for some in (slice(start, start + step) for start in range(0, days.size, step)):
        view = draws.orbits.on(days[some], planets.phase)
        separation[some] = np.exp(_medians(view.log_separation + log_angle))
        flux_ratio[some] = _medians(view.brightness * flux) * FLUX_UNIT
        if tables:
            needed = np.sort(tables.days(view, placed))
            found = np.sum(needed <= longest, axis=1)
            row = np.arange(len(needed))
            chance[some] = found / flux.size
            for times, share in ((days_50, 0.5), (days_90, 0.9)):
                times[some] = np.where(
                    found, needed[row, np.ceil(share * found).astype(int) - 1], np.nan
                )
    return _Outlook(*columns)


def _medians(values: Singles) -> Floats:
    """Of each row. Sorting is quicker than `np.median`."""
    return np.sort(values)[:, values.shape[1] // 2].astype(float)


def _full_flux(draws: Draws, planets: Planets, albedo_scale: float) -> Floats:
    """The flux ratio at full phase, a semi-major axis from the star."""
    albedo = albedo_at(planets.albedo, draws.radius_earth, draws.sma_au / albedo_scale)
    return albedo * (draws.radius_earth * EARTH_RADIUS_AU / draws.sma_au) ** 2


def _could_be_seen(
    draws: Draws, full_flux: Floats, host: Stars, band: Instrument, longest: float
) -> bool:
    """False if every draw stays inside the inner working angle, or is too faint outside it."""
    inner = band.separation[0] * host.distance[0] / draws.sma_au
    e = draws.orbits.eccentricity
    brightest = full_flux * np.minimum(PEAK_BRIGHTNESS / inner**2, (1 - e) ** -2)
    faintest = band.limits(host, np.array([longest])).limit.min()
    return bool(np.any((1 + e > inner) & (brightest > 0.9 * faintest)))
