"""The study that ends the paper's Results: one list of candidates, at many constant contrasts."""

from dataclasses import dataclass, replace

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.results import Selection
from depthsearch.method.selection.fixed_goal import choose
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats
from depthsearch.paper.as_published import METRIC_RADIUS_EARTH, PublishedInstrument
from depthsearch.paper.published_inputs import read_setup

TIMED_FOR = 1e-9
CONTRASTS = (1e-10, *(float(f"{5 * step}e-10") for step in range(1, 21)))


@dataclass(frozen=True)
class TimedStars:
    """Stars timed for a flux ratio of 1e-9, midway between the working angles."""

    stars: Stars
    days: Floats
    working_angles: Floats
    planet: TypicalPlanet
    survey: Survey

    @classmethod
    def of(cls, inputs: Inputs) -> "TimedStars":
        planet = TypicalPlanet.of(inputs.planets, inputs.grid)
        instrument: Instrument | PublishedInstrument = inputs.instrument
        stars, rows = inputs.stars, inputs.instrument.coronagraph
        if inputs.study is PUBLISHED:
            instrument, stars, _ = read_setup(inputs)
            planet = replace(planet, radius_earth=METRIC_RADIUS_EARTH)
        days, lod = (
            instrument.integration_days(stars, rows.middle, TIMED_FOR),
            instrument.lod_arcsec,
        )
        return cls(stars, days, rows.separation_lod[[0, -1]] * lod, planet, inputs.survey)

    @property
    def candidate(self) -> Bools:
        """Quick enough, and with c_k > 0 at 1e-9. The paper implies the second condition."""
        _, c_k = self.planet.metrics(self.stars, self.working_angles, TIMED_FOR)
        return (self.days < self.survey.max_days_per_target) & (c_k > 0)

    def select(self, contrast: float) -> Selection:
        """Select with ``contrast`` as both C_min and the limit, and with no offset."""
        distance = self.stars.distance[self.candidate]
        curves = Curves(distance, self.working_angles, np.full((distance.size, 2), contrast))
        metrics = self.planet.metrics(
            self.stars.take(self.candidate), self.working_angles, contrast
        )
        return choose(self.stars, self.days, self.candidate, curves, metrics, self.survey, offset=0)
