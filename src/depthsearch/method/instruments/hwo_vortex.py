"""The built-in `hwo-vortex`: a smooth model of the apodised vortex coronagraph of the Habitable
Worlds Observatory's first Exploratory Analytic Case. tools/fit_hwo_vortex.py fits it."""

import json
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebval

from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.numerics.units import Floats

COEFFICIENTS_FILE = Path(__file__).parents[2] / "data" / "hwo-vortex.json"
ROWS_LOD = np.geomspace(1.125, 31.875, 91)
CORE_AREA_LOD2 = 2.27


def series_place(separation_lod: Floats) -> Floats:
    """Each curve's logarithm is a Chebyshev series in this."""
    return 2 * np.log(separation_lod / ROWS_LOD[0]) / np.log(ROWS_LOD[-1] / ROWS_LOD[0]) - 1


def curves(fit: dict[str, list[float]] | None = None) -> dict[str, Curve | float]:
    fit = fit or json.loads(COEFFICIENTS_FILE.read_text(encoding="utf-8"))
    names = ("contrast", "core_throughput", "occulter_transmission")
    columns = {name: np.exp(chebval(series_place(ROWS_LOD), fit[name])) for name in names}
    edge, fall_per_lod = fit["image_edge"]  # beyond it, the core leaves the simulated image
    columns["core_throughput"] *= 1 - fall_per_lod * np.maximum(ROWS_LOD - edge, 0)
    parts: dict[str, Curve | float] = {"core_area_lod2": CORE_AREA_LOD2}
    return parts | {name: Curve(ROWS_LOD, values) for name, values in columns.items()}
