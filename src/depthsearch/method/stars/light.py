"""Models of the light from stars, zodiacal dust, exozodiacal dust and stellar companions.

Fluxes are in photons /s /cm² /nm, and surface brightnesses in the same unit per square arcsecond.
The module ends with the colours and temperatures of dwarf stars, which fill a catalogue's gaps.
"""

import math

import numpy as np

from depthsearch.numerics.units import ARCSEC_PER_RADIAN, Floats

_PLANCK_J_S = 6.62607015e-34
"""Planck's constant h, in J s."""
_LIGHT_NM_S = 2.99792458e17
"""The speed of light c, in nm/s."""
_SECOND_RADIATION_NM_K = 1.438777e7
"""The second radiation constant hc/k, in nm K."""
_NM2_IN_A_CM2 = 1e14
"""Square nanometres in a square centimetre."""
BANDS_NM = np.array([440.0, 550, 1235, 1662, 2159])
"""The wavelengths of the photometric bands B, V, J, H and K, in nm."""
_ZERO_POINTS = np.array([4063, 3729, 1594, 1024, 666.7]) * 1e-30 / (_PLANCK_J_S * BANDS_NM)
"""Photons /s /cm² /nm at magnitude 0 in B, V, J, H and K. The list is in janskys, and a jansky is
1e-30 W/cm²/Hz."""
_OBLIQUITY = np.radians(23.43929)
"""The angle between the equator and the ecliptic, in radians."""
_SUN_ABSOLUTE_V = 4.83
"""The Sun's absolute V magnitude."""
_SUN_KELVIN = 5772
"""The Sun's effective temperature."""
_SUN_MAS_AT_1_PC = 9.301
"""The Sun's angular diameter from a distance of 1 pc, in milliarcseconds."""
_VEGA_KELVIN = 9600.0
"""The effective temperature of Vega, which defines magnitude 0."""


# Starlight.


def photometric_flux(magnitudes: Floats, temperature: Floats, wavelength_nm: float) -> Floats:
    """Return each star's flux at a wavelength, in photons /s /cm² /nm, from its photometry.

    `magnitudes` is (star, 5): B, V, J, H and K, with NaN where a band is not known. A star is a
    blackbody of its `temperature` in kelvin, times a factor that takes it through its known
    magnitudes. The factor is linear in log-log between bands, and constant beyond them.
    """

    def log_blackbody(nm: Floats | float) -> Floats:
        """Return ln of each star's blackbody photon flux, up to a constant, as (star, band)."""
        exponent = _SECOND_RADIATION_NM_K / (nm * temperature[:, None])
        return -4 * np.log(nm) - exponent - np.log1p(-np.exp(-exponent))

    log_factor = np.log(_ZERO_POINTS) - 0.4 * np.log(10) * magnitudes - log_blackbody(BANDS_NM)
    # The distance in ln λ to each known band on either side; infinite for the other bands.
    offset = np.log(BANDS_NM / wavelength_nm)
    gaps_below = np.where(np.isfinite(log_factor) & (offset <= 0), -offset, np.inf)
    gaps_above = np.where(np.isfinite(log_factor) & (offset > 0), offset, np.inf)
    sides = (gaps_below, gaps_above)
    # Interpolate between the nearest band on each side. A side with no band has weight 0.
    star = np.arange(len(log_factor))
    nearest = np.array([log_factor[star, gaps.argmin(axis=1)] for gaps in sides])
    weights = 1 / (np.array([gaps.min(axis=1) for gaps in sides]) + 1e-12)
    interpolated = (np.nan_to_num(nearest) * weights).sum(axis=0) / weights.sum(axis=0)
    return np.exp(interpolated + log_blackbody(wavelength_nm)[:, 0])


def photometric_zero_point(wavelength_nm: float) -> float:
    """Return the photons /s /cm² /nm at any wavelength from a Vega-like star of magnitude 0."""
    return float(photometric_flux(np.zeros((1, 5)), np.array([_VEGA_KELVIN]), wavelength_nm)[0])


def blackbody_brightness(temperature: float, wavelength_nm: float) -> float:
    """Return a blackbody's photons /s /cm² /nm /arcsec², for a `temperature` in kelvin."""
    exponent = _SECOND_RADIATION_NM_K / (wavelength_nm * temperature)
    per_nm2 = 2 * _LIGHT_NM_S / wavelength_nm**4 * math.exp(-exponent) / -math.expm1(-exponent)
    return per_nm2 * _NM2_IN_A_CM2 / ARCSEC_PER_RADIAN**2


