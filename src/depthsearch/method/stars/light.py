"""Light from a star, the zodiacal cloud and a companion, in photons /s /cm² /nm."""

import math

import numpy as np

from depthsearch.method.stars.zodi import factor_at_latitude
from depthsearch.numerics.units import ARCSEC_PER_RADIAN, Floats

_PLANCK_J_S = 6.62607015e-34
_LIGHT_NM_S = 2.99792458e17
_SECOND_RADIATION_NM_K = 1.438777e7
_NM2_IN_A_CM2 = 1e14
BANDS_NM = np.array([440.0, 550, 1235, 1662, 2159])
"""B, V, J, H and K."""
_ZERO_POINTS = np.array([4063, 3729, 1594, 1024, 666.7]) * 1e-30 / (_PLANCK_J_S * BANDS_NM)

# Leinert et al. 1998: radiance in W/m²/sr/µm, in the ecliptic at 90° from the Sun.
_ZODI_NM = np.array([200, 300, 400, 500, 700, 900, 1000, 1200, 2200])
_ZODI_RADIANCE = np.array([0.025, 0.53, 2.2, 2.6, 2.0, 1.3, 1.2, 0.81, 0.17]) * 1e-6
_OBLIQUITY = np.radians(23.43929)
_SUN_ABSOLUTE_V = 4.83
_SUN_KELVIN = 5772
_SUN_MAS_AT_1_PC = 9.301


def photometric_flux(magnitudes: Floats, temperature: Floats, wavelength_nm: float) -> Floats:
    """A blackbody, bent to pass through each star's known (star, band) magnitudes.

    The bending factor is linear in log-log between bands, and constant beyond them.
    """

    def log_blackbody(nm: Floats | float) -> Floats:
        exponent = _SECOND_RADIATION_NM_K / (nm * temperature[:, None])
        return -4 * np.log(nm) - exponent - np.log1p(-np.exp(-exponent))

    factor = np.log(_ZERO_POINTS) - 0.4 * np.log(10) * magnitudes - log_blackbody(BANDS_NM)
    offset = np.log(BANDS_NM / wavelength_nm)
    star = np.arange(len(factor))
    below = np.where(np.isfinite(factor) & (offset <= 0), -offset, np.inf)
    above = np.where(np.isfinite(factor) & (offset > 0), offset, np.inf)
    nearest = np.array([factor[star, side.argmin(axis=1)] for side in (below, above)])
    weights = 1 / (np.array([side.min(axis=1) for side in (below, above)]) + 1e-12)
    bend = (np.nan_to_num(nearest) * weights).sum(axis=0) / weights.sum(axis=0)
    return np.exp(bend + log_blackbody(wavelength_nm)[:, 0])


def photometric_zero_point(wavelength_nm: float) -> float:
    """The flux of magnitude 0, between and beyond the bands, as for a star like Vega."""
    return float(photometric_flux(np.zeros((1, 5)), np.array([9600.0]), wavelength_nm)[0])


def blackbody_brightness(temperature: float, wavelength_nm: float) -> float:
    """Per square arcsecond."""
    exponent = _SECOND_RADIATION_NM_K / (wavelength_nm * temperature)
    per_nm2 = 2 * _LIGHT_NM_S / wavelength_nm**4 * math.exp(-exponent) / -math.expm1(-exponent)
    return per_nm2 * _NM2_IN_A_CM2 / ARCSEC_PER_RADIAN**2


def colour_temperature(b_minus_v: Floats) -> Floats:
    """Ballesteros 2012."""
    colour = 0.92 * np.clip(b_minus_v, -0.4, 3)
    return 4600 * (1 / (colour + 1.7) + 1 / (colour + 0.62))


def v_band_luminosity(v_mag: Floats, distance_pc: Floats) -> Floats:
    """In Suns."""
    return (distance_pc / 10) ** 2 * 10 ** (0.4 * (_SUN_ABSOLUTE_V - v_mag))


def ecliptic_latitude(ra_deg: Floats, dec_deg: Floats) -> Floats:
    ra = np.radians(ra_deg)
    dec = np.radians(dec_deg)
    sine = np.sin(dec) * np.cos(_OBLIQUITY) - np.cos(dec) * np.sin(_OBLIQUITY) * np.sin(ra)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))


def zodi_brightness(latitude_deg: Floats, wavelength_nm: float) -> Floats:
    """Per square arcsecond."""
    radiance = np.exp(np.interp(np.log(wavelength_nm), np.log(_ZODI_NM), np.log(_ZODI_RADIANCE)))
    photons = radiance * 1e-7 * wavelength_nm / (_PLANCK_J_S * _LIGHT_NM_S) / ARCSEC_PER_RADIAN**2
    return photons * factor_at_latitude(latitude_deg)


def irradiated_exozodi(magnitude_arcsec2: float, separation_arcsec: Floats) -> Floats:
    """One exozodi per square arcsecond, over its star's flux. It has the given magnitude at 1 AU
    from the Sun, and falls as 1/s²; the star's distance then cancels."""
    return 10 ** (-0.4 * (magnitude_arcsec2 - _SUN_ABSOLUTE_V)) / (10 * separation_arcsec) ** 2


def stray_light(separation_lod: Floats, delta_mag: Floats) -> Floats:
    """A companion's light per (λ/D)², over its primary's flux. The law runs through the only two
    points published for AYO. Without a separation or a Δmag there is no companion."""
    is_there = (separation_lod > 0) & np.isfinite(delta_mag)
    wing = 7.9e-9 * (np.where(is_there, separation_lod, 1) / 175) ** -2.46
    return np.where(is_there, 10 ** (-0.4 * delta_mag) * wing, 0)


def angular_diameter_mas(
    distance_pc: Floats, radius_sun: Floats, luminosity_sun: Floats, temperature: Floats
) -> Floats:
    """From the radius, or where that is NaN, from Stefan and Boltzmann's law."""
    by_light = np.sqrt(luminosity_sun) * (_SUN_KELVIN / temperature) ** 2
    return _SUN_MAS_AT_1_PC * np.where(np.isnan(radius_sun), by_light, radius_sun) / distance_pc
