"""The integration time for one planet of one star, and the noise or the limit that sets it."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from depthsearch.config.values import Fraction, Length, Number, Positive, Settings
from depthsearch.errors import InputError, joined
from depthsearch.method.instruments.instrument import Backgrounds, Imager, Instrument, Spectra
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.planets import Planets, albedo_at
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats
from depthsearch.one_star.young_planet import YOUNG_PLANET_UNITS
from depthsearch.scenarios.amounts import has_unit, in_unit
from depthsearch.scenarios.scenario import readable_errors

_RATE_NAMES = ("planet", *Backgrounds._fields, "floor")
"""The names of the count rates that an `Exposure` lists."""
_ORBIT_UNITS = {"radius_earth": "earthRad", "sma_au": "au", "phase_deg": "deg"}
"""The fields that describe a planet by its size and orbit, with their units."""
_APPEARANCE_UNITS = {"flux_ratio": "", "separation_arcsec": "arcsec"}
"""The fields that describe a planet by how it looks, with their units."""


class OnePlanet(Settings):
    """The planet whose `exposure_time` is wanted: by default, an Earth twin at quadrature."""

    radius_earth: Length = 1.0
    """The planet's radius, in Earth radii."""
    sma_au: Length | None = None
    """The distance from the star in AU. By default the planet gets as much light as Earth does."""
    phase_deg: Annotated[Number, Field(ge=0, le=180)] = 90.0
    """The phase angle, which is 0 at full phase."""
    flux_ratio: Fraction | None = None
    """The planet-to-star flux ratio, in place of the three fields above."""
    separation_arcsec: Positive | None = None
    """The angle from the star, which goes with ``flux_ratio``."""

    @model_validator(mode="after")
    def _check_one_description(self) -> Self:
        """Require either a size and orbit, or both a flux ratio and a separation."""
        orbit_fields = [field for field in _ORBIT_UNITS if field in self.model_fields_set]
        appearance_fields = [
            field for field in _APPEARANCE_UNITS if getattr(self, field) is not None
        ]
        if orbit_fields and appearance_fields:
            raise ValueError(
                f"{joined(appearance_fields)} cannot go with {joined(orbit_fields)}. Give either "
                f"{joined(_ORBIT_UNITS)}, or else {joined(_APPEARANCE_UNITS)}."
            )
        if len(appearance_fields) == 1:
            raise ValueError(
                f"give both {joined(_APPEARANCE_UNITS)}, and not {appearance_fields[0]} alone"
            )
        return self


Planet = TypeVar("Planet", bound=Settings)


def planet_given(given: Any, kind: type[Planet]) -> Planet:
    """Check a user's ``planet`` argument as a ``kind`` of planet.

    The argument is None, or a mapping of numbers that may have units.
    """
    given = {} if given is None else given
    if not isinstance(given, Mapping):
        example = "{'radius_earth': 11, 'sma_au': 5}"
        raise InputError(
            f"planet: expected a mapping such as {example}; got {type(given).__name__}"
        )
    units = _ORBIT_UNITS | _APPEARANCE_UNITS | YOUNG_PLANET_UNITS
    try:
        fields = {
            field: in_unit(field, value, units.get(field, "")) if has_unit(value) else value
            for field, value in given.items()
        }
        with readable_errors():
            return kind.model_validate(fields)
    except InputError as error:
        raise InputError(f"planet: {error}") from None


class Appearance(NamedTuple):
    """How planets look from the telescope. Each array has an entry for each planet."""

    separation_arcsec: Floats
    """Each planet's angle from its star."""
    flux_ratio: Floats
    """Each planet's flux, as a fraction of its star's."""


def appearance(
    star: Stars,
    planets: Planets,
    grid: Grid,
    radius_earth: float,
    orbit_au: Floats,
    phase_deg: Floats,
) -> Appearance:
    """Return how planets look at ``orbit_au`` from one star, and at phase angles ``phase_deg``.

    ``planets`` gives the albedo and the phase function. ``grid`` says whether an albedo table's
    distances are in AU, or scale with the star's luminosity.
    """
    phase = np.radians(phase_deg)
    # `Planets.phase` takes cos²(β/2), and returns the square root of the phase function.
    phase_function = planets.phase(np.cos(phase / 2) ** 2) ** 2
    albedo = albedo_at(planets.albedo, radius_earth, orbit_au / grid.axis_scale(star.luminosity))
    flux_ratio = albedo * phase_function * (radius_earth * EARTH_RADIUS_AU / orbit_au) ** 2
    return Appearance(orbit_au * np.sin(phase) / star.distance, flux_ratio)


