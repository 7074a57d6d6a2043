"""A quantity against separation that differs from star to star, such as a user's contrast."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats, Ints

_TINY = 1e-300
"""Stands for 0 where a logarithm is taken."""


@dataclass(frozen=True, eq=False)
class StarCurves:
    """Curves against separation and wavelength, for stars of several V magnitudes or by name.

    A value is linear in separation and in wavelength, and its logarithm is linear in magnitude.
    Beyond either end of any of these axes, the nearest value holds. With neither `magnitudes` nor
    `names`, one curve serves every star.
    """

    separation_lod: Floats
    """The separations in λ/D, rising. There is just one if the quantity does not depend on them."""
    values: Floats
    """The quantity, with axes (curve, wavelength, separation)."""
    wavelengths_nm: Floats | None = None
    """The wavelengths, rising; None if the quantity does not depend on them."""
    magnitudes: Floats | None = None
    """The V magnitude of each curve, rising."""
    names: tuple[str, ...] | None = None
    """The name of each curve's star, as the table spells it."""
    curve_of_star: Mapping[str, int] = field(default_factory=dict)
    """With `names`: the index of each star's curve, by the star's main name in the study."""

    @classmethod
    def constant(cls, value: float) -> "StarCurves":
        """Return one value for every star, separation and wavelength."""
        return cls(np.ones(1), np.full((1, 1, 1), value))

    @property
    def lowest(self) -> Curve:
        """The least value that any curve has at each separation."""
        return Curve(self.separation_lod, self.values.min(axis=(0, 1)))

    def stretched(self, factor: float) -> "StarCurves":
        """Return the same values at separations that are `factor` times as many λ/D."""
        return replace(self, separation_lod=factor * self.separation_lod)

    def at(self, stars: Stars, separation_lod: Floats, wavelength_nm: float) -> Floats:
        """Return values that broadcast to (star, separation); NaN for a star that has no curve."""
        curves = self.values[:, 0]
        if self.wavelengths_nm is not None:
            below, above, weight = _brackets(np.array(wavelength_nm), self.wavelengths_nm)
            curves = (1 - weight) * self.values[:, below] + weight * self.values[:, above]
        if self.names is not None:
            index = np.array([self.curve_of_star.get(name, -1) for name in stars.name], np.intp)
            curves = np.where(index[:, None] < 0, np.nan, curves[index])
        elif self.magnitudes is not None:
            below, above, weight = _brackets(stars.v_mag, self.magnitudes)
            logs = np.log(np.maximum(curves, _TINY))
            curves = np.exp(logs[below] + weight[:, None] * (logs[above] - logs[below]))
        below, above, weight = _brackets(separation_lod, self.separation_lod)
        return np.asarray(curves[:, below] * (1 - weight) + curves[:, above] * weight)


def _brackets(points: Floats, knots: Floats) -> tuple[Ints, Ints, Floats]:
    """Return the indices of the rising `knots` below and above each point, and the upper's weight.

    A point beyond either end gets that end. A NaN gets the first knot.
    """
    position = np.nan_to_num(np.interp(points, knots, np.arange(knots.size)))
    below = position.astype(np.intp)
    return below, np.minimum(below + 1, knots.size - 1), position - below
