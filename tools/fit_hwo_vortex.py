"""Fit the built-in `hwo-vortex` to the published curves of its design, and print its errors.

The fit sees those curves and nothing else. Both files are in HWO-Yield-Visualizations/yieldplotlib.
Run: python tools/fit_hwo_vortex.py coronagraph1.csv core_thruput.fits
"""

import json
import sys

import numpy as np
from astropy.io import fits
from numpy.polynomial.chebyshev import chebfit

from depthsearch.method.instruments import built_in_coronagraphs as model
from depthsearch.numerics.units import Floats

TERMS = {"contrast": 18, "core_throughput": 14, "occulter_transmission": 7}


def read_curves(ayo_export: str, throughput: str) -> dict[str, Floats]:
    """Each curve at the model's rows, linear between its own."""
    separation, contrast, _, _, transmission = np.loadtxt(ayo_export, delimiter=",", skiprows=1).T
    return {
        "contrast": np.interp(model.HWO_VORTEX_ROWS_LOD, separation, contrast),
        "core_throughput": np.interp(model.HWO_VORTEX_ROWS_LOD, *fits.getdata(throughput).T),
        "occulter_transmission": np.interp(model.HWO_VORTEX_ROWS_LOD, separation, transmission),
    }


def fit_curves(curves: dict[str, Floats]) -> dict[str, list[float]]:
    """Least squares in the logarithm. The throughput's last two rows give its fall at the edge."""
    rows, throughput = model.HWO_VORTEX_ROWS_LOD, curves["core_throughput"]
    fall = -np.diff(throughput[-2:])[0] / np.diff(rows[-2:])[0] / throughput.max()
    edge = rows[-1] - (1 - throughput[-1] / throughput.max()) / fall
    whole = curves | {"core_throughput": throughput / (1 - fall * np.maximum(rows - edge, 0))}
    fit = {
        q: chebfit(model.hwo_vortex_chebyshev_x(rows), np.log(whole[q]), n - 1)
        for q, n in TERMS.items()
    }
    fit["image_edge"] = np.array([edge, fall])
    return {name: [float(f"{value:.6g}") for value in values] for name, values in fit.items()}


if __name__ == "__main__":
    originals = read_curves(*sys.argv[1:])
    result = fit_curves(originals)
    model.HWO_VORTEX_COEFFICIENTS_FILE.write_text(
        json.dumps(result, indent=1) + "\n", encoding="utf-8"
    )
    for quantity, original in originals.items():
        error = np.asarray(model.hwo_vortex_curves(result)[quantity])[1] / original - 1
        print(f"{quantity}: {np.sqrt(np.mean(error**2)):.1%} rms, {abs(error).max():.1%} at worst")
