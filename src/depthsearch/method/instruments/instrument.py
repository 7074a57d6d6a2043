"""A coronagraph on a telescope: its count rates, integration times and detection limits.

`Instrument` works in one band, and supplies the rates of section 3 of the paper. `Imager` lets each
star be imaged in a band of its own, and `Spectra` lists the bands in which spectra are taken.
"""

from collections.abc import Callable, Iterator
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
from depthsearch.method.instruments.star_curves import StarCurves
from depthsearch.method.populations.sampled_planets import ANGLE_CELLS, AngleCells, TimeTables
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars import light
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats, Ints

_STARS_AT_ONCE = 128
"""About how many stars' count rates are computed in one array when time tables are filled."""
_PLANET_OVER_FLOOR = 3
"""A photon-counting detector is set up for a planet this many times SNR × the speckle floor. This
value agrees best with corgietc."""
Contrast = TypeVar("Contrast", float, Floats)
"""One contrast, or an array of contrasts."""


class Backgrounds(NamedTuple):
    """Counts per second in a planet's core from each other source, as (star, separation)."""

    speckle: Floats
    """The starlight that the coronagraph leaves."""
    zodi: Floats
    """The zodiacal light of the Solar System."""
    exozodi: Floats
    """The light of the dust round the target star."""
    stray_light: Floats
    """The light of a stellar companion."""
    glow: Floats | float
    """The thermal emission of the optics."""
    extra_noise: Floats | float
    """The user's own background, from the key `extra_noise`."""
    detector: Floats | float
    """The variance per second from the dark current, clock-induced charge and read noise."""


