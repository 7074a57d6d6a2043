"""What the paper contains: the sweep of its results table, and its numbered figures."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

SWEEP: dict[str, tuple[Any, ...]] = {
    "contrast_case": ("best", "constant_wa", "constant_contrast_wa"),
    "jitter_mas": (0.4, 0.8, 1.6),
    "post_processing": (30, 10),
}
"""The keys and values of the paper's 18 scenarios, in the order of its table."""


def is_paper_sweep(axes: Mapping[str, Sequence[Any]]) -> bool:
    """Whether a sweep has the paper's keys and values, in any order."""
    paper_axes = {key: set(values) for key, values in SWEEP.items()}
    return {key: set(values) for key, values in axes.items()} == paper_axes


class PaperFigure(NamedTuple):
    """One of the paper's numbered figures."""

    number: int
    dataset: str
    """The dataset that the figure is drawn from, or ``sweep`` if it is a copy of a figure that
    every run of the sweep draws."""
    caption: str = ""
    """The caption in Snakemake's report. Copies have none."""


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
    "occurrence": PaperFigure(10, "sweep"),
    "depth_best": PaperFigure(11, "sweep"),
    "depth_constant_wa": PaperFigure(12, "sweep"),
    "depth_constant_contrast_wa": PaperFigure(13, "sweep"),
    "detections_best": PaperFigure(14, "sweep"),
    "detections_constant_wa": PaperFigure(15, "sweep"),
    "detections_constant_contrast_wa": PaperFigure(16, "sweep"),
    "contrast_depth": PaperFigure(17, "contrast_study", "Depth and targets against contrast."),
    "contrast_detections": PaperFigure(
        18, "contrast_study", "Detections by radius against contrast."
    ),
}
"""The paper's figures, by the names that follow their numbers in the files' names."""
