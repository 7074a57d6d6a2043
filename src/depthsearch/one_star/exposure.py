"""How long one planet of one star takes, and what limits that."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.instrument import Imager, Instrument, Spectra
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets, albedo_at
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats

_RATES = ("planet", "speckle", "zodi", "exozodi", "stray_light", "glow", "detector", "floor")


class Appearance(NamedTuple):
    """How a planet looks from here. Both are numbers, or arrays for many planets."""

    separation_arcsec: Floats
    flux_ratio: Floats


def appearance(
    star: Stars,
    planets: Planets,
    grid: Grid,
    radius_earth: float,
    orbit_au: Floats,
    phase_deg: Floats,
) -> Appearance:
    """Of a planet at so many AU from one star. The grid says on which axis its albedo is given."""
    phase = np.radians(phase_deg)
    phase_function = planets.phase(np.cos(phase / 2) ** 2) ** 2
    albedo = albedo_at(planets.albedo, radius_earth, orbit_au / grid.axis_scale(star.luminosity))
    flux_ratio = albedo * phase_function * (radius_earth * EARTH_RADIUS_AU / orbit_au) ** 2
    return Appearance(orbit_au * np.sin(phase) / star.distance, flux_ratio)


def in_mas(arcsec: float) -> str:
    return f"{round(1000 * arcsec, 1):g} mas"


class Step(NamedTuple):
    """An image or a spectrum."""

    name: str
    bands: tuple[Instrument, ...]
    """It may be taken in any one of these."""
    longest_days: float
    limiting_key: str


def steps_of(imager: Imager, spectra: Spectra | None, survey: Survey) -> Iterator[Step]:
    yield Step("image", imager.bands, survey.max_days_per_target, "max_days_per_target")
    for at, spectrum in enumerate(spectra.steps if spectra else ()):
        assert spectra
        name = spectrum.name if at else "spectrum"
        yield Step(name, (spectrum.instrument,), spectra.max_days, "spectrum_max_days")


class Exposure(NamedTuple):
    instrument: Instrument
    integration_days: float
    rates: dict[str, float]
    """Counts a second in the planet's core, by their source. NaN outside the working angles."""
    limited_by: str
    reason: str = ""
    """Why a survey would not take it."""


def exposure(step: Step, star: Stars, planet: Appearance) -> Exposure:
    """In the step's quickest band, or else the one whose working angles come nearest."""

    def missed_by(own: Exposure) -> float:
        inner, outer = own.instrument.separation[[0, -1]]
        angle = planet.separation_arcsec.item()
        return float(max(inner - angle, angle - outer, 0))

    each = [_in_band(band, star, planet) for band in step.bands]
    best = min(each, key=lambda own: (own.integration_days, missed_by(own)))
    if step.longest_days < best.integration_days < math.inf:
        limit = f"{step.limiting_key}, which is {step.longest_days:g}"
        return best._replace(reason=f"It takes longer than {limit}.")
    return best


def _in_band(instrument: Instrument, star: Stars, planet: Appearance) -> Exposure:
    separation = planet.separation_arcsec.item()
    flux_ratio = planet.flux_ratio.item()
    inner, outer = instrument.separation[[0, -1]]
    if not inner <= separation <= outer:
        side, edge, angle = ("inside", "inner", inner)
        if separation > outer:
            side, edge, angle = ("outside", "outer", outer)
        reason = (
            f"At {in_mas(separation)} it is {side} the {edge} working angle, which is "
            f"{in_mas(angle)} at {instrument.wavelength_nm:g} nm."
        )
        unknown = dict.fromkeys(_RATES, math.nan)
        return Exposure(instrument, math.inf, unknown, f"{edge} working angle", reason)

    row = instrument.coronagraph.at(separation / instrument.lod_arcsec)
    totals, backgrounds = instrument.rates_and_sources(star, row)
    days = totals.integration_days(flux_ratio, instrument.snr).item()
    parts = {"planet": totals.star * flux_ratio, **backgrounds._asdict()}
    rates = {name: np.asarray(rate).item() for name, rate in parts.items()}
    greatest = max(rates, key=rates.__getitem__).replace("_", " ")
    rates["floor"] = totals.floor.item()

    faintest = instrument.snr * (totals.floor / totals.star).item()
    if math.isinf(days):
        reason = (
            f"Its flux ratio of {flux_ratio:.3g} is under the speckle floor: no time reaches "
            f"{faintest:.3g} at an SNR of {instrument.snr:g}."
        )
        return Exposure(instrument, days, rates, "speckle floor", reason)
    floor_doubles_time = flux_ratio**2 < 2 * faintest**2
    return Exposure(instrument, days, rates, "speckle floor" if floor_doubles_time else greatest)
