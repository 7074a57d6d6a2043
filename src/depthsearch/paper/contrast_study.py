"""The contrast study, which ends the paper's results (figures 17 and 18).

The stars are timed once. Targets are then selected from the same candidates at each of many
constant contrasts.
"""

from dataclasses import dataclass, replace

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import choose_target_list
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats
from depthsearch.paper.as_published import METRIC_RADIUS_EARTH, PublishedInstrument
from depthsearch.paper.study import read_setup
from depthsearch.scenarios.scenario import Scenario

TIMING_FLUX_RATIO = 1e-9
"""The flux ratio for which every star's integration time is computed."""
CONTRASTS = (1e-10, *(float(f"{5 * step}e-10") for step in range(1, 21)))
"""1e-10, and then 5e-10 to 1e-8 in steps of 5e-10. Read from text, 10e-10 is exactly 1e-9."""
_RADIUS_RANGES = ((1, 2), (2, 4), (4, 8), (8, 22.6))
"""The ranges of radius, in Earth radii, in which detections are counted separately."""


def contrast_study_scenario(scenario: Scenario) -> Scenario:
    """Return a copy of ``scenario`` with the settings of the paper's contrast study.

    A target may take up to ten days, `allocation` is "fixed", and `limits` is unset. The study's
    four ranges of planet radius replace the scenario's `regions`.
    """
    regions = [
        {"name": f"{low:g} to {high:g}", "radius_earth": (low, high)}
        for low, high in _RADIUS_RANGES
    ]
    return scenario.replace(
        max_days_per_target=10, allocation="fixed", limits=None, regions=regions
    )


@dataclass(frozen=True)
class TimedStars:
    """Stars timed for a flux ratio of 1e-9, midway between the working angles."""

    stars: Stars
    days: Floats
    """Each star's integration time, without overheads."""
    working_angles: Floats
    """The inner and the outer working angle, in arcseconds."""
    planet: TypicalPlanet
    """The planet for which c_k is computed."""
    survey: Survey

    @classmethod
    def of(cls, inputs: Inputs) -> "TimedStars":
        """Time a scenario's stars, by the published rules if it has `method: published`."""
        planet = TypicalPlanet.of(inputs.planets, inputs.grid)
        instrument: Instrument | PublishedInstrument = inputs.instrument
        stars, coronagraph = inputs.stars, inputs.instrument.coronagraph
        if inputs.study is PUBLISHED:
            instrument, stars, _ = read_setup(inputs)
            planet = replace(planet, radius_earth=METRIC_RADIUS_EARTH)
        days = instrument.integration_days(stars, coronagraph.middle, TIMING_FLUX_RATIO)
        working_angles = coronagraph.separation_lod[[0, -1]] * instrument.lod_arcsec
        return cls(stars, days, working_angles, planet, inputs.survey)

    @property
    def is_candidate(self) -> Bools:
        """Mask of the stars that need under `max_days_per_target`, and have c_k > 0 at 1e-9.

        The paper does not state the second condition, but its constant number of targets at better
        contrasts implies it.
        """
        _, c_k = self.planet.metrics(self.stars, self.working_angles, TIMING_FLUX_RATIO)
        return (self.days < self.survey.max_days_per_target) & (c_k > 0)

    def select(self, contrast: float) -> Selection:
        """Choose targets with ``contrast`` as both the C_min of c_k and every star's limit.

        No offset is added to c_k, so a star with c_k = 0 is not observed even if there is time.
        """
        is_candidate = self.is_candidate
        distance = self.stars.distance[is_candidate]
        curves = Curves(distance, self.working_angles, np.full((distance.size, 2), contrast))
        metrics = self.planet.metrics(self.stars.take(is_candidate), self.working_angles, contrast)
        return choose_target_list(
            self.stars, self.days, is_candidate, curves, metrics, self.survey, offset=0
        )
