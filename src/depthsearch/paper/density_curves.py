"""Section 2's densities, tabulated for its figures."""

import numpy as np
import xarray as xr

from depthsearch import densities

# The paper gives no values. These keep the breakpoints apart, in both orders of k₄ and k₅.
_SMA = (0.5, 10.0)
_SEPARATIONS = {"k4_first": (2.0, 7.5), "k5_first": (2.0, 5.5)}
_SAMPLES = 1200


def tabulate_densities() -> xr.Dataset:
    geometries = {name: densities.Geometry(*span, *_SMA) for name, span in _SEPARATIONS.items()}
    first = geometries["k4_first"]
    s = np.union1d(np.geomspace(_SMA[0] / 50, _SMA[1] * 1.5, _SAMPLES), _SMA)
    a = np.union1d(np.geomspace(1.5, _SMA[1] * 1.2, _SAMPLES), _SEPARATIONS["k4_first"])
    beta = np.linspace(0, np.pi, _SAMPLES)
    whole = xr.Dataset(
        {
            "separation_density": ("s", densities.separation(s, first), _about("f(s)", "au-1")),
            "visible_sma_density": ("a", densities.visible_sma(a, first), _about("f(a′)", "au-1")),
            "phase_angle_density": ("beta", densities.phase_angle(beta), _about("f(β)", "rad-1")),
            "visible_phase_angle_density": (
                "beta",
                densities.visible_phase_angle(beta, first),
                _about("f(β′)", "rad-1"),
            ),
            "sma_min": ((), _SMA[0], _about("least semi-major axis", "au")),
            "sma_max": ((), _SMA[1], _about("greatest semi-major axis", "au")),
        },
        coords={
            "s": ("s", s, _about("projected separation", "au")),
            "a": ("a", a, _about("semi-major axis", "au")),
            "beta": ("beta", beta, _about("phase angle", "rad")),
        },
    )
    by_order = xr.concat([_in_k(geometry) for geometry in geometries.values()], "order")
    return whole.merge(by_order.assign_coords(order=list(geometries)), join="exact")


def _in_k(geometry: densities.Geometry) -> xr.Dataset:
    points = densities.k_breakpoints(geometry)
    # Curves turn sharply at the breakpoints, so samples crowd towards each from both sides.
    near = points[:, None] * (1 + np.outer([-1, 1], np.geomspace(1e-10, 0.2, 80)).ravel())
    k = np.sort(np.concatenate([np.geomspace(points[0], points[5], _SAMPLES), near.ravel()]))
    curves = densities.boundaries(k, geometry)._asdict()
    return xr.Dataset(
        {
            "k": ("sample", k, _about("Φ/a²", "au-2")),
            "visible_k_density": (
                "sample",
                densities.visible_k(k, geometry),
                _about("f(k′)", "au2"),
            ),
            "breakpoints": ("number", points, _about("k₁ to k₆", "au-2")),
            "separation_min": ((), geometry.separation_min, _about("projected IWA", "au")),
            "separation_max": ((), geometry.separation_max, _about("projected OWA", "au")),
            **{
                name: ("sample", a, _about("boundary of f(k′, a′)", "au"))
                for name, a in curves.items()
            },
        }
    )


def _about(long_name: str, units: str) -> dict[str, str]:
    return {"long_name": long_name, "units": units}
