"""The colours and temperatures of dwarf stars, to fill a catalogue's gaps.

They are from Pecaut & Mamajek 2013, in E. Mamajek's version of 2022. Giants differ by up to 0.3 in
B−V at the same type.
"""

import numpy as np

from depthsearch.numerics.units import Floats

_CLASSES = "OBAFGKM"
_SEQUENCE = {  # the temperature, B−V, V−Ks, J−H and H−Ks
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
_KELVIN, _B_MINUS_V, _V_MINUS_K, _J_MINUS_H, _H_MINUS_K = np.array(list(_SEQUENCE.values())).T
_V_MINUS = {
    "J": _V_MINUS_K - _H_MINUS_K - _J_MINUS_H,
    "H": _V_MINUS_K - _H_MINUS_K,
    "K": _V_MINUS_K,
}


def b_minus_v_at(temperature: Floats) -> Floats:
    return np.interp(temperature, _KELVIN[::-1], _B_MINUS_V[::-1])


def temperature_of_colour(v_minus_band: Floats, band: str) -> Floats:
    """From V−J, V−H or V−K. It is NaN for a colour that no star has."""
    colours = _V_MINUS[band]
    is_stellar = (v_minus_band > colours[0] - 0.5) & (v_minus_band < colours[-1] + 3)
    return np.where(is_stellar, np.interp(v_minus_band, colours, _KELVIN), np.nan)


def temperature_of_type(spectral_class: str, subclass: float) -> float:
    """NaN for a class that is off the sequence."""
    if spectral_class not in tuple(_CLASSES):
        return np.nan
    places = [10 * _CLASSES.index(name[0]) + int(name[1]) for name in _SEQUENCE]
    return float(np.interp(10 * _CLASSES.index(spectral_class) + subclass, places, _KELVIN))