def colour_temperature(b_minus_v: Floats) -> Floats:
    """Estimate stars' temperatures in kelvin from their B−V colours (Ballesteros 2012)."""
    colour = 0.92 * np.clip(b_minus_v, -0.4, 3)
    return 4600 * (1 / (colour + 1.7) + 1 / (colour + 0.62))


def v_band_luminosity(v_mag: Floats, distance_pc: Floats) -> Floats:
    """Return stars' luminosities in the V band, in Suns, from their apparent magnitudes."""
    return (distance_pc / 10) ** 2 * 10 ** (0.4 * (_SUN_ABSOLUTE_V - v_mag))


def angular_diameter_mas(
    distance_pc: Floats, radius_sun: Floats, luminosity_sun: Floats, temperature: Floats
) -> Floats:
    """Return stars' angular diameters in milliarcseconds.

    Where `radius_sun` is NaN, the Stefan-Boltzmann law gives the radius from the luminosity and the
    `temperature` in kelvin.
    """
    estimated_radius = np.sqrt(luminosity_sun) * (_SUN_KELVIN / temperature) ** 2
    radius = np.where(np.isnan(radius_sun), estimated_radius, radius_sun)
    return _SUN_MAS_AT_1_PC * radius / distance_pc


def stray_light(separation_lod: Floats, delta_mag: Floats) -> Floats:
    """Return a companion's light per (λ/D)² at the target star, as a fraction of the target's flux.

    The companion is `separation_lod` away, and `delta_mag` magnitudes fainter. Where either is NaN
    there is no companion, and the result is 0.
    """
    has_companion = (separation_lod > 0) & np.isfinite(delta_mag)
    # The wing of the companion's image: a power law through the only two points published for the
    # yield code AYO.
    wing = 7.9e-9 * (np.where(has_companion, separation_lod, 1) / 175) ** -2.46
    return np.where(has_companion, 10 ** (-0.4 * delta_mag) * wing, 0)


# Zodiacal and exozodiacal light.

_ZODI_NM = np.array([200, 300, 400, 500, 700, 900, 1000, 1200, 2200])
"""The wavelengths at which the spectrum of the zodiacal light is tabulated, in nm."""
_ZODI_RADIANCE = np.array([0.025, 0.53, 2.2, 2.6, 2.0, 1.3, 1.2, 0.81, 0.17]) * 1e-6
"""The zodiacal light at each of _ZODI_NM in W/m²/sr/µm, in the ecliptic at 90° from the Sun
(Leinert et al. 1998)."""
_ZODI_LATITUDES = np.array([0, 5, 10, 15, 20, 25, 30, 45, 60, 75, 90])
"""The ecliptic latitudes, in degrees, of the columns of _ZODI_BY_LONGITUDE."""
_ZODI_BY_LONGITUDE = {
    0: (11500, 11500, 11500, 3140, 1610, 985, 640, 275, 150, 100, 77),
    5: (11500, 11500, 11500, 2940, 1540, 945, 625, 271, 150, 100, 77),
    10: (11500, 11500, 4740, 2470, 1370, 865, 590, 264, 148, 100, 77),
    15: (11500, 6780, 3440, 1860, 1110, 755, 525, 251, 146, 100, 77),
    20: (6400, 4480, 2410, 1410, 910, 635, 454, 237, 141, 99, 77),
    25: (3840, 2830, 1730, 1100, 749, 545, 410, 223, 136, 97, 77),
    30: (2480, 1870, 1220, 845, 615, 467, 365, 207, 131, 95, 77),
    35: (1650, 1270, 910, 680, 510, 397, 320, 193, 125, 93, 77),
    40: (1180, 940, 700, 530, 416, 338, 282, 179, 120, 92, 77),
    45: (910, 730, 555, 442, 356, 292, 250, 166, 116, 90, 77),
    60: (505, 442, 352, 292, 243, 209, 183, 134, 104, 86, 77),
    75: (338, 317, 269, 227, 196, 172, 151, 116, 93, 82, 77),
    90: (259, 251, 225, 193, 166, 147, 132, 104, 86, 79, 77),
    105: (212, 210, 197, 170, 150, 133, 119, 96, 82, 77, 77),
    120: (188, 186, 177, 154, 138, 125, 113, 90, 77, 74, 77),
    135: (179, 178, 166, 147, 134, 122, 110, 90, 77, 73, 77),
    150: (179, 178, 165, 148, 137, 127, 116, 96, 79, 72, 77),
    165: (196, 192, 179, 165, 151, 141, 131, 104, 82, 72, 77),
    180: (230, 212, 195, 178, 163, 148, 134, 105, 83, 72, 77),
}
"""The zodiacal light at 500 nm in 1e-8 W/m²/sr/µm, by degrees of ecliptic longitude from the Sun.

This is table 17 of Leinert et al. 1998 (A&AS 127, 1). The table has no values within 15° of the
Sun, so its greatest value is used there.
"""
_ZODI_LONGITUDES = np.array(list(_ZODI_BY_LONGITUDE))
"""The longitudes from the Sun, in degrees, at which the zodiacal light is tabulated."""
_ZODI_MAP = np.array(list(_ZODI_BY_LONGITUDE.values()))
"""The values of _ZODI_BY_LONGITUDE as a (longitude, latitude) array."""
_ZODI_IN_PLANS = np.array(_ZODI_BY_LONGITUDE[135])
"""The zodiacal light at each latitude, at the 135° from the Sun that plans assume."""
_ZODI_AT_RIGHT_ANGLES = 259
"""The tabulated zodiacal light in the ecliptic at 90° from the Sun, where its spectrum is given."""


