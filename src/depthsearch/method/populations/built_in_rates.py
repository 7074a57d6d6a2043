"""The built-in occurrence models: `mulders2015`, `kepler_like` and the three forms of `sag13`.

The paper uses `mulders2015` (section 6). Every model is extrapolated far beyond the periods that
were measured, and is cut off exponentially beyond the semi-major axis `knee_au`.
"""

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
    SizeDistribution,
    fractions_in_bins,
    sma_of_period,
)
from depthsearch.notes import Note, remark
from depthsearch.numerics.sampling import gauss_legendre
from depthsearch.numerics.units import Floats

_MULDERS_RADII = np.array([1, 1.4, 2, 2.8, 4, 5.7, 8, 11, 16, 23])
"""The edges of the radius bins of Mulders, Pascucci & Apai 2015, in Earth radii."""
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
"""For each spectral class: the planets per 100 stars in each radius bin with periods under 250
days, and their 1σ errors (Mulders, Pascucci & Apai 2015)."""
_KEPLER_RADII = np.array([1, 1.4, 2, 2.8, 4, 5.7, 8, 11.3, 16, 22.6])
"""The edges of the radius bins of `kepler_like`, in Earth radii."""
_KEPLER_RATES = np.array([0.1555, 0.1671, 0.1739, 0.0609, 0.0187, 0.0071, 0.0102, 0.0049, 0.0014])
"""The planets per star in each radius bin with periods of 0.8 to 85 days, from Savransky & Garrett
2015 with the constants of EXOSIMS 3.6."""
_KEPLER_BOOST = np.array([1, 1, 1, 1, 1, 2.5, 2.5, 2.5, 2.5])
"""The factor by which `kepler_like` multiplies the rate in each radius bin."""
_SAG13_BREAK = 3.4
"""The radius at which the power laws of ExoPAG SAG13 break, in Earth radii."""
_SAG13_FITTED_RADII = (2 / 3, 17.1)
"""The range of radius to which SAG13 was fitted, in Earth radii."""
_SAG13 = {
    "sag13": ((0.38, -0.19, 0.26), (0.73, -1.18, 0.59)),
    "sag13_pessimistic": ((0.138, 0.277, 0.204), (0.72, -1.56, 0.51)),
    "sag13_optimistic": ((1.06, -0.68, 0.32), (0.78, -0.82, 0.67)),
}
"""For each form of SAG13: (Γ, α, β) below and above the break in radius, where d²N/(d ln R d ln P)
= Γ R^α P^β with the period P in years."""


def built_in_occurrence(
    name: str, grid: Grid, knee_au: float, host_mass: float | None
) -> Occurrence:
    """Return the built-in occurrence model called `name`, on a grid in radius.

    `knee_au` is the semi-major axis beyond which planets become rare. `host_mass`, in Suns,
    converts periods to semi-major axes. If it is None, `mulders2015` uses a typical mass for each
    spectral class, and the other models use the Sun's.
    """
    if name == "mulders2015":
        return _mulders2015(grid, knee_au, host_mass)
    if name == "kepler_like":
        return _kepler_like(grid, knee_au, host_mass or 1.0)
    model, pessimistic, optimistic = (
        _sag13(form, grid, knee_au, host_mass or 1.0)
        for form in (name, "sag13_pessimistic", "sag13_optimistic")
    )
    return replace(model, extremes=(pessimistic, optimistic)) if name == "sag13" else model


def _mulders2015(grid: Grid, knee_au: float, host_mass: float | None) -> Occurrence:
    """Return the rates of Mulders, Pascucci & Apai 2015 for F, G and K stars, extrapolated."""
    distribution = _binned_sizes(_MULDERS_RADII, power=1)  # even in R
    by_size = distribution.shares(grid.size.edges)
    by_type = {}
    for spectral_type, (percent, error) in _MULDERS.items():
        measured_au = (0.1, float(sma_of_period(250, host_mass or HOST_MASS[spectral_type])))
        by_sma = np.tile(_extrapolate_orbits(grid, knee_au, measured_au), (len(by_size), 1))
        by_type[spectral_type] = Rates(
            np.array(percent) / 100, np.array(error) / 100, by_size, by_sma
        )
    notes = _extrapolation_notes("mulders2015", grid, 250, host_mass or HOST_MASS["K"])
    notes += _radius_gap_notes("mulders2015", grid, 1, 23)
    return Occurrence("mulders2015", grid, by_type, notes, size_law=distribution, has_periods=True)


