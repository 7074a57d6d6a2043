"""A coronagraph on a telescope: how long a star takes, and what limit that reaches."""

from dataclasses import dataclass

import numpy as np

from depthsearch.config.scenario import InstrumentSettings, SurveySettings
from depthsearch.kernels.photometry import CountRates, band_magnitude, zero_magnitude_flux
from depthsearch.kernels.units import Floats
from depthsearch.kernels.visibility import Curves
from depthsearch.model.coronagraph import Coronagraph, lod_arcsec
from depthsearch.model.stars import Stars


@dataclass(frozen=True)
class Observatory:
    coronagraph: Coronagraph
    instrument: InstrumentSettings
    survey: SurveySettings

    @property
    def lod_arcsec(self) -> float:
        return lod_arcsec(self.instrument.wavelength_nm, self.instrument.diameter_m)

    @property
    def zero_point(self) -> float:
        """N₀: counts a second from a star of magnitude 0, without the coronagraph."""
        given = self.instrument
        area_cm2 = np.pi * (50 * given.diameter_m) ** 2 * (1 - given.obscuration)
        photons = zero_magnitude_flux(given.wavelength_nm) * area_cm2
        photons *= given.bandwidth * given.wavelength_nm
        return photons * (given.quantum_efficiency * given.optics_throughput)

    @property
    def separation(self) -> Floats:
        """The coronagraph's rows in arcseconds."""
        return self.coronagraph.separation_lod * self.lod_arcsec

    @property
    def floor_contrast(self) -> float:
        """The C_min of c_k: the least contrast after post-processing."""
        return float(self.coronagraph.contrast.min()) / self.survey.post_processing

    def goal(self, reference: Coronagraph) -> tuple[float, float]:
        """The separation in λ/D and the flux ratio (the paper's Δmag₀) that stars are timed for.

        ``reference`` is the coronagraph whose contrast sets the goal.
        """
        survey = self.survey
        angle = reference.best if survey.contrast_case == "best" else self.coronagraph.middle
        contrast = float(reference.at(angle).contrast[0])
        return angle, contrast * survey.snr * survey.kappa / survey.post_processing

    def integration_days(self, stars: Stars, separation_lod: float, flux_ratio: float) -> Floats:
        rates = self.count_rates(stars, self.coronagraph.at(separation_lod))
        return rates.integration_days(flux_ratio, self.survey.snr)[:, 0]

    def limits(self, stars: Stars, days: Floats) -> Curves:
        """The flux ratio that each star reaches at every separation, in its time."""
        limit = self.count_rates(stars, self.coronagraph).limit(days[:, None], self.survey.snr)
        return Curves(stars.distance, self.separation, limit)

    def count_rates(self, stars: Stars, rows: Coronagraph) -> CountRates:
        """Rates with the shape (star, row)."""
        given = self.instrument
        zero_point = self.zero_point
        magnitude = band_magnitude(stars.v_mag, stars.b_minus_v, given.wavelength_nm)
        star = zero_point * 10 ** (-0.4 * magnitude[:, None]) * rows.core_throughput
        speckle = star * rows.contrast
        sky = 10 ** (-0.4 * given.zodi_mag_arcsec2)
        sky += given.exozodis * 10 ** (-0.4 * given.exozodi_mag_arcsec2)
        core_arcsec2 = rows.core_area_lod2 * self.lod_arcsec**2
        dust = zero_point * sky * core_arcsec2 * rows.occulter_transmission
        dark = given.dark_current_per_s + given.clock_induced_charge / given.frame_time_s
        read = given.read_noise**2 / given.frame_time_s

        excess = given.excess_noise_factor**2
        steady = excess * dust + given.core_pixels * (excess * dark + read)
        floor = speckle / self.survey.post_processing
        return CountRates(star, excess * speckle + steady, floor, excess)
