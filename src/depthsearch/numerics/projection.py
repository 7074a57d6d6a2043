"""Where a planet is on its orbit, and how it looks from here.

Missions, finished surveys and known planets all project their orbits with these functions. Lengths
are in units of the semi-major axis, and in single precision.
"""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.orbits import PhaseAmplitude
from depthsearch.numerics.units import Singles


class Place(NamedTuple):
    """In an orbit's own plane, with x towards periapsis."""

    x: Singles
    y: Singles
    distance: Singles


class Tilt(NamedTuple):
    """How an orbit's plane is turned from the sky's."""

    sin_inclination: Singles
    far_x: Singles
    """With the next, the direction in the orbit's plane that leads most steeply away from us."""
    far_y: Singles

    def cos_phase(self, place: Place) -> Singles:
        """The cosine of the phase angle, which is 1 straight behind the star."""
        beyond = place.x * self.far_x + place.y * self.far_y
        return np.asarray(np.clip(beyond / place.distance, -1, 1) * self.sin_inclination)


class View(NamedTuple):
    """How planets look at some moments."""

    log_separation: Singles
    brightness: Singles
    """Φ/r²."""


def eccentric_anomaly(mean: Singles, e: Singles, steps: int = 8) -> Singles:
    """Kepler's equation, by Newton's method from Danby's start."""
    anomaly: Singles = mean + 0.85 * e * np.sign(np.sin(mean))
    for _ in range(steps):
        anomaly -= (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
    return anomaly


def place_at(anomaly: Singles, e: Singles) -> Place:
    """The place at an eccentric anomaly."""
    cosine = np.cos(anomaly)
    return Place(x=cosine - e, y=np.sqrt(1 - e**2) * np.sin(anomaly), distance=1 - e * cosine)


def view_at(cos_phase: Singles, distance: Singles | None, phase: PhaseAmplitude) -> View:
    """``distance`` is None for circular orbits, which saves multiplying by 1."""
    squared = np.maximum(1 - cos_phase**2, 1e-12)
    if distance is not None:
        squared = squared * distance**2
    log_separation = np.log(squared)
    log_separation *= 0.5
    return View(log_separation, brightness_at(cos_phase, distance, phase))


def brightness_at(cos_phase: Singles, distance: Singles | None, phase: PhaseAmplitude) -> Singles:
    """Φ/r²."""
    amplitude = phase(0.5 + 0.5 * cos_phase)
    if distance is not None:
        amplitude = amplitude / distance
    return np.square(amplitude, dtype=np.float32)