def ecliptic_latitude(ra_deg: Floats, dec_deg: Floats) -> Floats:
    """Convert right ascensions and declinations to ecliptic latitudes, all in degrees."""
    ra = np.radians(ra_deg)
    dec = np.radians(dec_deg)
    sine = np.sin(dec) * np.cos(_OBLIQUITY) - np.cos(dec) * np.sin(_OBLIQUITY) * np.sin(ra)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))


def zodi_brightness(latitude_deg: Floats, wavelength_nm: float) -> Floats:
    """Return the zodiacal light in photons /s /cm² /nm /arcsec² at some ecliptic latitudes.

    The direction is 135° of longitude from the Sun, which plans assume.
    """
    radiance = np.exp(np.interp(np.log(wavelength_nm), np.log(_ZODI_NM), np.log(_ZODI_RADIANCE)))
    # The 1e-7 converts /m² /µm to /cm² /nm, and each photon carries hc/λ.
    photons = radiance * 1e-7 * wavelength_nm / (_PLANCK_J_S * _LIGHT_NM_S) / ARCSEC_PER_RADIAN**2
    relative_profile = _ZODI_IN_PLANS / _ZODI_AT_RIGHT_ANGLES
    latitude_factor = np.interp(np.abs(latitude_deg), _ZODI_LATITUDES, relative_profile)
    return photons * np.asarray(latitude_factor)


def zodi_relative_to_plan(latitude_deg: Floats, from_sun_deg: Floats) -> Floats:
    """Return the zodiacal light as a multiple of its value at 135° from the Sun, as (star, date).

    `latitude_deg` is each star's ecliptic latitude. `from_sun_deg` is (star, date): the difference
    in ecliptic longitude between the star and the Sun.
    """
    factors = np.empty(from_sun_deg.shape)
    for star, latitude in enumerate(np.abs(latitude_deg)):
        by_longitude = np.array([np.interp(latitude, _ZODI_LATITUDES, row) for row in _ZODI_MAP])
        planned = np.interp(latitude, _ZODI_LATITUDES, _ZODI_IN_PLANS)
        factors[star] = np.interp(from_sun_deg[star], _ZODI_LONGITUDES, by_longitude / planned)
    return factors


def irradiated_exozodi(magnitude_arcsec2: float, separation_arcsec: Floats) -> Floats:
    """Return the light of one exozodi per square arcsecond, as a fraction of its star's flux.

    One exozodi has the surface brightness `magnitude_arcsec2` at 1 AU from the Sun. It scales with
    the star's light and falls as the square of the separation, so the star's distance cancels.
    """
    # The 10 is the 10 pc at which an absolute magnitude is defined.
    return 10 ** (-0.4 * (magnitude_arcsec2 - _SUN_ABSOLUTE_V)) / (10 * separation_arcsec) ** 2


# Dwarf stars.

