"""Fit the built-in `wfirst-hlc-2016` to J. Krist's three hlc-20160125 tables, and print its errors.

The fit sees those tables and nothing else.
Run: python tools/fit_hlc_2016.py 'hlc-20160125_{jitter_mas}mas_jitter_1.0mas_star_results.txt'
"""

import json
import sys
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import least_squares

from depthsearch.method.instruments import built_in_coronagraphs as model
from depthsearch.numerics.units import Floats

JITTERS = (0.4, 0.8, 1.6)
STATIC_TERMS, LEAK_TERMS = 15, 13
TIMING_WEIGHT = 30


def read_tables(pattern: str) -> dict[str, Floats]:
    """Each column as (jitter, row), with areas in (λ/D)²."""
    paths = [pattern.replace("{jitter_mas}", str(jitter)) for jitter in JITTERS]
    columns = np.array([np.loadtxt(path, skiprows=1) for path in paths]).transpose(2, 0, 1)
    lod, arcsec, intensity, contrast, throughput, _, area, transmission = columns
    return {
        "contrast": contrast,
        "intensity": intensity,
        "core_throughput": throughput,
        "core_area_lod2": area * (lod / arcsec) ** 2,
        "occulter_transmission": transmission,
    }


def log_errors(
    fit: model.Coefficients, tables: dict[str, Floats], name: str, weights: Floats | float = 1.0
) -> Floats:
    """ln(model/table), with NaN in the rows that the model does not follow."""
    ours = np.array(
        [model.hlc_2016_tabulated_curves(jitter, fit)[name].values for jitter in JITTERS]
    )
    # In the last row the field stop has cut off the speckles. In the first, the transmission is
    # a sixtieth of its neighbour's, although a planet's light still passes.
    left_out = {"contrast": [-1], "intensity": [-1], "occulter_transmission": [0]}
    errors = np.log(ours / tables[name]) * weights
    errors[:, left_out.get(name, [])] = np.nan
    return errors.ravel()


def row_weights(contrast: Floats) -> Floats:
    """Stars are timed at the middle row or at a table's least contrast, so those count more."""
    weights = np.ones_like(contrast)
    weights[:, contrast.shape[1] // 2] = TIMING_WEIGHT
    weights[np.arange(len(contrast)), contrast[:, :-2].argmin(axis=1)] = TIMING_WEIGHT
    return weights


def fit_tables(tables: dict[str, Floats]) -> model.Coefficients:
    """Least squares in the logarithm, one quantity after another."""

    def series(values: Floats, terms: int) -> list[float]:
        return list(
            chebyshev.chebfit(model.HLC_2016_CHEBYSHEV_X[:-1], np.log(values[:-1]), terms - 1)
        )

    fit: model.Coefficients = {
        "static": series(0.8 * tables["contrast"][0], STATIC_TERMS),
        "leak": series(tables["contrast"][2] / 3, LEAK_TERMS),
        "jitter_power": [2.0],
        "throughput": [-4.0, 0.0, 0.0, 0.0, 0.0],
        "field_stop": [8.3, 0.6, 1.5],
        "area": [0.9, 0.3],
        "transmission": [0.2],
        "peak": [0.1],
    }

    def adjust(groups: list[str], errors: Callable[[model.Coefficients], Floats]) -> None:
        ends = np.cumsum([len(fit[group]) for group in groups])[:-1]

        def unpacked(flat: Floats) -> model.Coefficients:
            parts = (part.tolist() for part in np.split(flat, ends))
            return fit | dict(zip(groups, parts, strict=True))

        start = np.concatenate([fit[group] for group in groups])
        best = least_squares(lambda flat: np.nan_to_num(errors(unpacked(flat))), start)
        fit.update(unpacked(best.x))

    weights = row_weights(tables["contrast"])
    for groups, name in (
        (["static", "leak", "jitter_power"], "contrast"),
        (["throughput", "field_stop"], "core_throughput"),
        (["area"], "core_area_lod2"),
        (["transmission"], "occulter_transmission"),
    ):
        adjust(groups, lambda trial, name=name: log_errors(trial, tables, name, weights))
    # Only the speckle light in the core, intensity × area, enters an integration time.
    in_core = ("intensity", "core_area_lod2")
    adjust(["peak"], lambda trial: sum(log_errors(trial, tables, n, weights) for n in in_core))
    return {group: [float(f"{value:.6g}") for value in values] for group, values in fit.items()}


if __name__ == "__main__":
    originals = read_tables(sys.argv[1])
    result = fit_tables(originals)
    model.HLC_2016_COEFFICIENTS_FILE.write_text(
        json.dumps(result, indent=1) + "\n", encoding="utf-8"
    )
    print(f"{sum(map(len, result.values()))} coefficients")
    for quantity in originals:
        error = np.expm1(log_errors(result, originals, quantity))
        rms, worst = np.sqrt(np.nanmean(error**2)), np.nanmax(np.abs(error))
        print(f"{quantity}: {rms:.1%} rms, {worst:.1%} at worst")
