"""findings.md: the results of the three checks of the method. Every verdict in it is computed."""

from itertools import product
from typing import NamedTuple

import numpy as np
import xarray as xr

from depthsearch.notes import remark
from depthsearch.paper.contents import SWEEP
from depthsearch.paper.contrast_study import TIMING_FLUX_RATIO
from depthsearch.report.captions import settings_text
from depthsearch.report.tables.formats import Block, as_markdown

_METHOD_NOTE = remark(
    "checks_method",
    "The simulated surveys test each planet against the limit at its own separation, so they are "
    "compared with the converged detections under `detection: exact`. docs/paper.md describes "
    "each check.",
)


class Claim(NamedTuple):
    """A statement that the paper makes about its contrast study, with our verdict."""

    text: str
    holds: bool
    """Whether our results agree with the statement."""
    evidence: str
    """The numbers behind the verdict, in words."""


def judge_claims(study: xr.Dataset) -> list[Claim]:
    """Test the paper's five claims against ``study``, the contrast study's summary.

    Its contrasts rise from 1e-10 to 1e-8, so later ones are poorer.
    """
    targets = study.total_targets.values
    is_good = (study.contrast <= TIMING_FLUX_RATIO).values  # 1e-9 or better
    depth = study.depth.sum(["spectral_type", "radius", "sma"]).values
    depth = depth / (depth.max() or 1)
    poorer_targets = targets[is_good.sum() - 1 :]  # from 1e-9 on
    detections = study.region_detections.transpose("contrast", "region").values
    with np.errstate(invalid="ignore"):
        # The regions are ranges of radius, and the third starts at 4 Earth radii.
        large_fraction = detections[:, 2:].sum(axis=1) / detections.sum(axis=1)
        # For each range of radius, the detections at 1e-9 over those at 1e-10.
        kept_fraction = detections[is_good][-1] / detections[0]
    kept_text = ", ".join(f"{fraction:.1%}" for fraction in kept_fraction)
    return [
        Claim(
            "Targets stay constant at contrasts better than 1e-9",
            len(set(targets[is_good])) == 1,
            f"{', '.join(map(str, targets[is_good]))} at 1e-10, 5e-10, 1e-9",
        ),
        Claim(
            "Poorer contrast selects fewer targets",
            bool(np.all(np.diff(poorer_targets) <= 0) and poorer_targets[-1] < poorer_targets[0]),
            f"{poorer_targets[0]} at 1e-9, {poorer_targets[-1]} at 1e-8",
        ),
        Claim(
            "Total depth falls as contrast gets poorer",
            bool(np.all(np.diff(depth) < 0)),
            f"{depth[is_good][-1]:.2g} of its peak at 1e-9, {depth[-1]:.2g} at 1e-8",
        ),
        Claim(
            "Planets over 4 Earth radii are most of the detections",
            bool(np.all(large_fraction > 0.5)),
            f"{large_fraction[0]:.0%} at 1e-10, {large_fraction[1]:.0%} at 5e-10, "
            f"{large_fraction[-1]:.0%} at 1e-8",
        ),
        Claim(
            "Yield falls more steeply for smaller planets",
            bool(np.all(np.diff(kept_fraction) > 0)),
            f"from 1e-10 to 1e-9, the ranges of radius keep {kept_text}, smallest first",
        ),
    ]


def findings_page(completeness: xr.Dataset, study: xr.Dataset, simulated: xr.Dataset) -> str:
    """Return the Markdown of findings.md, with a table for each check.

    The datasets are completeness.nc, the contrast study's summary.nc, and simulated.nc.
    """
    correlations = {
        str(population): [f"{correlation:.3f}" for correlation in by_metric]
        for population, by_metric in zip(
            completeness.population.values, completeness.correlation.values, strict=True
        )
    }
    claims = {
        claim.text: ["yes" if claim.holds else "no", claim.evidence]
        for claim in judge_claims(study)
    }
    surveys = {}
    for labels in product(*SWEEP.values()):
        setting = dict(zip(SWEEP, labels, strict=True))
        scenario = simulated.sel(setting)
        expected = float(scenario.exact_detections)
        mean = float(scenario.simulated_detections)
        error = float(scenario.simulated_error)
        z_score = f"{(mean - expected) / error:+.1f}" if error else ""
        surveys[settings_text(setting)] = [f"{expected:.3f}", f"{mean:.3f} ± {error:.3f}", z_score]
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
    return as_markdown(blocks, [_METHOD_NOTE])
