"""The coronagraph designs that ship with the package, as smooth models and short tables.

Each function named `..._curves` returns a design's curves and constants, keyed by the field names
of `Coronagraph`. docs/method-instruments.md gives the errors of the fits.
"""

import json
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebval

from depthsearch.method.instruments.coronagraph import STEP_WIDTH, Curve
from depthsearch.numerics.units import Floats

Coefficients = dict[str, list[float]]
"""The fitted coefficients of a model, by the name of each term."""


# `wfirst-hlc`: the WFIRST Hybrid Lyot Coronagraph (HLC) design 20140623-139.

HLC_FITTED_JITTER = (0.4, 1.6)
"""The range of jitter, in mas, of the tables to which both WFIRST designs were fitted."""


def equivalent_hlc_jitter(jitter_mas: float, wavelength_nm: float, diameter_m: float) -> float:
    """Return the jitter in mas that is as large in λ/D on WFIRST (2.4 m at 550 nm)."""
    return jitter_mas * (diameter_m / 2.4) * (550 / wavelength_nm)


def wfirst_hlc_curves(jitter_mas: float) -> dict[str, Curve | float]:
    """Return the curves of `wfirst-hlc`: a fit to J. Krist's tables of design 20140623-139.

    `jitter_mas` is the pointing jitter on a 2.4 m telescope at 550 nm.
    """
    lod = np.linspace(3.0, 10.2, 73)
    # The contrast without jitter, in units of 1e-10. It rises at both edges of the dark hole.
    static = 2.61 * (lod / 6) ** -0.543 + 5.37 * np.exp((3 - lod) / 0.35)
    static += 2.93 * np.exp((lod - 10.2) / 0.35)
    # The starlight that leaks past the mask for each mas² of jitter, and its diffraction rings.
    leak = 4.38 * (lod / 6) ** -1.10 + 7.95 * np.exp((3 - lod) / 0.15)
    rings = 1 + 0.314 * np.cos(2 * np.pi * (lod - 4.134) / 1.418)
    # The throughput falls near the inner and the outer working angle.
    edges = (1 - 0.448 * np.exp((3 - lod) / 0.545)) * (1 - 0.328 * np.exp((lod - 10.2) / 0.15))
    return {
        "contrast": Curve(lod, 1e-10 * (static + jitter_mas**2 * leak * rings)),
        "core_throughput": Curve(lod, 0.02036 * edges),
        "core_area_lod2": 0.886,
        "occulter_transmission": 0.197,
    }


# `wfirst-hlc-2016`: the design hlc-20160125, which the paper used.

HLC_2016_COEFFICIENTS_FILE = Path(__file__).parents[2] / "data" / "wfirst-hlc-2016.json"
"""The coefficients of `wfirst-hlc-2016`, which tools/fit_hlc_2016.py fits."""
HLC_2016_LOD_ARCSEC = 0.047666
"""The λ/D, in arcseconds, for which Krist's tables of hlc-20160125 were written."""
HLC_2016_ROWS_LOD = np.linspace(2.7, 9.3, 23)
"""The separations of the rows of Krist's tables of hlc-20160125, in λ/D."""
HLC_2016_CHEBYSHEV_X = np.minimum((HLC_2016_ROWS_LOD - 2.7) / (9.0 - 2.7) * 2 - 1, 1)
"""The argument of the Chebyshev series at each row. It reaches 1 at the dark hole's edge, 9 λ/D."""


def hlc_2016_tabulated_curves(
    jitter_mas: float, fit: Coefficients | None = None
) -> dict[str, Curve]:
    """Return a smooth model of the columns of J. Krist's tables of the design hlc-20160125.

    As in those tables, contrast is relative to the peak of a planet's image, and "intensity" is the
    starlight in one pixel. The model stands in for the tables, so it has their rows and their λ/D,
    and its jitter does not scale with the telescope. `fit` replaces the shipped coefficients.
    """
    fit = fit or json.loads(HLC_2016_COEFFICIENTS_FILE.read_text(encoding="utf-8"))
    static, leak = (np.exp(chebval(HLC_2016_CHEBYSHEV_X, fit[term])) for term in ("static", "leak"))
    contrast = static + leak * jitter_mas ** fit["jitter_power"][0]

    # The focal-plane mask dims the inner rows, and the field stop clips the core in the outer ones.
    stop_edge, stop_width, steepness = fit["field_stop"]
    within_stop = np.exp(
        -((np.maximum(HLC_2016_ROWS_LOD - stop_edge, 0) / stop_width) ** steepness)
    )
    throughput_x = 2 * (HLC_2016_ROWS_LOD[0] / HLC_2016_ROWS_LOD) ** 3 - 1
    throughput = np.exp(chebval(throughput_x, fit["throughput"]))
    throughput *= within_stop
    full_area, min_fraction = fit["area"]
    area = full_area * np.cbrt(within_stop**3 + min_fraction**3)
    columns = {
        "contrast": contrast,
        "intensity": contrast * fit["peak"][0] * throughput / area,
        "core_throughput": throughput,
        "core_area_lod2": area,
        "occulter_transmission": np.full(HLC_2016_ROWS_LOD.size, fit["transmission"][0]),
    }
    return {name: Curve(HLC_2016_ROWS_LOD, values) for name, values in columns.items()}