def in_mas(arcsec: float) -> str:
    """Format an angle in arcseconds as milliarcseconds, such as "62.5 mas"."""
    return f"{round(1000 * arcsec, 1):g} mas"


class ExposureStep(NamedTuple):
    """One observation of a planet that a survey makes: the image, or one of the spectra."""

    name: str
    """The row's name in `exposure_time`: "image", "spectrum" or that of a further spectrum."""
    bands: tuple[Instrument, ...]
    """The instrument in each band that may be used. Any one of the bands is enough."""
    max_days: float
    """The longest integration that the survey allows."""
    limiting_key: str
    """The configuration key that sets ``max_days``."""


def steps_of(imager: Imager, spectra: Spectra | None, survey: Survey) -> Iterator[ExposureStep]:
    """Yield a survey's observations of a planet in order: the image, and then each spectrum."""
    yield ExposureStep("image", imager.bands, survey.max_days_per_target, "max_days_per_target")
    for index, spectrum in enumerate(spectra.steps if spectra else ()):
        assert spectra
        name = spectrum.name if index else "spectrum"
        yield ExposureStep(name, (spectrum.instrument,), spectra.max_days, "spectrum_max_days")


class Exposure(NamedTuple):
    """The time that one observation of one planet takes, and the count rates behind that time."""

    instrument: Instrument
    """The instrument, in the band that is used."""
    integration_days: float
    """The time to reach the instrument's SNR, without overheads. It may be infinite."""
    rates: dict[str, float]
    """Counts per second in the planet's PSF core, by source; NaN outside the working angles."""
    limited_by: str
    """The working angle, the speckle floor, or else the source with the greatest count rate."""
    reason: str = ""
    """A sentence on why the survey could not make this observation; empty if it could."""


def exposure(step: ExposureStep, star: Stars, planet: Appearance) -> Exposure:
    """Time one observation of one planet of ``star``, in the step's quickest band.

    If no band succeeds, the result is for the band whose working angles come nearest to the planet.
    """

    def arcsec_out_of_view(in_band: Exposure) -> float:
        """Return how far the planet lies outside a band's working angles, or 0 if within them."""
        inner, outer = in_band.instrument.separation[[0, -1]]
        angle = planet.separation_arcsec.item()
        return float(max(inner - angle, angle - outer, 0))

    by_band = [_exposure_in_band(band, star, planet) for band in step.bands]
    best = min(by_band, key=lambda in_band: (in_band.integration_days, arcsec_out_of_view(in_band)))
    if step.max_days < best.integration_days < math.inf:
        limit = f"{step.limiting_key}, which is {step.max_days:g}"
        return best._replace(reason=f"It takes longer than {limit}.")
    return best


def _exposure_in_band(instrument: Instrument, star: Stars, planet: Appearance) -> Exposure:
    """Time one planet in one band, with no limit on the integration."""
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
        unknown = dict.fromkeys(_RATE_NAMES, math.nan)
        return Exposure(instrument, math.inf, unknown, f"{edge} working angle", reason)

    coronagraph = instrument.coronagraph.at(separation / instrument.lod_arcsec)
    totals, backgrounds = instrument.rates_and_sources(star, coronagraph)
    days = totals.integration_days(flux_ratio, instrument.snr).item()
    sources = {"planet": totals.star * flux_ratio, **backgrounds._asdict()}
    rates = {name: np.asarray(rate).item() for name, rate in sources.items()}
    greatest_source = max(rates, key=rates.__getitem__).replace("_", " ")
    rates["floor"] = totals.floor.item()

    faintest = instrument.snr * (totals.floor / totals.star).item()
    if math.isinf(days):
        reason = (
            f"Its flux ratio of {flux_ratio:.3g} is under the speckle floor: no time reaches "
            f"{faintest:.3g} at an SNR of {instrument.snr:g}."
        )
        return Exposure(instrument, days, rates, "speckle floor", reason)
    # The time is in proportion to 1 / (flux_ratio² − faintest²).
    floor_doubles_time = flux_ratio**2 < 2 * faintest**2
    return Exposure(
        instrument, days, rates, "speckle floor" if floor_doubles_time else greatest_source
    )
