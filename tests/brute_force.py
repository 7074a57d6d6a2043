"""Slow, plain versions of the model. They share no code with the package."""

import numpy as np

EARTH_AU = 6378.1 / 149_597_870.7


def phase(beta, name):
    if name == "lambert":
        return (np.sin(beta) + (np.pi - beta) * np.cos(beta)) / np.pi
    return np.cos(beta / 2) ** 4


def smallest_radius(distance, separation_au, limit, phase_function, detection, samples):
    """For planets at these distances and albedo 1: at each of some equally likely visible phases,
    the least radius that is seen; and the chance of each phase."""
    r = distance[:, None]
    inner, outer = (np.sqrt(np.maximum(1 - (s / r) ** 2, 0)) for s in separation_au[[0, -1]])
    cosine = outer + (inner - outer) * (np.arange(samples) + 0.5) / samples
    reached = np.interp(r * np.sqrt(1 - cosine**2), separation_au, limit)
    if detection == "mean_limit":
        reached = np.broadcast_to(reached.mean(axis=1, keepdims=True), reached.shape)
    both = np.maximum(phase(np.arccos(np.hstack([cosine, -cosine])), phase_function), 1e-300)
    return r * np.sqrt(np.tile(reached, 2) / both) / EARTH_AU, (inner - outer) / (2 * samples)


def depth_map(
    separation_au,
    limit,
    radius_edges,
    sma_edges,
    albedo,
    phase_function="quasi_lambert",
    detection="mean_limit",
):
    """One star's map for circular orbits, by the midpoint rule in a and cos β."""
    depth = np.zeros((radius_edges.size - 1, sma_edges.size - 1))
    orbits = 120 * max(1, round(np.log(sma_edges[1] / sma_edges[0]) / 0.07))
    for column, (low, width) in enumerate(zip(sma_edges, np.diff(sma_edges), strict=False)):
        sma = low + width * (np.arange(orbits) + 0.5) / orbits
        if sma[-1] > separation_au[0]:
            least, chance = smallest_radius(
                sma, separation_au, limit, phase_function, detection, 200
            )
            least, chance = (
                least.ravel() / np.sqrt(albedo),
                np.broadcast_to(chance, least.shape).ravel(),
            )
            place, size = np.searchsorted(radius_edges, least), radius_edges.size + 1
            count, moment = (
                np.cumsum(np.bincount(place, w, size))[:-1] for w in (chance, chance * least)
            )
            depth[:, column] = (
                np.diff(count * radius_edges - moment) / np.diff(radius_edges) / orbits
            )
    return depth


def keplerian(random, sma, eccentricity, mass, days):
    """(date, planet) projected separations, distances and phase angles of isotropic orbits."""
    size = sma.size
    inclination = np.arccos(random.uniform(-1, 1, size))
    periapsis, start = random.uniform(0, 2 * np.pi, (2, size))
    mean = start + 2 * np.pi * np.asarray(days)[:, None] / (365.25 * np.sqrt(sma**3 / mass))
    mean %= 2 * np.pi
    anomaly = np.full_like(mean, np.pi)
    for _ in range(14):
        anomaly -= (anomaly - eccentricity * np.sin(anomaly) - mean) / (
            1 - eccentricity * np.cos(anomaly)
        )
    true = 2 * np.arctan2(
        np.sqrt(1 + eccentricity) * np.sin(anomaly / 2),
        np.sqrt(1 - eccentricity) * np.cos(anomaly / 2),
    )
    distance = sma * (1 - eccentricity * np.cos(anomaly))
    behind = np.sin(true + periapsis) * np.sin(inclination)
    return distance * np.sqrt(1 - behind**2), distance, np.arccos(behind)