_SPECTRAL_CLASSES = "OBAFGKM"
"""The spectral classes of the main sequence, hottest first."""
_DWARF_SEQUENCE = {
    "O9": (33300, -0.312, -1.0, -0.164, -0.071),
    "B0": (31400, -0.301, -0.958, -0.159, -0.067),
    "B2": (20600, -0.215, -0.602, -0.113, -0.032),
    "B5": (15700, -0.156, -0.38, -0.084, -0.01),
    "B8": (12300, -0.109, -0.254, -0.067, 0.003),
    "A0": (9700, 0.0, 0.041, -0.032, 0.028),
    "A2": (8800, 0.07, 0.178, -0.012, 0.034),
    "A5": (8100, 0.16, 0.403, 0.031, 0.038),
    "F0": (7220, 0.295, 0.734, 0.096, 0.045),
    "F2": (6820, 0.37, 0.925, 0.14, 0.05),
    "F5": (6550, 0.44, 1.079, 0.173, 0.054),
    "F8": (6180, 0.53, 1.29, 0.225, 0.061),
    "G0": (5930, 0.595, 1.437, 0.262, 0.067),
    "G2": (5770, 0.65, 1.564, 0.293, 0.073),
    "G5": (5660, 0.68, 1.635, 0.31, 0.076),
    "G8": (5480, 0.73, 1.768, 0.342, 0.082),
    "K0": (5270, 0.816, 1.953, 0.387, 0.091),
    "K2": (5100, 0.884, 2.13, 0.427, 0.098),
    "K3": (4830, 0.99, 2.4, 0.487, 0.109),
    "K5": (4440, 1.15, 2.88, 0.568, 0.132),
    "K7": (4100, 1.34, 3.35, 0.619, 0.164),
    "M0": (3850, 1.42, 3.65, 0.627, 0.19),
    "M2": (3560, 1.505, 4.23, 0.6, 0.234),
    "M4": (3210, 1.65, 5.25, 0.557, 0.28),
    "M5": (3060, 1.83, 5.95, 0.58, 0.312),
    "M6": (2810, 2.01, 7.1, 0.605, 0.352),
    "M8": (2570, 2.15, 8.7, 0.677, 0.45),
}
"""For each spectral type of dwarf: the temperature in kelvin, B−V, V−Ks, J−H and H−Ks.

The values are from Pecaut & Mamajek 2013, in E. Mamajek's version of 2022. Giants differ by up to
0.3 in B−V at the same type.
"""
_KELVIN, _B_MINUS_V, _V_MINUS_K, _J_MINUS_H, _H_MINUS_K = np.array(list(_DWARF_SEQUENCE.values())).T
"""The columns of _DWARF_SEQUENCE, hottest type first."""
_V_MINUS = {
    "J": _V_MINUS_K - _H_MINUS_K - _J_MINUS_H,
    "H": _V_MINUS_K - _H_MINUS_K,
    "K": _V_MINUS_K,
}
"""The colours V−J, V−H and V−K along the dwarf sequence, by the infrared band."""


def dwarf_b_minus_v(temperature: Floats) -> Floats:
    """Return the B−V colours of dwarf stars that have the given temperatures in kelvin."""
    return np.interp(temperature, _KELVIN[::-1], _B_MINUS_V[::-1])


def dwarf_temperature_from_colour(v_minus_band: Floats, band: str) -> Floats:
    """Return dwarfs' temperatures in kelvin from V−J, V−H or V−K; `band` is "J", "H" or "K".

    The result is NaN for a colour so far beyond the dwarf sequence that no star has it.
    """
    colours = _V_MINUS[band]
    is_stellar = (v_minus_band > colours[0] - 0.5) & (v_minus_band < colours[-1] + 3)
    return np.where(is_stellar, np.interp(v_minus_band, colours, _KELVIN), np.nan)


def dwarf_temperature_from_type(spectral_class: str, subclass: float) -> float:
    """Return the temperature in kelvin of a dwarf of a type such as ("G", 2).

    The result is NaN for a class that is not one of O, B, A, F, G, K and M.
    """
    if spectral_class not in tuple(_SPECTRAL_CLASSES):
        return np.nan
    # Number the types along the sequence, with ten subclasses in each class.
    positions = [10 * _SPECTRAL_CLASSES.index(name[0]) + int(name[1]) for name in _DWARF_SEQUENCE]
    position = 10 * _SPECTRAL_CLASSES.index(spectral_class) + subclass
    return float(np.interp(position, positions, _KELVIN))
