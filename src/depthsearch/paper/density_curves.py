"""The probability densities of the paper's section 2, tabulated for its figures 1 and 3 to 8."""

import numpy as np
import xarray as xr

from depthsearch import densities

# The paper gives no values for its figures. These keep the breakpoints k₁ to k₆ apart. The two
# pairs of projected working angles give the two possible orders of k₄ and k₅.
_SMA_RANGE_AU = (0.5, 10.0)
_SEPARATIONS_AU = {"k4_first": (2.0, 7.5), "k5_first": (2.0, 5.5)}
_SAMPLES = 1200
"""The number of points along each curve, besides those added at its corners."""


def tabulate_densities() -> xr.Dataset:
    """Return the densities of separation, semi-major axis, phase angle and k, as one dataset.

    The curves in k are given for both orders of k₄ and k₅, along the dimension ``order``.
    """
    geometries = {
        name: densities.Geometry(*span, *_SMA_RANGE_AU) for name, span in _SEPARATIONS_AU.items()
    }
    geometry = geometries["k4_first"]
    # Each axis reaches beyond the curve's ends, and has a sample exactly at each of its corners.
    s = np.union1d(
        np.geomspace(_SMA_RANGE_AU[0] / 50, _SMA_RANGE_AU[1] * 1.5, _SAMPLES), _SMA_RANGE_AU
    )
    a = np.union1d(np.geomspace(1.5, _SMA_RANGE_AU[1] * 1.2, _SAMPLES), _SEPARATIONS_AU["k4_first"])
    beta = np.linspace(0, np.pi, _SAMPLES)
    dataset = xr.Dataset(
        {
            "separation_density": (
                "s",
                densities.separation(s, geometry),
                _attributes("f(s)", "au-1"),
            ),
            "visible_sma_density": (
                "a",
                densities.visible_sma(a, geometry),
                _attributes("f(a′)", "au-1"),
            ),
            "phase_angle_density": (
                "beta",
                densities.phase_angle(beta),
                _attributes("f(β)", "rad-1"),
            ),
            "visible_phase_angle_density": (
                "beta",
                densities.visible_phase_angle(beta, geometry),
                _attributes("f(β′)", "rad-1"),
            ),
            "sma_min": ((), _SMA_RANGE_AU[0], _attributes("least semi-major axis", "au")),
            "sma_max": ((), _SMA_RANGE_AU[1], _attributes("greatest semi-major axis", "au")),
        },
        coords={
            "s": ("s", s, _attributes("projected separation", "au")),
            "a": ("a", a, _attributes("semi-major axis", "au")),
            "beta": ("beta", beta, _attributes("phase angle", "rad")),
        },
    )
    by_order = xr.concat(
        [_tabulate_against_k(geometry) for geometry in geometries.values()], "order"
    )
    return dataset.merge(by_order.assign_coords(order=list(geometries)), join="exact")


def _tabulate_against_k(geometry: densities.Geometry) -> xr.Dataset:
    """Return f(k′), its breakpoints and the boundaries of f(k′, a′), where k = Φ(β)/a² in AU⁻²."""
    breakpoints = densities.k_breakpoints(geometry)
    # Curves turn sharply at the breakpoints, so samples crowd towards each from both sides.
    offsets = np.outer([-1, 1], np.geomspace(1e-10, 0.2, 80)).ravel()
    near_breakpoints = breakpoints[:, None] * (1 + offsets)
    k = np.sort(
        np.concatenate(
            [np.geomspace(breakpoints[0], breakpoints[5], _SAMPLES), near_breakpoints.ravel()]
        )
    )
    curves = densities.boundaries(k, geometry)._asdict()
    return xr.Dataset(
        {
            "k": ("sample", k, _attributes("Φ/a²", "au-2")),
            "visible_k_density": (
                "sample",
                densities.visible_k(k, geometry),
                _attributes("f(k′)", "au2"),
            ),
            "breakpoints": ("number", breakpoints, _attributes("k₁ to k₆", "au-2")),
            "separation_min": ((), geometry.separation_min, _attributes("projected IWA", "au")),
            "separation_max": ((), geometry.separation_max, _attributes("projected OWA", "au")),
            **{
                name: ("sample", a, _attributes("boundary of f(k′, a′)", "au"))
                for name, a in curves.items()
            },
        }
    )


def _attributes(long_name: str, units: str) -> dict[str, str]:
    """Return a variable's NetCDF attributes."""
    return {"long_name": long_name, "units": units}
