"""The built-in occurrence models."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import (
    EVERY_TYPE,
    HOST_MASS,
    Occurrence,
    Rates,
    SteppedLaw,
    log_shares,
    sma_of_period,
)
from depthsearch.numerics.quadrature import gauss_legendre
from depthsearch.numerics.units import Floats

# Mulders, Pascucci & Apai 2015: planets per 100 stars with periods under 250 days, and 1σ errors.
_MULDERS_RADII = np.array([1, 1.4, 2, 2.8, 4, 5.7, 8, 11, 16, 23])
_MULDERS = {
    "F": (
        [11.19, 10.39, 13.54, 7.52, 3.05, 2.81, 2.45, 1.37, 1.14],
        [2.86, 1.35, 1.05, 0.92, 0.62, 0.64, 0.57, 0.33, 0.36],
    ),
    "G": (
        [25.98, 15.05, 21.43, 13.57, 5.56, 4.68, 2.96, 1.56, 0.88],
        [6.20, 1.64, 1.33, 1.21, 0.84, 0.82, 0.63, 0.33, 0.33],
    ),
    "K": (
        [28.42, 26.20, 31.36, 11.68, 4.00, 3.21, 4.22, 1.02, 0.25],
        [8.74, 3.84, 3.38, 2.21, 1.12, 1.40, 1.75, 0.69, 0.20],
    ),
}

# Savransky & Garrett 2015, with the constants of EXOSIMS 3.6: planets per star from 0.8 to 85 days.
_KEPLER_RADII = np.array([1, 1.4, 2, 2.8, 4, 5.7, 8, 11.3, 16, 22.6])
_KEPLER_RATES = np.array([0.1555, 0.1671, 0.1739, 0.0609, 0.0187, 0.0071, 0.0102, 0.0049, 0.0014])
_KEPLER_BOOST = np.array([1, 1, 1, 1, 1, 2.5, 2.5, 2.5, 2.5])

# d²N/(d ln R d ln P) = Γ R^α P^β with P in years: (Γ, α, β) below and above the break.
_SAG13_BREAK = 3.4
_SAG13_FITTED_RADII = (2 / 3, 17.1)
_SAG13 = {
    "sag13": ((0.38, -0.19, 0.26), (0.73, -1.18, 0.59)),
    "sag13_pessimistic": ((0.138, 0.277, 0.204), (0.72, -1.56, 0.51)),
    "sag13_optimistic": ((1.06, -0.68, 0.32), (0.78, -0.82, 0.67)),
}


def built_in(name: str, grid: Grid, knee_au: float, host_mass: float | None) -> Occurrence:
    if name == "mulders2015":
        return _mulders2015(grid, knee_au, host_mass)
    if name == "kepler_like":
        return _kepler_like(grid, knee_au, host_mass or 1.0)
    model, low, high = (
        _sag13(form, grid, knee_au, host_mass or 1.0)
        for form in (name, "sag13_pessimistic", "sag13_optimistic")
    )
    return replace(model, extremes=(low, high)) if name == "sag13" else model


def _mulders2015(grid: Grid, knee_au: float, host_mass: float | None) -> Occurrence:
    law = _binned_law(_MULDERS_RADII, power=1)  # even in R
    by_size = law.shares(grid.size.edges)
    by_type = {}
    for kind, (percent, error) in _MULDERS.items():
        measured = (0.1, float(sma_of_period(250, host_mass or HOST_MASS[kind])))
        by_sma = np.tile(_cold_orbits(grid, knee_au, measured), (len(by_size), 1))
        by_type[kind] = Rates(np.array(percent) / 100, np.array(error) / 100, by_size, by_sma)
    notes = _extrapolated("mulders2015", grid, 250, host_mass or HOST_MASS["K"])
    notes += _gaps("mulders2015", grid, 1, 23)
    return Occurrence("mulders2015", grid, by_type, notes, size_law=law, has_periods=True)


def _kepler_like(grid: Grid, knee_au: float, host_mass: float) -> Occurrence:
    rate = _KEPLER_RATES * _KEPLER_BOOST
    law = _binned_law(_KEPLER_RADII, power=0)  # even in ln R
    by_size = law.shares(grid.size.edges)
    inner, outer = sma_of_period(np.array([0.8, 85]), host_mass)
    by_sma = np.tile(_cold_orbits(grid, knee_au, (inner, outer)), (rate.size, 1))
    rates = Rates(rate, np.full(rate.size, np.nan), by_size, by_sma)
    notes = _extrapolated("kepler_like", grid, 85, host_mass) + _gaps("kepler_like", grid, 1, 22.6)
    return Occurrence(
        "kepler_like", grid, {EVERY_TYPE: rates}, notes, size_law=law, has_periods=True
    )


def _sag13(name: str, grid: Grid, knee_au: float, host_mass: float) -> Occurrence:
    gamma, alpha, beta = np.array(_SAG13[name]).T

    def by_size(edges: Floats) -> Floats:
        sides = np.array([np.minimum(edges, _SAG13_BREAK), np.maximum(edges, _SAG13_BREAK)])
        return np.diff(sides ** alpha[:, None]) / alpha[:, None]

    def per_log_sma(sma: Floats) -> Floats:
        years = np.sqrt(sma**3 / host_mass)
        return 1.5 * years ** beta[:, None, None] * np.exp(-((sma / knee_au) ** 3))

    law = SteppedLaw(np.array([_SAG13_BREAK]), by_size)
    by_sma = _integrate(per_log_sma, grid.sma.edges)
    rates = Rates(gamma, np.full(2, np.nan), by_size(grid.size.edges), by_sma)
    notes = _extrapolated(name, grid, 640, host_mass)
    if grid.size.low < _SAG13_FITTED_RADII[0] or grid.size.high > _SAG13_FITTED_RADII[1]:
        notes += (f"{name} is extrapolated outside 0.67 to 17 Earth radii.",)
    return Occurrence(name, grid, {EVERY_TYPE: rates}, notes, size_law=law, has_periods=True)


def _binned_law(radii: Floats, power: float) -> SteppedLaw:
    bounds = np.column_stack([radii[:-1], radii[1:]])
    return SteppedLaw(radii, partial(log_shares, bounds, power=power))


def _cold_orbits(grid: Grid, knee_au: float, measured: tuple[float, float]) -> Floats:
    """The law a^−0.62 exp(−(a/knee)²) over each bin, as a multiple of the measured span's."""

    def per_log_sma(sma: Floats) -> Floats:
        return sma**0.38 * np.exp(-((sma / knee_au) ** 2))

    return _integrate(per_log_sma, grid.sma.edges) / _integrate(per_log_sma, np.array(measured))


def _integrate(density: Callable[[Floats], Floats], edges: Floats) -> Floats:
    """The integral over ln a in each bin, by a rule fine enough for one bin to span the grid."""
    place, weight = gauss_legendre(64)
    width = np.diff(np.log(edges))
    return density(edges[:-1, None] * np.exp(width[:, None] * place)) @ weight * width


def _extrapolated(name: str, grid: Grid, days: int, host_mass: float) -> tuple[str, ...]:
    end = float(sma_of_period(days, host_mass))
    note = f"{name} is extrapolated beyond periods of {days} days (about {end:.1f} AU)."
    return (note,) if grid.sma.high > end else ()


def _gaps(name: str, grid: Grid, low: float, high: float) -> tuple[str, ...]:
    note = f"{name} has no planets outside {low} to {high} Earth radii, a part of the grid."
    return (note,) if grid.size.low < low or grid.size.high > high else ()
