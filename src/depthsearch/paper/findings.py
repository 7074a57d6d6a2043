"""What the three checks show, as a page whose every number and verdict is computed."""

from itertools import product
from typing import NamedTuple

import numpy as np
import xarray as xr

from depthsearch.paper.contrast_study import TIMED_FOR
from depthsearch.paper.printed import SWEEP
from depthsearch.report.captions import settings_text
from depthsearch.report.tables.formats import Block, as_markdown

_NOTE = (
    "Surveys are set beside the converged detections by the exact rule, which is theirs. "
    "docs/paper.md gives each check's method."
)


class Claim(NamedTuple):
    text: str
    holds: bool
    evidence: str


def judge_claims(study: xr.Dataset) -> list[Claim]:
    """The paper's statements about its contrast study, each against our numbers."""
    targets = study.total_targets.values
    better = (study.contrast <= TIMED_FOR).values
    depth = study.depth.sum(["spectral_type", "radius", "sma"]).values
    depth = depth / (depth.max() or 1)
    poorer = targets[better.sum() - 1 :]
    found = study.region_detections.transpose("contrast", "region").values
    with np.errstate(invalid="ignore"):
        large = found[:, 2:].sum(axis=1) / found.sum(axis=1)
        kept = found[better][-1] / found[0]
    return [
        Claim(
            "Targets stay constant at contrasts better than 1e-9",
            len(set(targets[better])) == 1,
            f"{', '.join(map(str, targets[better]))} at 1e-10, 5e-10, 1e-9",
        ),
        Claim(
            "Poorer contrast selects fewer targets",
            bool(np.all(np.diff(poorer) <= 0) and poorer[-1] < poorer[0]),
            f"{poorer[0]} at 1e-9, {poorer[-1]} at 1e-8",
        ),
        Claim(
            "Total depth falls as contrast gets poorer",
            bool(np.all(np.diff(depth) < 0)),
            f"{depth[better][-1]:.2g} of its peak at 1e-9, {depth[-1]:.2g} at 1e-8",
        ),
        Claim(
            "Planets over 4 Earth radii are most of the detections",
            bool(np.all(large > 0.5)),
            f"{large[0]:.0%} at 1e-10, {large[1]:.0%} at 5e-10, {large[-1]:.0%} at 1e-8",
        ),
        Claim(
            "Yield falls more steeply for smaller planets",
            bool(np.all(np.diff(kept) > 0)),
            f"from 1e-10 to 1e-9, small to large keep {', '.join(f'{k:.1%}' for k in kept)}",
        ),
    ]


def findings_page(completeness: xr.Dataset, study: xr.Dataset, simulated: xr.Dataset) -> str:
    correlations = {
        str(name): [f"{r:.3f}" for r in row]
        for name, row in zip(
            completeness.population.values, completeness.correlation.values, strict=True
        )
    }
    claims = {c.text: ["yes" if c.holds else "no", c.evidence] for c in judge_claims(study)}
    surveys = {}
    for labels in product(*SWEEP.values()):
        place = dict(zip(SWEEP, labels, strict=True))
        one = simulated.sel(place)
        expected = float(one.exact_detections)
        mean = float(one.simulated_detections)
        error = float(one.simulated_error)
        name = settings_text(place)
        score = f"{(mean - expected) / error:+.1f}" if error else ""
        surveys[name] = [f"{expected:.3f}", f"{mean:.3f} ± {error:.3f}", score]
    blocks = [
        Block(
            f"Correlation with sampled completeness, over {completeness.sizes['star']:,} stars",
            [[str(metric)] for metric in completeness.metric.values],
            [("", correlations)],
        ),
        Block("The contrast study's claims", [["Holds"], ["Evidence"]], [("", claims)]),
        Block(
            "Simulated surveys",
            [["Convolution"], ["Simulated"], ["Difference / σ"]],
            [("", surveys)],
        ),
    ]
    return as_markdown(blocks, [_NOTE])
