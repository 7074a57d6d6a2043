"""Planets drawn on Keplerian orbits, to check the method against."""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Floats


class Positions(NamedTuple):
    """Where planets are at one moment. Lengths are in AU."""

    distance: Floats
    separation: Floats
    phase_angle: Floats


def draw_positions(sma: Floats, eccentricity: Floats, random: np.random.Generator) -> Positions:
    """Place each planet at a random time on an isotropically oriented orbit."""
    anomaly = eccentric_anomaly(random.uniform(0, 2 * np.pi, sma.size), eccentricity)
    along = sma * (np.cos(anomaly) - eccentricity)
    across = sma * np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    periapsis = random.uniform(0, 2 * np.pi, sma.size)
    sin_inclination = np.sqrt(1 - random.uniform(-1, 1, sma.size) ** 2)
    depth = (along * np.sin(periapsis) + across * np.cos(periapsis)) * sin_inclination
    distance = np.hypot(along, across)
    phase_angle = np.arccos(np.clip(depth / distance, -1, 1))
    return Positions(distance, distance * np.sin(phase_angle), phase_angle)


def eccentric_anomaly(mean_anomaly: Floats, eccentricity: Floats) -> Floats:
    """Solve Kepler's equation by Newton's method, from Danby's starting point."""
    anomaly = mean_anomaly + 0.85 * eccentricity * np.sign(np.sin(mean_anomaly))
    for _ in range(50):
        miss = anomaly - eccentricity * np.sin(anomaly) - mean_anomaly
        if np.all(np.abs(miss) < 1e-12):
            break
        anomaly = anomaly - miss / (1 - eccentricity * np.cos(anomaly))
    return anomaly