def hlc_2016_curves(jitter_mas: float) -> dict[str, Curve]:
    """Return the curves of `wfirst-hlc-2016`, with contrast for the whole core of the image.

    That contrast is the speckle light in the core, over the star's light times the core throughput.
    """
    parts = hlc_2016_tabulated_curves(jitter_mas)
    pixel_lod = HLC_2016_ROWS_LOD[1] - HLC_2016_ROWS_LOD[0]  # a pixel is as wide as a row
    core_pixels = parts["core_area_lod2"].values / pixel_lod**2
    in_core = parts.pop("intensity").values * core_pixels / parts["core_throughput"].values
    return parts | {"contrast": Curve(HLC_2016_ROWS_LOD, in_core)}


# `hwo-vortex`: the apodised vortex coronagraph of the Habitable Worlds Observatory (HWO).

HWO_VORTEX_COEFFICIENTS_FILE = Path(__file__).parents[2] / "data" / "hwo-vortex.json"
"""The coefficients of `hwo-vortex`, which tools/fit_hwo_vortex.py fits."""
HWO_VORTEX_ROWS_LOD = np.geomspace(1.125, 31.875, 91)
"""The separations at which `hwo-vortex` is evaluated, in λ/D."""
HWO_VORTEX_CORE_AREA_LOD2 = 2.27
"""The area of the core of a planet's image in `hwo-vortex`, in (λ/D)²."""


def hwo_vortex_chebyshev_x(separation_lod: Floats) -> Floats:
    """Map separations in λ/D onto −1 to 1, evenly in their logarithm.

    The ends of `HWO_VORTEX_ROWS_LOD` map to −1 and 1. The logarithm of each curve of `hwo-vortex`
    is a Chebyshev series in the result.
    """
    inner, outer = HWO_VORTEX_ROWS_LOD[0], HWO_VORTEX_ROWS_LOD[-1]
    return 2 * np.log(separation_lod / inner) / np.log(outer / inner) - 1


def hwo_vortex_curves(fit: Coefficients | None = None) -> dict[str, Curve | float]:
    """Return the curves of `hwo-vortex`, the design of HWO's first Exploratory Analytic Case.

    `fit` replaces the shipped coefficients.
    """
    fit = fit or json.loads(HWO_VORTEX_COEFFICIENTS_FILE.read_text(encoding="utf-8"))
    names = ("contrast", "core_throughput", "occulter_transmission")
    columns = {
        name: np.exp(chebval(hwo_vortex_chebyshev_x(HWO_VORTEX_ROWS_LOD), fit[name]))
        for name in names
    }
    edge, fall_per_lod = fit["image_edge"]  # beyond it, the core leaves the simulated image
    columns["core_throughput"] *= 1 - fall_per_lod * np.maximum(HWO_VORTEX_ROWS_LOD - edge, 0)
    parts: dict[str, Curve | float] = {"core_area_lod2": HWO_VORTEX_CORE_AREA_LOD2}
    return parts | {name: Curve(HWO_VORTEX_ROWS_LOD, values) for name, values in columns.items()}


# `roman-hlc-optimistic` and `roman-hlc-conservative`.

_ROMAN_EDGES_LOD = np.array([3.1, 4, 5, 8, 8.9])
"""The edges, in λ/D, of the four rings in which the Roman Coronagraph's contrast is given."""
ROMAN_CASES = {
    "roman-hlc-optimistic": ((7.37, 3.96, 2.51, 3.48), (1.509, 1.001, 0.608, 0.566)),
    "roman-hlc-conservative": ((115.4, 72.9, 47.3, 50.1), (4.80, 4.05, 2.33, 1.81)),
}
"""For each Roman design: the raw contrast and its change ΔC in each ring, in units of 1e-9."""


def roman_curves(name: str) -> dict[str, Curve | float]:
    """Return the curves of the Roman Coronagraph, for a `name` in ROMAN_CASES.

    They describe its hybrid Lyot mode in band 1, 21 months into the mission, and are from the
    tables of cgi_noise 1.4.0. The contrasts include the factor from the image's peak to its core.
    """
    # Each edge between two rings has two rows, just apart, so that the contrast jumps there.
    rows = np.repeat(_ROMAN_EDGES_LOD, 2)[1:-1]
    rows[1:-1:2] *= 1 - STEP_WIDTH
    contrast, stability = (Curve(rows, 1e-9 * np.repeat(steps, 2)) for steps in ROMAN_CASES[name])
    transmission = Curve(np.array([3.1, 3.6, 4.8, 8.9]), np.array([0.25, 0.36, 0.43, 0.43]))
    return {
        "contrast": contrast,
        "contrast_stability": stability,
        "core_throughput": 0.0463,
        "core_area_lod2": 0.93,
        "occulter_transmission": transmission,
    }