@dataclass(frozen=True)
class Instrument:
    """A telescope, coronagraph and detector, in one band of wavelengths.

    From `diameter_m` onward, each field is filled from the configuration key of the same name.
    """

    coronagraph: Coronagraph
    """The coronagraph's performance, from the inner to the outer working angle."""
    reference: Coronagraph
    """The coronagraph whose contrast sets the goal: the same, or the same at another jitter."""
    resolved: ResolvedContrast | None
    """The contrast by stellar diameter, which replaces the coronagraph's; None for point stars."""
    star_contrast: StarCurves | None
    """The raw contrast by magnitude or by name. It replaces the coronagraph's, for the stars that
    have a curve."""
    extra_noise: StarCurves | None
    """The user's own background, in electrons per second in a planet's core; None for none."""
    noise_floor: float | None
    """The speckle floor as a flux ratio, M/C_s, if `noise_floor_dmag` sets it; or else None."""
    time_factor: float
    """The factor on every integration time, for a design that needs several exposures."""
    diameter_m: float
    """The diameter of the primary mirror, in metres."""
    obscuration: float
    """The fraction of the primary mirror's area that is blocked."""
    wavelength_nm: float
    """The central wavelength of the band, in nm."""
    angles: str
    """Whether angles on the sky are "scaled" with the wavelength, or "fixed"."""
    bandwidth: float
    """The width of the band, as a fraction of its central wavelength."""
    quantum_efficiency: float
    """The fraction of the photons on the detector that make a photoelectron."""
    optics_throughput: float
    """The fraction of light that the optics transmit, apart from the coronagraph."""
    core_pixels: float
    """The number of detector pixels in the core of a planet's image."""
    dark_current_per_s: float
    """The dark current, in counts per pixel per second."""
    clock_induced_charge: float
    """The clock-induced charge, in counts per pixel per frame."""
    read_noise: float
    """The rms read noise, in counts per pixel per frame."""
    frame_time_s: float
    """The length of a frame in seconds; with photon counting, the longest frame."""
    excess_noise_factor: float
    """F: the detector's excess noise factor, whose square multiplies variances."""
    zodi_mag_arcsec2: float
    """The surface brightness of uniform zodiacal light, in magnitudes per square arcsecond."""
    exozodi_mag_arcsec2: float
    """The surface brightness of one zodi of dust, in magnitudes per square arcsecond."""
    exozodis: float
    """The level of dust, in zodis, round each star that has no level of its own."""
    post_processing: float
    """ι: the factor by which post-processing reduces the speckles."""
    snr: float
    """The signal-to-noise ratio that an observation must reach."""
    fluxes: str
    """The model of stellar fluxes: "colour_fit" or "photometry"."""
    zodi: str
    """The model of zodiacal light: "uniform", "by_latitude" or "by_date"."""
    exozodi: str
    """The model of exozodiacal light: uniform, unless it is "irradiated"."""
    companions: str
    """How stellar companions are treated. With "stray_light" they add to the background."""
    background_factor: float
    """A factor on the background C_b, but not on the planet's counts or the speckle floor."""
    reference_v_mag: float | None
    """The magnitude of a reference star, whose subtraction adds noise; None if there is none."""
    reference_time: float
    """ρ: the time on the reference star, as a fraction of the time on the target."""
    photon_counting: bool
    """Whether the detector counts photons, as the Roman Coronagraph's does."""
    optics_temperature_k: float | None
    """The temperature of the optics in kelvin; None if their thermal emission is ignored."""

    @property
    def lod_arcsec(self) -> float:
        """The angle λ/D in this band, in arcseconds."""
        return lod_arcsec(self.wavelength_nm, self.diameter_m)

    @property
    def separation(self) -> Floats:
        """The separations at which the coronagraph is tabulated, in arcseconds."""
        return self.coronagraph.separation_lod * self.lod_arcsec

    def at_wavelength(self, wavelength_nm: float) -> "Instrument":
        """Return the same instrument in a band of another central wavelength.

        The curves keep their separations in λ/D, or with `angles: fixed` their angles on the sky.
        Either way the core of a planet's image is the telescope's, and keeps its area in (λ/D)².
        """
        if self.angles == "scaled":
            return replace(self, wavelength_nm=wavelength_nm)
        stretch = self.wavelength_nm / wavelength_nm
        return replace(
            self,
            wavelength_nm=wavelength_nm,
            coronagraph=self.coronagraph.stretched(stretch),
            reference=self.reference.stretched(stretch),
            resolved=self.resolved and self.resolved.stretched(stretch),
            star_contrast=self.star_contrast and self.star_contrast.stretched(stretch),
            extra_noise=self.extra_noise and self.extra_noise.stretched(stretch),
        )

    @property
    def collecting(self) -> float:
        """The counts per second from a flux of 1 photon /s /cm² /nm, without the coronagraph."""
        radius_cm = 50 * self.diameter_m
        area_cm2 = np.pi * radius_cm**2 * (1 - self.obscuration)
        band_nm = self.bandwidth * self.wavelength_nm
        return area_cm2 * band_nm * self.quantum_efficiency * self.optics_throughput

    @property
    def zero_point(self) -> float:
        """N₀: the counts per second from a star of magnitude 0, without the coronagraph."""
        flux = light.photometric_zero_point if self.fluxes == "photometry" else zero_magnitude_flux
        return flux(self.wavelength_nm) * self.collecting

    @property
    def plain_detector(self) -> Detector:
        """The detector as it works without photon counting."""
        return Detector(1.0, self.excess_noise_factor**2, self.frame_time_s)

    def pixel_variance(self, detector: Detector) -> Floats | float:
        """Return the variance that the detector's own noise adds to one pixel, in counts² a second.

        The noise is from dark current, clock-induced charge and read noise. The result is one
        number or (star, separation), like the fields of `detector`.
        """
        dark = self.dark_current_per_s + self.clock_induced_charge / detector.frame_s
        return detector.excess_variance * dark + self.read_noise**2 / detector.frame_s

    def starlight(self, stars: Stars) -> Floats:
        """Return the counts per second from each star without the coronagraph, as (star, 1)."""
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
        """Return the separation in λ/D and the flux ratio for which stars' times are computed.

        The flux ratio is that of the paper's Δmag₀ (equation 53). `contrast_case` chooses the
        separation, and the contrast is that of the reference coronagraph there.
        """
        separation_lod = (
            self.reference.best if survey.contrast_case == "best" else self.coronagraph.middle
        )
        residual = self.residual(float(self.reference.at(separation_lod).unstable_contrast[0]))
        return separation_lod, residual * self.snr * survey.kappa

    def residual(self, contrast: Contrast) -> Contrast | float:
        """Return the flux ratio of the speckles that post-processing leaves of a `contrast`.

        This is M/C_s in equation 49 of the paper, unless `noise_floor` replaces it.
        """
        return self.noise_floor or contrast / self.post_processing

    def stellar_diameter_lod(self, stars: Stars) -> Floats:
        """Return each star's angular diameter in λ/D; 0 where the diameter is not known."""
        return np.nan_to_num(stars.diameter_mas) / (1000 * self.lod_arcsec)

    def integration_days(self, stars: Stars, separation_lod: float, flux_ratio: float) -> Floats:
        """Return each star's days to detect a planet of one `flux_ratio` at one separation in λ/D.

        The times do not include overheads.
        """
        rates = self.count_rates(stars, self.coronagraph.at(separation_lod))
        return rates.integration_days(flux_ratio, self.snr)[:, 0]

    def limits(self, stars: Stars, days: Floats) -> Curves:
        """Return the faintest flux ratio detected at every separation, in each star's `days`.

        `days` is the integration time of each star. The limits are (star, separation), and the
        separations are the coronagraph's, in arcseconds.
        """
        limit = self.count_rates(stars, self.coronagraph).limit(days[:, None], self.snr)
        return Curves(stars.distance, self.separation, limit)

    def time_tables(self, stars: Stars, size: int = ANGLE_CELLS) -> TimeTables:
        """Tabulate each star's integration-time equation, in `size` cells of separation."""
        tables = TimeTables.blind(len(stars), size)
        self.fill_tables(tables, stars, np.arange(len(stars)), size)
        return tables

    def fill_tables(self, tables: TimeTables, stars: Stars, indices: Ints, size: int) -> None:
        """Fill, in place, the rows of `tables` for the `indices` into `stars`.

        `size` is the number of cells of separation with which the tables were made.
        """
        cells = AngleCells(float(self.separation[0]), float(self.separation[-1]), size)
        rows = self.coronagraph.at(cells.centres / self.lod_arcsec)
        for batch in np.array_split(indices, indices.size // _STARS_AT_ONCE + 1):
            tables.fill(batch, cells, self.count_rates(stars.take(batch), rows), self.snr)

    def count_rates(self, stars: Stars, rows: Coronagraph) -> CountRates:
        """Return the count rates per second, as (star, separation).

        `rows` is the coronagraph, evaluated at the separations that are wanted.
        """
        return self.rates_and_sources(stars, rows)[0]

    def rates_and_sources(self, stars: Stars, rows: Coronagraph) -> tuple[CountRates, Backgrounds]:
        """Return the count rates, and the backgrounds that make them up, as (star, separation).

        `rows` is the coronagraph at the separations that are wanted. docs/method.md gives the
        formulae, under "Time".
        """
        starlight = self.starlight(stars)
        star = starlight * rows.core_throughput
        contrast = self.raw_contrast(stars, rows)
        speckle = star * contrast
        zodi, exozodi, stray = self.extended_light(stars, starlight, rows)
        glow = self.glow(rows)
        extra: Floats | float = 0.0
        if self.extra_noise:
            extra = np.nan_to_num(
                self.extra_noise.at(stars, rows.separation_lod, self.wavelength_nm)
            )
        is_all_unstable = np.isnan(rows.contrast_stability).all()
        # The speckle floor M of equation 49, from the contrast's stability if that is known.
        floor = star * self.residual(contrast if is_all_unstable else rows.contrast_stability)
        # Some light belongs to the target, and the rest would be seen on a reference star too.
        target_counts = speckle + exozodi + stray
        common_counts = zodi + glow + extra

        detector = self.plain_detector
        if self.photon_counting:
            counts = target_counts + common_counts + _PLANET_OVER_FLOOR * self.snr * floor
            detector = Detector.counting_photons(counts / self.core_pixels, self.frame_time_s)
        efficiency, excess, _ = detector
        pixel_noise = self.core_pixels * self.pixel_variance(detector)

        target_factor, common_factor = self._reference_factors(starlight)
        # The variance C_b is scaled so that equation 51 holds for a detector that loses counts.
        photons = (
            excess * efficiency * (target_counts * target_factor + common_counts * common_factor)
        )
        variance = photons + pixel_noise * common_factor
        background = variance * (self.time_factor * self.background_factor / efficiency**2)
        rates = CountRates(star, background, floor, self.time_factor * excess / efficiency**2)
        return rates, Backgrounds(speckle, zodi, exozodi, stray, glow, extra, pixel_noise)

    def raw_contrast(self, stars: Stars, rows: Coronagraph) -> Floats:
        """Return the raw contrast at the separations of `rows`, as (star, separation) or a row."""
        contrast = rows.contrast
        if self.resolved:
            contrast = self.resolved.at(self.stellar_diameter_lod(stars), rows.separation_lod)
        if self.star_contrast:
            own = self.star_contrast.at(stars, rows.separation_lod, self.wavelength_nm)
            contrast = np.where(np.isnan(own), contrast, own)
        return contrast

    def glow(self, rows: Coronagraph) -> Floats | float:
        """Return the counts per second in a planet's core from the thermal emission of the optics.

        `rows` is the coronagraph at the separations that are wanted, and the result has a value for
        each. The result is the number 0 if the optics have no temperature set.
        """
        if self.optics_temperature_k is None:
            return 0.0
        brightness = light.blackbody_brightness(self.optics_temperature_k, self.wavelength_nm)
        # The optics emit the fraction of light that they do not transmit.
        emitted = self.collecting / self.optics_throughput * (1 - self.optics_throughput)
        return emitted * brightness * rows.core_area_lod2 * self.lod_arcsec**2

    def _reference_factors(self, starlight: Floats) -> tuple[Floats | float, Floats | float]:
        """Return the factors by which subtracting a reference star multiplies two variances.

        The first is for the target's own light, and the second for all other noise. `starlight` is
        the (star, 1) counts per second from the targets.
        """
        if self.reference_v_mag is None:
            return 1.0, 1.0
        reference = self.zero_point * 10 ** (-0.4 * self.reference_v_mag)
        # The counts collected from the target, over those collected from the reference star.
        beta = starlight / (self.reference_time * reference)
        return 1 + beta, 1 + self.reference_time * beta**2

    def extended_light(self, stars: Stars, starlight: Floats, rows: Coronagraph) -> list[Floats]:
        """Return the counts per second in the core from zodi, from exozodi and from a companion.

        Each broadcasts to (star, separation), at the separations of `rows`. `starlight` is the
        (star, 1) counts per second from the stars.
        """
        # Each is first found per square arcsecond, without the coronagraph.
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


def time_tables_with_zodi(make_tables: Callable[[Stars], TimeTables], stars: Stars) -> TimeTables:
    """Return time tables that can be used at any level of zodiacal light, and so on any date.

    The variance is linear in the zodiacal light, so `make_tables` is called for just two levels.
    """
    planned = make_tables(stars)
    doubled = make_tables(replace(stars, zodi_factor=2.0))
    return planned._replace(per_zodi=np.maximum(doubled.variance - planned.variance, 0))


@dataclass(frozen=True)
class Imager:
    """An instrument with one or more imaging bands, of which each star uses one.

    A star uses the band nearest to its `wavelength_nm`, or the first band if that is NaN.
    """

    bands: tuple[Instrument, ...]
    """The instrument in each band."""
    is_by_star: bool = False
    """Whether each star has a wavelength of its own, which results then record."""

    @property
    def wavelengths(self) -> Floats:
        """The central wavelength of each band, in nm."""
        return np.array([band.wavelength_nm for band in self.bands])

    def nearest(self, wavelength_nm: Floats | float) -> Ints:
        """Return the index of the band nearest to each wavelength; 0 where that is NaN."""
        gaps = np.abs(np.subtract.outer(wavelength_nm, self.wavelengths))
        return np.nan_to_num(gaps).argmin(axis=-1)

    def by_band(self, stars: Stars) -> Iterator[tuple[Instrument, Ints]]:
        """Yield each band that is in use, with the indices of the stars that use it."""
        band_of_star = self.nearest(stars.wavelength_nm)
        for band in np.unique(band_of_star):
            yield self.bands[band], np.flatnonzero(band_of_star == band)

    def time_tables(self, stars: Stars, cells: int = ANGLE_CELLS) -> TimeTables:
        """Tabulate each star's time equation in its own band, in `cells` cells of separation."""
        tables = TimeTables.blind(len(stars), cells)
        for band, indices in self.by_band(stars):
            band.fill_tables(tables, stars, indices, cells)
        return tables

    def limits(self, stars: Stars, days: Floats) -> Curves:
        """Return the faintest flux ratio detected at every separation, in each star's `days`.

        The limit is NaN for a star that has no time. With several bands, the separations are (star,
        row), and NaN fills the rows that a star's band does not have.
        """
        shape = (len(stars), max(band.separation.size for band in self.bands))
        separation, limit = np.full((2, *shape), np.nan)
        for band, indices in self.by_band(stars):
            row_count = band.separation.size
            timed = indices[days[indices] > 0]
            separation[indices, :row_count] = band.separation
            limit[timed, :row_count] = band.limits(stars.take(timed), days[timed]).limit
        is_shared = len(self.bands) == 1
        return Curves(stars.distance, self.bands[0].separation if is_shared else separation, limit)


class Spectrum(NamedTuple):
    """One of the spectra that are taken of a detected planet."""

    name: str
    """The name by which results refer to this spectrum."""
    instrument: Instrument
    """The telescope and coronagraph, in the band of one element of the spectrum."""
    share: float = 1.0
    """The fraction of the planets for which this spectrum's time is spent."""


@dataclass(frozen=True)
class Spectra:
    """The sequence of spectra that each detected planet gets."""

    steps: tuple[Spectrum, ...]
    """The spectra in order. Each is taken only after those before it."""
    needed: int
    """How many of the steps a planet must be able to finish in order to count."""
    max_days: float
    """The longest integration that is allowed for one spectrum, in days."""

    @property
    def instrument(self) -> Instrument:
        """The instrument that takes the first spectrum."""
        return self.steps[0].instrument
