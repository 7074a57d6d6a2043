"""The stars that a proposal could observe, and the limits that any exposure would reach on them."""

from dataclasses import dataclass, replace

import numpy as np

from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats
from depthsearch.proposals.curves import ContrastCurves
from depthsearch.surveys.limits import FinishedSurvey, Observation
from depthsearch.surveys.readers.limits.records import curve_as_flux_ratios
from depthsearch.surveys.sky_depth import absolute_magnitude


@dataclass(frozen=True)
class Candidates:
    """The stars of a proposal before any has been given time, with the instrument's limits."""

    survey: FinishedSurvey
    """The stars, their extinction and each filter's evolutionary model. No star is observed yet."""
    curves: tuple[ContrastCurves, ...]
    """The instrument's limits in each filter, in the order of the survey's models."""
    filters: tuple[str, ...]
    """The name of each filter."""
    contrast_factor: float
    """The factor on all limits, from the keys `contrast_factor` and `snr`."""

    @property
    def stars(self) -> Stars:
        """The stars, with their magnitudes in each filter and their ranges of age."""
        return self.survey.stars

    @property
    def exposure_range(self) -> tuple[float, float]:
        """The shortest and the longest exposure, in days, for which every filter has limits."""
        shortest, longest = zip(*(curves.exposure_range for curves in self.curves), strict=True)
        return max(shortest), min(longest)

    def limits(self, star: int, band: int, days: Floats) -> list[Curve]:
        """Return one star's contrast curve in one filter, for each of several exposure times.

        The curve comes as a list of its unbroken pieces. Their flux ratios have axes (exposure,
        separation), and may be over 1.
        """
        pieces = self.curves[band].at(float(self.stars.band_mags[star, band]), days)
        return [Curve(piece.separation, self.contrast_factor * piece.values) for piece in pieces]

    def limits_at(self, star: int, band: int, days: Floats, separation: Floats) -> Floats:
        """Return the limits at some separations in arcseconds, with axes (exposure, separation).

        As in a finished survey, the flux ratio is linear between a curve's rows. It is infinite
        where the curve has no data, and beside any row at which it is over 1.
        """
        limit = np.full((days.size, separation.size), np.inf)
        for rows, values in self.limits(star, band, days):
            is_inside = (separation >= rows[0]) & (separation <= rows[-1])
            position = np.interp(separation[is_inside], rows, np.arange(rows.size))
            inner_row = np.minimum(position.astype(np.intp), rows.size - 2)
            inner, outer = values[:, inner_row], values[:, inner_row + 1]
            between = inner + (position - inner_row) * (outer - inner)
            limit[:, is_inside] = np.where(np.maximum(inner, outer) > 1, np.inf, between)
        return limit

    def star_magnitude(self, star: int, band: int, distance_pc: float) -> float:
        """Return a star's absolute magnitude in one filter, corrected for any extinction.

        Dust that dims the planets has the same effect on contrast as a brighter star.
        """
        extinction = 0 if self.survey.extinction is None else self.survey.extinction[star]
        return float(absolute_magnitude(self.stars.band_mags[star, band] - extinction, distance_pc))

    def observed(self, days: Floats) -> FinishedSurvey:
        """Return the survey that results if each star gets an exposure of ``days``; 0 for none."""
        looks: list[list[Observation]] = [[] for _ in days]
        for star in np.flatnonzero(days > 0).tolist():
            for band in range(len(self.curves)):
                pieces = [
                    part
                    for rows, (values,) in self.limits(star, band, days[[star]])
                    for part in curve_as_flux_ratios(Curve(rows, values), star_flux=1.0)
                ]
                looks[star] += [Observation(pieces, band)] if pieces else []
        return replace(self.survey, looks=looks)
