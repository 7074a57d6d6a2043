"""The paper's figures and the datasets behind them. Light enough for the Snakefile to import."""

from typing import NamedTuple

from depthsearch.paper.printed import SWEEP
from depthsearch.scenarios.scenario import Scenario

_RADIUS_RANGES = ((1, 2), (2, 4), (4, 8), (8, 22.6))
_CASES = SWEEP["contrast_case"]


class PaperFigure(NamedTuple):
    number: int
    dataset: str
    """The study that it is drawn from, or ``sweep`` for a copy of one of the sweep's figures."""
    caption: str


FIGURES = {
    "separation": PaperFigure(1, "densities", "Density of projected separation."),
    "c_g": PaperFigure(2, "completeness", "c_g against completeness by Monte Carlo."),
    "visible_sma": PaperFigure(3, "densities", "Density of visible planets' semi-major axis."),
    "visible_phase_angle": PaperFigure(4, "densities", "Density of phase angle, visible and all."),
    "boundaries_k4_first": PaperFigure(5, "densities", "Where f(k′, a′) is not zero, for k₄ < k₅."),
    "boundaries_k5_first": PaperFigure(6, "densities", "Where f(k′, a′) is not zero, for k₅ < k₄."),
    "visible_k_k4_first": PaperFigure(7, "densities", "Density of k′, for k₄ < k₅."),
    "visible_k_k5_first": PaperFigure(8, "densities", "Density of k′, for k₅ < k₄."),
    "c_k": PaperFigure(9, "completeness", "c_k against completeness by Monte Carlo."),
    "occurrence": PaperFigure(10, "sweep", ""),
    **{f"depth_{case}": PaperFigure(11 + at, "sweep", "") for at, case in enumerate(_CASES)},
    **{f"detections_{case}": PaperFigure(14 + at, "sweep", "") for at, case in enumerate(_CASES)},
    "contrast_depth": PaperFigure(17, "contrast_study", "Depth and targets against contrast."),
    "contrast_detections": PaperFigure(
        18, "contrast_study", "Detections by radius against contrast."
    ),
}


def contrast_study_scenario(scenario: Scenario) -> Scenario:
    regions = [{"name": f"{a:g} to {b:g}", "radius_earth": (a, b)} for a, b in _RADIUS_RANGES]
    return scenario.replace(
        max_days_per_target=10, allocation="fixed", limits=None, regions=regions
    )
