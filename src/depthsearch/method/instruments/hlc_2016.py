"""The built-in `wfirst-hlc-2016`: a smooth model of J. Krist's tables of the design hlc-20160125.

tools/fit_hlc_2016.py fits its coefficients. It stands in for the tables, so it has their rows and
their λ/D, and its jitter does not scale with the telescope.
"""

import json
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebval

from depthsearch.method.instruments.coronagraph import Curve

Coefficients = dict[str, list[float]]

COEFFICIENTS_FILE = Path(__file__).parents[2] / "data" / "wfirst-hlc-2016.json"
LOD_ARCSEC = 0.047666
ROWS_LOD = np.linspace(2.7, 9.3, 23)
SERIES_PLACE = np.minimum((ROWS_LOD - 2.7) / (9.0 - 2.7) * 2 - 1, 1)
"""Each row's place in the Chebyshev series, which end with the dark hole at 9 λ/D."""


def curves(jitter_mas: float, fit: Coefficients | None = None) -> dict[str, Curve]:
    """The columns of a Krist table. As there, contrast is relative to the image's peak."""
    fit = fit or json.loads(COEFFICIENTS_FILE.read_text(encoding="utf-8"))
    static, leak = (np.exp(chebval(SERIES_PLACE, fit[term])) for term in ("static", "leak"))
    contrast = static + leak * jitter_mas ** fit["jitter_power"][0]

    # The focal-plane mask dims the inner rows, and the field stop clips the core in the outer ones.
    stop_edge, stop_width, steepness = fit["field_stop"]
    within_stop = np.exp(-((np.maximum(ROWS_LOD - stop_edge, 0) / stop_width) ** steepness))
    throughput = np.exp(chebval(2 * (ROWS_LOD[0] / ROWS_LOD) ** 3 - 1, fit["throughput"]))
    throughput *= within_stop
    whole_area, least_share = fit["area"]
    area = whole_area * np.cbrt(within_stop**3 + least_share**3)
    columns = {
        "contrast": contrast,
        "intensity": contrast * fit["peak"][0] * throughput / area,
        "core_throughput": throughput,
        "core_area_lod2": area,
        "occulter_transmission": np.full(ROWS_LOD.size, fit["transmission"][0]),
    }
    return {name: Curve(ROWS_LOD, values) for name, values in columns.items()}


def curves_for_core(jitter_mas: float) -> dict[str, Curve]:
    """The same, with contrast as the speckle light in the core over the star's."""
    parts = curves(jitter_mas)
    pixels = parts["core_area_lod2"].values / (ROWS_LOD[1] - ROWS_LOD[0]) ** 2
    in_core = parts.pop("intensity").values * pixels / parts["core_throughput"].values
    return parts | {"contrast": Curve(ROWS_LOD, in_core)}
