"""Yield input packages, stellar diameters and bands, on one core."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from astropy.io import fits
from scipy.special import j1

from benchmarks.measure import Row, seconds, wall
from benchmarks.missions import HWO
from benchmarks.sweeps import watched
from depthsearch import run_scenario
from depthsearch.method.readers.coronagraphs.package.reduction import CoreRule, reduce_package

_PIXEL, _SIDE, _PSFS = 0.25, 256, 44  # as in AYO's public package
_THROUGHPUTS = [0.04, 0.21, 0.31, 0.34, 0.35, 0.34, 0.32, 0.30, 0.28, 0.27, 0.29, 0.32, 0.27, 0.19]
_BANDS = {"wavelength_nm": list(range(350, 1001, 50)), "optics_throughput": _THROUGHPUTS}


def packages() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        usual, large = _package(Path(folder, "usual"), 1), _package(Path(folder, "large"), 10)
        time = seconds(partial(reduce_package, usual, CoreRule(0.3, None)), 3)
        yield Row(f"Reducing a package of {_PSFS} PSFs", wall(time), "2 s", time <= 2)

        keys = {"coronagraph": large, "core_area_lod2": None}
        code = f"import depthsearch as d; d.run_scenario(preset='hwo', **{keys})"
        _, memory = watched([sys.executable, "-c", code])
        what = "An `hwo` scenario on a package of ten times the PSFs"
        yield Row(what, f"{memory:.0f} MB", "500 MB", memory <= 500)

        points = HWO.replace(coronagraph=usual, core_area_lod2=None)
        for what, base, change, most in (
            ("Stellar diameters", points, {"stellar_diameters": "resolved"}, 1.3),
            ("14 detection bands", HWO, {"detection_bands": _BANDS}, 3),
        ):
            plain = seconds(partial(run_scenario, base), 3)
            ratio = seconds(partial(run_scenario, base, **change), 3) / plain
            measured = f"{wall(ratio * plain)}, {ratio:.2f}× a plain `hwo` scenario"
            yield Row(what, measured, f"{most}×", ratio <= most)


def _package(folder: Path, copies: int) -> str:
    """Airy patterns behind a soft mask, with about the vortex's throughput and contrast."""
    axis = (np.arange(_SIDE) + 0.5 - _SIDE / 2) * _PIXEL
    offsets, diameters = np.linspace(0, 32, copies * _PSFS), np.linspace(0, 0.3, 12)

    def planet(offset: float) -> np.ndarray:
        phase = np.pi * np.hypot(axis - offset, axis[:, None])
        passed = 0.5 * offset**2 / (offset**2 + 9)
        return passed * np.pi * _PIXEL**2 * (j1(phase) / phase) ** 2

    flat = np.ones((_SIDE, _SIDE))
    images = {
        "offax_psf": np.array([planet(offset) for offset in offsets]),
        "offax_psf_offset_list": offsets,
        "stellar_intens": np.multiply.outer(2e-13 * (1 + 100 * diameters**2), flat),
        "stellar_intens_diam_list": diameters,
        "sky_trans": 0.5 * flat,
    }
    folder.mkdir()
    header = fits.Header({"PIXSCALE": _PIXEL, "XCENTER": _SIDE / 2, "YCENTER": _SIDE / 2})
    for name, data in images.items():
        fits.writeto(folder / f"{name}.fits", data, header)
    return str(folder)
