"""Where the Sun is, and where a planet with a radial-velocity orbit is, on given dates."""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.orbits import PhaseAmplitude
from depthsearch.numerics.projection import Tilt, View, eccentric_anomaly, place_at, view_at
from depthsearch.numerics.units import Floats

_J2000 = 2_451_545.0
_OBLIQUITY = np.radians(23.439)


def sun_angles(ra_deg: Floats, dec_deg: Floats, julian_days: Floats) -> Floats:
    """From the Sun to some stars, in degrees. The arguments broadcast together."""
    x, y = _in_the_ecliptic(ra_deg, dec_deg)
    longitude = _sun_longitude(julian_days)
    cosine = x * np.cos(longitude) + y * np.sin(longitude)
    return np.asarray(np.degrees(np.arccos(cosine.clip(-1, 1))))


def longitudes_from_sun(ra_deg: Floats, dec_deg: Floats, julian_days: Floats) -> Floats:
    """The same along the ecliptic, from 0 to 180°."""
    x, y = _in_the_ecliptic(ra_deg, dec_deg)
    ahead = np.degrees(np.arctan2(y, x) - _sun_longitude(julian_days))
    return np.asarray(np.abs((ahead + 180) % 360 - 180))


def _sun_longitude(julian_days: Floats) -> Floats:
    """In radians, by the Astronomical Almanac's short formula, in J2000."""
    days = julian_days - _J2000
    anomaly = np.radians(357.528 + 0.9856003 * days)
    centre = 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    return np.asarray(np.radians(280.460 + 0.9856091 * days + centre))


def _in_the_ecliptic(ra_deg: Floats, dec_deg: Floats) -> tuple[Floats, Floats]:
    """A direction's parts towards the equinox, and 90° on."""
    ra = np.radians(ra_deg)
    dec = np.radians(dec_deg)
    across = np.cos(dec) * np.sin(ra) * np.cos(_OBLIQUITY) + np.sin(dec) * np.sin(_OBLIQUITY)
    return np.cos(dec) * np.cos(ra), across


def anomaly_at_conjunction(e: Floats, periastron: Floats) -> Floats:
    """The mean anomaly at which ν + ω = 90°."""
    half = (np.pi / 2 - periastron) / 2
    eccentric = 2 * np.arctan2(np.sqrt(1 - e) * np.sin(half), np.sqrt(1 + e) * np.cos(half))
    return np.asarray(eccentric - e * np.sin(eccentric))


class DatedOrbits(NamedTuple):
    """Draws of one planet's orbit. Angles are in radians."""

    period: Floats
    periastron_day: Floats
    eccentricity: Floats
    periastron: Floats
    """ω of the star, which is 180° from the planet's."""
    sin_inclination: Floats

    def on(self, julian_days: Floats, phase: PhaseAmplitude) -> View:
        """(date, draw). At ν + ω = 90° the planet is in front of its star, and dark."""
        turns = (julian_days[:, None] - self.periastron_day) / self.period
        mean = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
        e, periastron, sin_inclination = (each.astype(np.float32) for each in self[2:])
        anomaly = eccentric_anomaly(mean, e, steps=4 if e.max() < 0.6 else 8)
        place = place_at(anomaly, e)
        tilt = Tilt(sin_inclination, -np.sin(periastron), -np.cos(periastron))
        return view_at(tilt.cos_phase(place), place.distance, phase)
