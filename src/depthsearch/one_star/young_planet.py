"""The exposure that reaches one young planet of one star, in a proposal."""

import math
from typing import NamedTuple, Self

import numpy as np
from pydantic import model_validator

from depthsearch.config.values import Fraction, Length, Positive, Settings
from depthsearch.numerics.units import Floats, in_hours
from depthsearch.proposals.candidates import Candidates
from depthsearch.proposals.curves import CurveGrid
from depthsearch.proposals.yields import trial_exposures
from depthsearch.report.captions import three_digits

YOUNG_PLANET_UNITS = {
    "mass_jupiter": "jupiterMass",
    "separation_arcsec": "arcsec",
    "separation_au": "au",
}
"""The fields of a `YoungPlanet` that have a unit."""
_LONGEST_DAYS = 1e6
"""The exposure that stands for an endless one, where the contrast curves set no limit."""


class YoungPlanet(Settings):
    """The self-luminous planet whose `exposure_time` is wanted."""

    mass_jupiter: Length | None = None
    """The planet's mass, in Jupiter masses."""
    flux_ratio: Fraction | None = None
    """The planet-to-star flux ratio, in place of the mass."""
    separation_arcsec: Positive | None = None
    """The angle from the star."""
    separation_au: Length | None = None
    """The projected separation in AU, in place of the angle."""

    @model_validator(mode="after")
    def _check_one_description(self) -> Self:
        """Require one measure of the planet's brightness, and one of its separation."""
        has_brightness = (self.mass_jupiter is None) != (self.flux_ratio is None)
        if not has_brightness or (self.separation_arcsec is None) == (self.separation_au is None):
            raise ValueError(
                "with `contrast_curves`, give either mass_jupiter or flux_ratio, and either "
                "separation_arcsec or separation_au"
            )
        return self


class YoungExposure(NamedTuple):
    """The exposure that reaches a planet in one filter."""

    flux_ratio: float
    """The planet's flux as a fraction of its star's; NaN if the model has no such planet."""
    integration_days: float
    """The shortest exposure whose limit is at that flux ratio. It may be infinite."""
    reason: str = ""
    """A sentence on why the time is infinite, or is the least that the curves have."""


def young_exposure(
    one_star: Candidates, band: int, planet: YoungPlanet, separation_arcsec: float
) -> YoungExposure:
    """Return the exposure that detects a planet of the only star of ``one_star``, in one filter.

    A mass counts as reached when every heavier planet is detected too, at the star's nominal age.
    """
    from scipy.optimize import brentq

    stars, model = one_star.stars, one_star.survey.models[band]
    flux_ratio = planet.flux_ratio or math.nan
    if planet.mass_jupiter:
        if planet.mass_jupiter < (lightest := model.lightest(stars.age[0])) * (1 - 1e-9):
            reason = f"At this age {model.name} starts at {three_digits(lightest)} Jupiter masses."
            return YoungExposure(math.nan, math.inf, reason)
        magnitude = model.limiting_magnitude(stars.age[0], planet.mass_jupiter)
        flux_ratio = 10 ** (
            -0.4 * (magnitude - one_star.star_magnitude(0, band, stars.distance[0]))
        )

    def limit_after(days: Floats) -> Floats:
        return one_star.limits_at(0, band, days, np.array([separation_arcsec]))[:, 0]

    shortest, longest = one_star.curves[band].exposure_range
    exposures = trial_exposures(one_star, shortest, min(longest, _LONGEST_DAYS))
    limits = limit_after(exposures)
    if np.isinf(limits).all():
        reason = f"The contrast curves give no limit at {separation_arcsec:.3g}″."
        return YoungExposure(flux_ratio, math.inf, reason)
    if not (is_reached := limits <= flux_ratio).any():
        best = "The speckle floor there"
        if isinstance(one_star.curves[band], CurveGrid):
            best = f"The contrast curves end at {in_hours(longest)}, and their best limit there"
        return YoungExposure(flux_ratio, math.inf, f"{best} is a flux ratio of {limits.min():.2e}.")
    if not (first := int(is_reached.argmax())):
        reason = f"The contrast curves start at {in_hours(shortest)}, which is already enough."
        return YoungExposure(flux_ratio, shortest, reason)

    def excess(days: float) -> float:
        """Return how far the limit lies above the planet. A limit that sees nothing counts as 1."""
        return min(float(limit_after(np.array([days]))[0]), 1.0) - flux_ratio

    return YoungExposure(flux_ratio, brentq(excess, *exposures[first - 1 : first + 1], xtol=1e-15))
