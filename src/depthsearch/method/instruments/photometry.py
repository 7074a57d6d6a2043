"""Photon count rates and the integration time that they imply (section 3 of the paper)."""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import SECONDS_PER_DAY, Floats

V_BAND_NM = 550.0
"""The wavelength of the V band, in nm."""
_PHOTONS_PER_FRAME = 0.1
"""The photons per pixel in one frame at which a photon-counting detector aims."""
_SHORTEST_FRAME_S = 3
"""The shortest frame of a photon-counting detector, in seconds."""
_MAX_COUNTABLE_PHOTONS = 0.5
"""With more photons per pixel in a frame, the detector is run in analogue mode."""
_COUNTING_EFFICIENCY = 0.88
"""The fraction of photoelectrons recorded by photon counting, before coincidence losses."""
_ANALOGUE_EFFICIENCY = 0.98
"""The fraction of photoelectrons that a photon-counting detector records in analogue mode."""


def zero_magnitude_flux(wavelength_nm: float) -> float:
    """Return the photons /s /cm² /nm from a star of magnitude 0, by a fit for visible light."""
    return float(10 ** (4.01 - (wavelength_nm - V_BAND_NM) / 770))


def band_magnitude(v_mag: Floats, b_minus_v: Floats, wavelength_nm: float) -> Floats:
    """Estimate stars' magnitudes at a visible wavelength, from their V and B−V.

    At 550 nm the result is V, and the colour may be NaN.
    """
    if wavelength_nm == V_BAND_NM:
        return v_mag
    slope = 2.20 if wavelength_nm < V_BAND_NM else 1.54
    # The magnitude is linear in 1/λ, with λ in µm.
    return v_mag + slope * b_minus_v * (1000 / wavelength_nm - 1000 / V_BAND_NM)


class Detector(NamedTuple):
    """How a detector records photons. Each field is one number, or (star, separation)."""

    efficiency: Floats | float
    """η: the fraction of the photoelectrons that the detector records."""
    excess_variance: Floats | float
    """F²: the square of the detector's excess noise factor."""
    frame_s: Floats | float
    """The length of one frame, in seconds."""

    @classmethod
    def counting_photons(cls, pixel_rate: Floats, longest_frame_s: float) -> "Detector":
        """Set up Roman's EMCCD as cgi_noise does, for `pixel_rate` photons a second in a pixel.

        Where even the shortest frames would hold too many photons to count, the detector is run in
        analogue mode, with frames of `longest_frame_s`.
        """
        with np.errstate(divide="ignore"):
            ideal_frame_s = np.maximum(_PHOTONS_PER_FRAME / pixel_rate, _SHORTEST_FRAME_S)
            frame_s = np.minimum(ideal_frame_s, longest_frame_s)
        photons = np.maximum(pixel_rate * frame_s, 1e-12)
        is_counting = photons <= _MAX_COUNTABLE_PHOTONS
        # Photons that arrive in one pixel during one frame are counted as a single photon.
        not_coincident = -np.expm1(-photons) / photons
        efficiency = np.where(
            is_counting, _COUNTING_EFFICIENCY * not_coincident, _ANALOGUE_EFFICIENCY
        )
        excess_variance = np.where(is_counting, 1.0, 2.0)
        return cls(efficiency, excess_variance, np.where(is_counting, frame_s, longest_frame_s))


class CountRates(NamedTuple):
    """The counts per second in the core of a planet's image, usually as (star, separation)."""

    star: Floats
    """C_s: the counts that the star would give if it were at the planet's position."""
    background: Floats
    """C_b: the variance per second from everything but the planet."""
    floor: Floats
    """M: the speckle counts that post-processing leaves (equation 49 of the paper)."""
    excess_variance: Floats | float = 1.0
    """The variance that each of the planet's counts adds: F², or F²/η² if some are lost."""

    def integration_days(self, flux_ratio: Floats | float, snr: float) -> Floats:
        """Return the days needed to detect a planet of `flux_ratio` at the signal-to-noise `snr`.

        This is equation 51 of the paper. The time is infinite for a planet under the speckle floor,
        which breaks the condition of equation 52.
        """
        planet = self.star * flux_ratio
        margin = (planet / snr) ** 2 - self.floor**2
        variance = self.background + self.excess_variance * planet
        seconds = np.divide(variance, margin, out=np.full_like(margin, np.inf), where=margin > 0)
        return seconds / SECONDS_PER_DAY

    def limit(self, days: Floats, snr: float) -> Floats:
        """Return the faintest flux ratio that reaches the signal-to-noise `snr` in `days`.

        This solves equation 51 of the paper, which is a quadratic in the planet's count rate.
        """
        seconds = days * SECONDS_PER_DAY
        half_shot = self.excess_variance * snr**2 / (2 * seconds)
        other_noise = snr**2 * (self.background / seconds + self.floor**2)
        planet = half_shot + np.sqrt(half_shot**2 + other_noise)
        return planet / self.star
