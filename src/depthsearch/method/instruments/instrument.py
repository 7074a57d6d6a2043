"""A coronagraph on a telescope: how long a star takes, and what limit that reaches."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from depthsearch.method.depth.visibility import Curves
from depthsearch.method.instruments.coronagraph import Coronagraph, ResolvedContrast, lod_arcsec
from depthsearch.method.instruments.photometry import (
    CountRates,
    Detector,
    band_magnitude,
    zero_magnitude_flux,
)
from depthsearch.method.populations.sampled_planets import ANGLE_CELLS, AngleCells, TimeTables
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars import light
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats, Ints

_STARS_AT_ONCE = 128
_PLANET_OVER_FLOOR = 3  # a counting detector is set for this planet, which fits corgietc best
Contrast = TypeVar("Contrast", float, Floats)


class Backgrounds(NamedTuple):
    """Counts a second in the core from all but the planet, with the shape (star, row)."""

    speckle: Floats
    zodi: Floats
    exozodi: Floats
    stray_light: Floats
    glow: Floats | float
    detector: Floats | float
    """The variance that its pixels add."""


@dataclass(frozen=True)
class Instrument:
    """After the first five, each field is the configuration key of its name."""

    coronagraph: Coronagraph
    reference: Coronagraph
    """The coronagraph whose contrast sets the goal: the same one, or that at another jitter."""
    resolved: ResolvedContrast | None
    """The contrast by stellar diameter, in place of the coronagraph's, if stars are resolved."""
    noise_floor: float | None
    """The residual M over C_s, if `noise_floor_dmag` sets it."""
    time_factor: float
    """What a design that needs several exposures multiplies every time by."""
    diameter_m: float
    obscuration: float
    wavelength_nm: float
    bandwidth: float
    quantum_efficiency: float
    optics_throughput: float
    core_pixels: float
    dark_current_per_s: float
    clock_induced_charge: float
    read_noise: float
    frame_time_s: float
    excess_noise_factor: float
    zodi_mag_arcsec2: float
    exozodi_mag_arcsec2: float
    exozodis: float
    post_processing: float
    snr: float
    fluxes: str
    zodi: str
    exozodi: str
    companions: str
    background_factor: float
    reference_v_mag: float | None
    reference_time: float
    photon_counting: bool
    optics_temperature_k: float | None

    @property
    def lod_arcsec(self) -> float:
        return lod_arcsec(self.wavelength_nm, self.diameter_m)

    @property
    def separation(self) -> Floats:
        """The coronagraph's rows in arcseconds."""
        return self.coronagraph.separation_lod * self.lod_arcsec

    @property
    def collecting(self) -> float:
        """Counts a second for each photon /s /cm² /nm, without the coronagraph."""
        area_cm2 = np.pi * (50 * self.diameter_m) ** 2 * (1 - self.obscuration)
        band_nm = self.bandwidth * self.wavelength_nm
        return area_cm2 * band_nm * self.quantum_efficiency * self.optics_throughput

    @property
    def zero_point(self) -> float:
        """N₀: counts a second from a star of magnitude 0, without the coronagraph."""
        flux = light.photometric_zero_point if self.fluxes == "photometry" else zero_magnitude_flux
        return flux(self.wavelength_nm) * self.collecting

    @property
    def plain_detector(self) -> Detector:
        """Without photon counting."""
        return Detector(1.0, self.excess_noise_factor**2, self.frame_time_s)

    def pixel_variance(self, detector: Detector) -> Floats | float:
        """The variance that a detector adds to one pixel in a second."""
        dark = self.dark_current_per_s + self.clock_induced_charge / detector.frame_s
        return detector.excess_variance * dark + self.read_noise**2 / detector.frame_s

    def starlight(self, stars: Stars) -> Floats:
        """(star, 1): counts a second from each star, without the coronagraph."""
        if self.fluxes == "photometry":
            mags = np.column_stack(
                [stars.v_mag + stars.b_minus_v, stars.v_mag, stars.infrared_mags]
            )
            by_colour = light.colour_temperature(stars.b_minus_v)
            temperature = np.where(np.isnan(stars.temperature), by_colour, stars.temperature)
            flux = light.photometric_flux(mags, temperature, self.wavelength_nm)
            return self.collecting * flux[:, None]
        magnitude = band_magnitude(stars.v_mag, stars.b_minus_v, self.wavelength_nm)
        return self.zero_point * 10 ** (-0.4 * magnitude[:, None])

    def goal(self, survey: Survey) -> tuple[float, float]:
        """The separation in λ/D and the flux ratio (the paper's Δmag₀) that stars are timed for."""
        angle = self.reference.best if survey.contrast_case == "best" else self.coronagraph.middle
        residual = self.residual(float(self.reference.at(angle).unstable_contrast[0]))
        return angle, residual * self.snr * survey.kappa

    def residual(self, contrast: Contrast) -> Contrast | float:
        """The speckles that post-processing leaves, as a flux ratio."""
        return self.noise_floor or contrast / self.post_processing

    def stellar_diameter_lod(self, stars: Stars) -> Floats:
        """A star whose diameter is not known counts as a point."""
        return np.nan_to_num(stars.diameter_mas) / (1000 * self.lod_arcsec)

    def integration_days(self, stars: Stars, separation_lod: float, flux_ratio: float) -> Floats:
        rates = self.count_rates(stars, self.coronagraph.at(separation_lod))
        return rates.integration_days(flux_ratio, self.snr)[:, 0]

    def limits(self, stars: Stars, days: Floats) -> Curves:
        """The flux ratio that each star reaches at every separation, in its time."""
        limit = self.count_rates(stars, self.coronagraph).limit(days[:, None], self.snr)
        return Curves(stars.distance, self.separation, limit)

    def time_tables(self, stars: Stars, size: int = ANGLE_CELLS) -> TimeTables:
        """For each star, the time that any planet takes, in a form that is quick to look up."""
        tables = TimeTables.blind(len(stars), size)
        self.fill_tables(tables, stars, np.arange(len(stars)), size)
        return tables

    def fill_tables(self, tables: TimeTables, stars: Stars, some: Ints, size: int) -> None:
        cells = AngleCells(float(self.separation[0]), float(self.separation[-1]), size)
        rows = self.coronagraph.at(cells.centres / self.lod_arcsec)
        for part in np.array_split(some, some.size // _STARS_AT_ONCE + 1):
            tables.fill(part, cells, self.count_rates(stars.take(part), rows), self.snr)

    def count_rates(self, stars: Stars, rows: Coronagraph) -> CountRates:
        """Rates with the shape (star, row)."""
        return self.rates_and_sources(stars, rows)[0]

    def rates_and_sources(self, stars: Stars, rows: Coronagraph) -> tuple[CountRates, Backgrounds]:
        """The same, and the backgrounds that they were made from."""
        starlight = self.starlight(stars)
        star = starlight * rows.core_throughput
        contrast = rows.contrast
        if self.resolved:
            contrast = self.resolved.at(self.stellar_diameter_lod(stars), rows.separation_lod)
        speckle = star * contrast
        zodi, exozodi, stray = self.extended_light(stars, starlight, rows)
        glow = self.glow(rows)
        is_all_unstable = np.isnan(rows.contrast_stability).all()
        floor = star * self.residual(contrast if is_all_unstable else rows.contrast_stability)
        of_target = speckle + exozodi + stray
        of_any_star = zodi + glow

        detector = self.plain_detector
        if self.photon_counting:
            counts = of_target + of_any_star + _PLANET_OVER_FLOOR * self.snr * floor
            detector = Detector.counting_photons(counts / self.core_pixels, self.frame_time_s)
        efficiency, excess, _ = detector
        of_pixels = self.core_pixels * self.pixel_variance(detector)

        on_target, on_rest = self._reference_factors(starlight)
        photons = excess * efficiency * (of_target * on_target + of_any_star * on_rest)
        variance = photons + of_pixels * on_rest
        background = variance * (self.time_factor * self.background_factor / efficiency**2)
        rates = CountRates(star, background, floor, self.time_factor * excess / efficiency**2)
        return rates, Backgrounds(speckle, zodi, exozodi, stray, glow, of_pixels)

    def glow(self, rows: Coronagraph) -> Floats | float:
        """Counts a second in the core from warm optics, which emit what they do not pass."""
        if self.optics_temperature_k is None:
            return 0.0
        brightness = light.blackbody_brightness(self.optics_temperature_k, self.wavelength_nm)
        emitted = self.collecting / self.optics_throughput * (1 - self.optics_throughput)
        return emitted * brightness * rows.core_area_lod2 * self.lod_arcsec**2

    def _reference_factors(self, starlight: Floats) -> tuple[Floats | float, Floats | float]:
        """What a reference star multiplies variances by: the target's own, and all others."""
        if self.reference_v_mag is None:
            return 1.0, 1.0
        reference = self.zero_point * 10 ** (-0.4 * self.reference_v_mag)
        beta = starlight / (self.reference_time * reference)
        return 1 + beta, 1 + self.reference_time * beta**2

    def extended_light(self, stars: Stars, starlight: Floats, rows: Coronagraph) -> list[Floats]:
        """Counts a second in the core from zodi, from exozodi and from a companion."""
        zodi = exozodi = stray = np.zeros(1)
        if self.zodi != "uniform":
            brightness = light.zodi_brightness(stars.ecliptic_latitude, self.wavelength_nm)
            zodi = self.collecting * (brightness * stars.zodi_factor)[:, None]
        else:
            zodi = zodi + self.zero_point * 10 ** (-0.4 * self.zodi_mag_arcsec2)
        if self.exozodi == "irradiated":
            angle = rows.separation_lod * self.lod_arcsec
            exozodi = starlight * light.irradiated_exozodi(self.exozodi_mag_arcsec2, angle)
        else:
            exozodi = exozodi + self.zero_point * 10 ** (-0.4 * self.exozodi_mag_arcsec2)
        if self.companions == "stray_light":
            wing = light.stray_light(
                stars.companion_arcsec / self.lod_arcsec, stars.companion_delta_mag
            )
            stray = starlight * wing[:, None] / self.lod_arcsec**2
        core_arcsec2 = rows.core_area_lod2 * self.lod_arcsec**2 * rows.occulter_transmission
        level = np.where(np.isnan(stars.exozodis), self.exozodis, stars.exozodis)[:, None]
        return [zodi * core_arcsec2, exozodi * (level * core_arcsec2), stray * core_arcsec2]


def by_zodi(tables_of: Callable[[Stars], TimeTables], stars: Stars) -> TimeTables:
    """Tables that serve every date. A variance is linear in the zodi, so two of them suffice."""
    planned = tables_of(stars)
    doubled = tables_of(replace(stars, zodi_factor=2.0))
    return planned._replace(per_zodi=np.maximum(doubled.variance - planned.variance, 0))


class Spectrum(NamedTuple):
    name: str
    instrument: Instrument
    """The same telescope and coronagraph, in the band of one element of the spectrum."""
    share: float = 1.0
    """The part of the planets that pay for it."""


@dataclass(frozen=True)
class Spectra:
    steps: tuple[Spectrum, ...]
    """Each is taken only after those before it."""
    needed: int
    """How many a planet must be able to finish, if it is to count."""
    max_days: float

    @property
    def instrument(self) -> Instrument:
        """That of the first step."""
        return self.steps[0].instrument