def _kepler_like(grid: Grid, knee_au: float, host_mass: float) -> Occurrence:
    """Return the rates of Savransky & Garrett 2015, which apply to stars of every type."""
    rate = _KEPLER_RATES * _KEPLER_BOOST
    distribution = _binned_sizes(_KEPLER_RADII, power=0)  # even in ln R
    by_size = distribution.shares(grid.size.edges)
    inner, outer = sma_of_period(np.array([0.8, 85]), host_mass)
    by_sma = np.tile(_extrapolate_orbits(grid, knee_au, (inner, outer)), (rate.size, 1))
    rates = Rates(rate, np.full(rate.size, np.nan), by_size, by_sma)
    notes = _extrapolation_notes("kepler_like", grid, 85, host_mass) + _radius_gap_notes(
        "kepler_like", grid, 1, 22.6
    )
    return Occurrence(
        "kepler_like", grid, {EVERY_TYPE: rates}, notes, size_law=distribution, has_periods=True
    )


def _sag13(name: str, grid: Grid, knee_au: float, host_mass: float) -> Occurrence:
    """Return one form of the ExoPAG SAG13 rates, which apply to stars of every type."""
    gamma, alpha, beta = np.array(_SAG13[name]).T

    def by_size(edges: Floats) -> Floats:
        """Integrate R^α over ln R in each bin, as (side of the break, bin)."""
        sides = np.array([np.minimum(edges, _SAG13_BREAK), np.maximum(edges, _SAG13_BREAK)])
        return np.diff(sides ** alpha[:, None]) / alpha[:, None]

    def per_log_sma(sma: Floats) -> Floats:
        """Return P^β per unit ln a with its cut-off, for each side of the break."""
        years = np.sqrt(sma**3 / host_mass)
        # The 1.5 is d ln P / d ln a.
        return 1.5 * years ** beta[:, None, None] * np.exp(-((sma / knee_au) ** 3))

    distribution = SizeDistribution(np.array([_SAG13_BREAK]), by_size)
    by_sma = _integrate_over_bins(per_log_sma, grid.sma.edges)
    rates = Rates(gamma, np.full(2, np.nan), by_size(grid.size.edges), by_sma)
    notes = _extrapolation_notes(name, grid, 640, host_mass)
    if grid.size.low < _SAG13_FITTED_RADII[0] or grid.size.high > _SAG13_FITTED_RADII[1]:
        text = f"{name} is extrapolated outside 0.67 to 17 Earth radii."
        notes += (remark("rates_extrapolated_in_radius", text),)
    return Occurrence(
        name, grid, {EVERY_TYPE: rates}, notes, size_law=distribution, has_periods=True
    )


def _binned_sizes(radii: Floats, power: float) -> SizeDistribution:
    """Return a distribution with bin edges `radii`, which is R^power d ln R within each bin."""
    bounds = np.column_stack([radii[:-1], radii[1:]])
    return SizeDistribution(radii, partial(fractions_in_bins, bounds, power=power))


def _extrapolate_orbits(grid: Grid, knee_au: float, measured_au: tuple[float, float]) -> Floats:
    """Return the planets in each semi-major axis bin, for each planet within `measured_au`.

    The density of planets per AU goes as a^−0.62 exp(−(a/knee)²).
    """

    def per_log_sma(sma: Floats) -> Floats:
        """Return the unnormalised density of planets per unit ln a."""
        return sma**0.38 * np.exp(-((sma / knee_au) ** 2))

    return _integrate_over_bins(per_log_sma, grid.sma.edges) / _integrate_over_bins(
        per_log_sma, np.array(measured_au)
    )


def _integrate_over_bins(density: Callable[[Floats], Floats], edges: Floats) -> Floats:
    """Integrate a density per unit ln a over each bin of semi-major axis.

    The quadrature is fine enough even for one bin that spans the whole grid.
    """
    nodes, weights = gauss_legendre(64)
    log_widths = np.diff(np.log(edges))
    return density(edges[:-1, None] * np.exp(log_widths[:, None] * nodes)) @ weights * log_widths


def _extrapolation_notes(name: str, grid: Grid, days: int, host_mass: float) -> tuple[Note, ...]:
    """Return a note if the grid reaches beyond a model's longest measured period, `days`."""
    measured_au = float(sma_of_period(days, host_mass))
    text = f"{name} is extrapolated beyond periods of {days} days (about {measured_au:.1f} AU)."
    return (remark("rates_extrapolated_in_period", text),) if grid.sma.high > measured_au else ()


def _radius_gap_notes(name: str, grid: Grid, low: float, high: float) -> tuple[Note, ...]:
    """Return a note if the grid reaches outside a model's radii, `low` to `high` Earth radii."""
    if grid.size.low < low or grid.size.high > high:
        text = f"{name} has no planets outside {low} to {high} Earth radii, a part of the grid."
        return (remark("rates_miss_radii", text),)
    return ()
