"""A coronagraph on a telescope: how long a star takes, and what limit that reaches."""

from dataclasses import dataclass

import numpy as np

from depthsearch.kernels.photometry import CountRates, band_magnitude, zero_magnitude_flux
from depthsearch.kernels.units import Floats
from depthsearch.kernels.visibility import Curves
from depthsearch.model.coronagraph import Coronagraph, lod_arcsec
from depthsearch.model.stars import Stars
from depthsearch.model.survey import Survey


@dataclass(frozen=True)
class Instrument:
    """After the first two, each field is the configuration key of its name."""

    coronagraph: Coronagraph
    reference: Coronagraph
    """The coronagraph whose contrast sets the goal: the same one, or that at another jitter."""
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

    @property
    def lod_arcsec(self) -> float:
        return lod_arcsec(self.wavelength_nm, self.diameter_m)

    @property
    def separation(self) -> Floats:
        """The coronagraph's rows in arcseconds."""
        return self.coronagraph.separation_lod * self.lod_arcsec

    @property
    def zero_point(self) -> float:
        """N₀: counts a second from a star of magnitude 0, without the coronagraph."""
        area_cm2 = np.pi * (50 * self.diameter_m) ** 2 * (1 - self.obscuration)
        photons = zero_magnitude_flux(self.wavelength_nm) * area_cm2
        photons *= self.bandwidth * self.wavelength_nm
        return photons * (self.quantum_efficiency * self.optics_throughput)

    @property
    def pixel_variance(self) -> float:
        """The variance that the detector adds to one pixel in a second."""
        dark = self.dark_current_per_s + self.clock_induced_charge / self.frame_time_s
        return self.excess_noise_factor**2 * dark + self.read_noise**2 / self.frame_time_s

    def starlight(self, stars: Stars) -> Floats:
        """(star, 1): counts a second from each star, without the coronagraph."""
        magnitude = band_magnitude(stars.v_mag, stars.b_minus_v, self.wavelength_nm)
        return self.zero_point * 10 ** (-0.4 * magnitude[:, None])

    def goal(self, survey: Survey) -> tuple[float, float]:
        """The separation in λ/D and the flux ratio (the paper's Δmag₀) that stars are timed for."""
        angle = self.reference.best if survey.contrast_case == "best" else self.coronagraph.middle
        contrast = float(self.reference.at(angle).contrast[0])
        return angle, contrast * self.snr * survey.kappa / self.post_processing

    def integration_days(self, stars: Stars, separation_lod: float, flux_ratio: float) -> Floats:
        rates = self.count_rates(stars, self.coronagraph.at(separation_lod))
        return rates.integration_days(flux_ratio, self.snr)[:, 0]

    def limits(self, stars: Stars, days: Floats) -> Curves:
        """The flux ratio that each star reaches at every separation, in its time."""
        limit = self.count_rates(stars, self.coronagraph).limit(days[:, None], self.snr)
        return Curves(stars.distance, self.separation, limit)

    def count_rates(self, stars: Stars, rows: Coronagraph) -> CountRates:
        """Rates with the shape (star, row)."""
        star = self.starlight(stars) * rows.core_throughput
        speckle = star * rows.contrast
        sky = 10 ** (-0.4 * self.zodi_mag_arcsec2)
        sky += self.exozodis * 10 ** (-0.4 * self.exozodi_mag_arcsec2)
        core_arcsec2 = rows.core_area_lod2 * self.lod_arcsec**2
        dust = self.zero_point * sky * core_arcsec2 * rows.occulter_transmission
        excess = self.excess_noise_factor**2
        steady = excess * dust + self.core_pixels * self.pixel_variance
        return CountRates(star, excess * speckle + steady, speckle / self.post_processing, excess)
