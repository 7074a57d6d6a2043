"""How a survey spends its time, or the limits that a finished one reached."""

from dataclasses import dataclass

from depthsearch.model.coronagraph import Curve
from depthsearch.model.stars import Stars


@dataclass(frozen=True)
class Survey:
    """Each field is the configuration key of its name."""

    contrast_case: str
    kappa: float
    total_days: float
    max_days_per_target: float
    overhead_days: float
    solver: str
    genetic_population: int
    genetic_generations: int
    seed: int


@dataclass(frozen=True)
class FinishedSurvey:
    stars: Stars
    limits: list[Curve]
    """Flux ratio against arcseconds: one curve for all the stars, or one for each.

    A row of NaN marks a gap, in which nothing is detected.
    """
