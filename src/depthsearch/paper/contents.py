"""The paper's figures and studies, as plans. Light enough for the Snakefile to import."""

from typing import Any, NamedTuple

from depthsearch.config.load import sweep_to_plain
from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError
from depthsearch.paper.printed import SWEEP, is_paper_sweep
from depthsearch.pipeline.plan import Plan
from depthsearch.store.provenance import fingerprint

CONTRASTS = (1e-10, *(float(f"{5 * step}e-10") for step in range(1, 21)))
_RADIUS_RANGES = ((1, 2), (2, 4), (4, 8), (8, 22.6))
_CASES = SWEEP["contrast_case"]


class PaperFigure(NamedTuple):
    number: int
    dataset: str
    """``densities``, ``completeness``, ``contrast_study``, or ``sweep`` for a sweep's figure."""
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


def contrast_plans(sweep: Sweep) -> tuple[Plan, Plan]:
    """The contrast study's one job of timing, and its fan-out over contrast."""
    base = sweep.base.replace(
        max_days_per_target=10,
        allocation="fixed",
        limits=None,
        regions=[{"name": f"{a:g} to {b:g}", "radius_earth": (a, b)} for a, b in _RADIUS_RANGES],
    )
    timing = Plan(Sweep(base, name=sweep.name), "paper/contrast_study")
    # Another sweep's base need not be a whole scenario, and it has no contrast study.
    origin = fingerprint(timing.order("selection", "all")) if is_paper_sweep(sweep.axes) else None
    return timing, Plan(
        Sweep(base, {"contrast": CONTRASTS}, name=sweep.name), timing.subfolder, origin
    )


def seed_order(sweep: Sweep) -> dict[str, Any]:
    """The order for a job that takes only the seed from the configuration."""
    return {"configuration": sweep_to_plain(sweep, ["seed"]), "inputs": {}}


def survey_order(plan: Plan, case: str) -> dict[str, Any]:
    """The order for simulating a job's detections: theirs with the seed, but from the selection."""
    order, point = plan.order("detections", case), plan.cases("detections")[case]
    keys = plan.keys("detections", point) | {"seed"}
    return order | {
        "configuration": sweep_to_plain(plan.sweep.part(point), keys),
        "source": fingerprint(plan.order("selection", plan.case("selection", point))),
    }


def require_paper_sweep(sweep: Sweep) -> None:
    if not is_paper_sweep(sweep.axes):
        axes = ", ".join(f"{key}: [{', '.join(map(str, values))}]" for key, values in SWEEP.items())
        raise InputError(f"the target `paper` needs the paper's sweep: `sweep: {{{axes}}}`")
