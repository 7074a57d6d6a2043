"""Photon counts and the time equation (the paper's section 3)."""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import SECONDS_PER_DAY, Floats

V_BAND_NM = 550.0


def zero_magnitude_flux(wavelength_nm: float) -> float:
    """Photons /s /cm² /nm from a star of magnitude 0. The fit is for visible light."""
    return float(10 ** (4.01 - (wavelength_nm - V_BAND_NM) / 770))


def band_magnitude(v_mag: Floats, b_minus_v: Floats, wavelength_nm: float) -> Floats:
    """A star's magnitude at a visible wavelength. At 550 nm its colour is not needed."""
    if wavelength_nm == V_BAND_NM:
        return v_mag
    slope = 2.20 if wavelength_nm < V_BAND_NM else 1.54
    return v_mag + slope * b_minus_v * (1000 / wavelength_nm - 1000 / V_BAND_NM)


class Detector(NamedTuple):
    efficiency: Floats | float
    """η, the part of the photoelectrons that it records."""
    excess_variance: Floats | float
    """F², the square of its excess noise factor."""
    frame_s: Floats | float

    @classmethod
    def counting_photons(cls, pixel_rate: Floats, longest_frame_s: float) -> "Detector":
        """Roman's EMCCD, as cgi_noise sets it. If even its shortest frames would hold too many
        photons to count, it is run as an analogue detector."""
        with np.errstate(divide="ignore"):
            frame = np.minimum(np.maximum(0.1 / pixel_rate, 3), longest_frame_s)
        photons = np.maximum(pixel_rate * frame, 1e-12)
        counts, not_coincident = photons <= 0.5, -np.expm1(-photons) / photons
        efficiency = np.where(counts, 0.88 * not_coincident, 0.98)
        return cls(efficiency, np.where(counts, 1.0, 2.0), np.where(counts, frame, longest_frame_s))


class CountRates(NamedTuple):
    """Counts per second in a planet's core."""

    star: Floats
    """C_s: what the star would give at the planet's place."""
    background: Floats
    """C_b: the variance from everything but the planet."""
    floor: Floats
    """M: the speckle that post-processing leaves."""
    excess_variance: Floats | float = 1.0
    """The variance that each of the planet's own counts adds: F², over η² if some are lost."""

    def integration_days(self, flux_ratio: Floats | float, snr: float) -> Floats:
        """The time to detect a planet; infinite if it lies under the floor."""
        planet = self.star * flux_ratio
        margin = (planet / snr) ** 2 - self.floor**2
        variance = self.background + self.excess_variance * planet
        seconds = np.divide(variance, margin, out=np.full_like(margin, np.inf), where=margin > 0)
        return seconds / SECONDS_PER_DAY

    def limit(self, days: Floats, snr: float) -> Floats:
        """The faintest flux ratio detected in a given time: the time equation, inverted."""
        seconds = days * SECONDS_PER_DAY
        q = self.excess_variance * snr**2 / (2 * seconds)
        return (
            q + np.sqrt(q**2 + snr**2 * (self.background / seconds + self.floor**2))
        ) / self.star
