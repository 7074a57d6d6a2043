"""A quadratic in the varied keys' coordinates, fitted to the logarithm of a count."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from depthsearch.numerics.units import Floats, Ints

_RIDGE = 1e-8
"""A penalty on the squares of the coefficients, which settles those that the runs leave open, as
when a key has only two values."""
_LOCAL_RADIUS = 0.1
"""The distance in the unit cube within which a local fit trusts all points about equally. Beyond
it, the weight falls so steeply that far points settle only what the near ones leave open."""


@cache
def _pairs(key_count: int) -> tuple[Ints, ...]:
    """Return the two factors of each term of a quadratic, as indices into (1, x₁, x₂, …)."""
    return np.triu_indices(key_count + 1)


def _terms(points: Floats) -> Floats:
    """Return a quadratic's terms 1, x₁, …, x₁², x₁x₂, … at some points, along the last axis.

    Each x is a point's coordinate minus ½, so that it is 0 in the middle of its key's range.
    """
    factors = np.concatenate([np.ones((*points.shape[:-1], 1)), points - 0.5], axis=-1)
    first, second = _pairs(points.shape[-1])
    return np.asarray(factors[..., first] * factors[..., second])


@dataclass(frozen=True)
class Quadratic:
    """A quadratic function of a point in the unit cube."""

    coefficients: Floats
    """The coefficients of 1, x₁, …, x₁², x₁x₂, …, where x is a coordinate less ½."""
    error: float
    """The root mean square of the errors at each fitted point, if that point is left out."""

    @classmethod
    def through(cls, points: Floats, values: Floats, near: Floats | None = None) -> Self:
        """Fit ``values`` at ``points``, which are (point, key), by least squares.

        With ``near``, the fit favours the points around that one, and so has the true slopes there.
        """
        weight = np.ones(len(points))
        if near is not None:
            weight = (_LOCAL_RADIUS**2 + np.sum((points - near) ** 2, axis=1)) ** -2
        terms, values = _terms(points) * weight[:, None], values * weight
        inverse = np.linalg.solve(terms.T @ terms + _RIDGE * np.eye(terms.shape[1]), terms.T)
        coefficients = inverse @ values
        # Leaving a point out divides its residual by 1 − its leverage.
        leverage = np.sum(terms * inverse.T, axis=1)
        if not values.size or leverage.max() > 1 - 1e-6:
            return cls(coefficients, np.inf)
        errors = (values - terms @ coefficients) / (1 - leverage) / weight
        return cls(coefficients, float(np.sqrt(np.mean(errors**2))))

    @classmethod
    def of_logarithm(cls, points: Floats, counts: Floats, near: Floats | None = None) -> Self:
        """Fit ln(count). Points whose count is 0 are left out."""
        return cls.through(points[counts > 0], np.log(counts[counts > 0]), near)

    def __call__(self, points: Floats) -> Floats:
        """Return the fit's value at some points, whose last axis is the key."""
        return np.asarray(_terms(points) @ self.coefficients)

    def shifted(self, amount: float) -> Self:
        """Return the fit with a constant added."""
        constant = np.eye(self.coefficients.size)[0]
        return replace(self, coefficients=self.coefficients + amount * constant)
