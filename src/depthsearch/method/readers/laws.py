"""Populations in mass that a formula gives, and the stars' masses that those in mass ratio need."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from depthsearch.config.survey_values import PowerLaw
from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import EVERY_TYPE, Occurrence, RateTable
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import JUPITERS_PER_SUN
from depthsearch.scenarios.scenario import Scenario

_SLICES = 200  # of a log-normal law, each of which is taken as even in ln a


def population_of(law: PowerLaw, grid: Grid, host_mass: float) -> Occurrence:
    """A law in mass ratio is for a star of ``host_mass`` Suns, and gives those of others."""
    if not grid.is_mass:
        raise InputError("occurrence: a power law is in mass, and needs `light: thermal`")
    masses = law.mass_jupiter or np.multiply(law.mass_ratio or (), host_mass * JUPITERS_PER_SUN)
    edges, shares, sma_power = np.array(law.sma_au), np.ones(1), (law.beta or 0) + 1
    if law.peak_au and law.sigma_dex:
        edges, sma_power = np.geomspace(*law.sma_au, _SLICES + 1), 0
        deviates = np.log10(np.sqrt(edges[:-1] * edges[1:]) / law.peak_au) / law.sigma_dex
        shares = np.exp(-0.5 * (deviates**2 - np.min(deviates**2)))
    rate = law.planets_per_star * shares / shares.sum()
    orbits = np.column_stack([edges[:-1], edges[1:]])
    boxes = RateTable(
        np.tile(masses, (rate.size, 1)), orbits, rate, rate * np.nan, (law.alpha + 1, sma_power)
    )
    rates, notes = boxes.rebin(grid), []
    lost = 1 - rates.per_bin.sum() / law.planets_per_star
    if lost > 1e-9 and not law.mass_ratio:
        notes.append(
            f"{lost:.1%} of the power law's planets lie outside the grid, and are in no count or "
            "frequency; widen mass_jupiter or sma_au."
        )
    return Occurrence(
        "The power law",
        grid,
        {EVERY_TYPE: rates},
        tuple(notes),
        boxes={EVERY_TYPE: boxes},
        by_host=partial(population_of, law, grid) if law.mass_ratio else None,
    )


def read_hosts(scenario: Scenario, names: Sequence[str]) -> Stars | None:
    """Some stars with their masses, if the population needs those. Its box must be on the grid."""
    law, grid = scenario.planets.occurrence, scenario.grid
    if not (isinstance(law, PowerLaw) and law.mass_ratio):
        return None
    source = as_source(scenario.stars.catalog)
    catalog = read_catalog(source, frozenset([quantities.MASS]))[0]
    hosts = catalog.take(np.array([catalog.find(name, "catalog") for name in names], np.intp))
    if (unknown := hosts.name[np.isnan(hosts.mass)]).size:
        raise InputError(
            f"{source.path}: there is no mass for {abridge(unknown, 10)}, which a population in "
            "mass_ratio needs. Give one in a column such as mass_msun."
        )
    masses = np.outer(hosts.mass * JUPITERS_PER_SUN, law.mass_ratio)
    for key, needed in (("mass_jupiter", masses), ("sma_au", np.array(law.sma_au))):
        low, high = getattr(grid, key)
        if needed.size and (needed.min() < low * (1 - 1e-9) or needed.max() > high * (1 + 1e-9)):
            ends = (
                _rounded(min(needed.min(), low), math.floor),
                _rounded(max(needed.max(), high), math.ceil),
            )
            raise InputError(
                f"occurrence: for these stars its box runs from {needed.min():.4g} to "
                f"{needed.max():.4g} in {key}, which leaves the grid. Under `grid`, set "
                f"`{key}: [{ends[0]:g}, {ends[1]:g}]`."
            )
    return hosts


def _rounded(value: float, towards: Callable[[float], int]) -> float:
    """To three digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return towards(round(value / unit, 9)) * unit
