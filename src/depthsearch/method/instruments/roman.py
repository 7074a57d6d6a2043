"""The Roman Coronagraph's hybrid Lyot mode in band 1, 21 months into the mission.

The values are from the tables of cgi_noise 1.4.0. Contrasts hold the factor from peak to core.
"""

import numpy as np

from depthsearch.method.instruments.coronagraph import STEP, Curve

_EDGES_LOD = np.array([3.1, 4, 5, 8, 8.9])
# Between those edges, in units of 1e-9: the raw contrast, and its change ΔC.
CASES = {
    "roman-hlc-optimistic": ((7.37, 3.96, 2.51, 3.48), (1.509, 1.001, 0.608, 0.566)),
    "roman-hlc-conservative": ((115.4, 72.9, 47.3, 50.1), (4.80, 4.05, 2.33, 1.81)),
}


def curves(name: str) -> dict[str, Curve | float]:
    rows = np.repeat(_EDGES_LOD, 2)[1:-1]
    rows[1:-1:2] *= 1 - STEP
    contrast, stability = (Curve(rows, 1e-9 * np.repeat(steps, 2)) for steps in CASES[name])
    transmission = Curve(np.array([3.1, 3.6, 4.8, 8.9]), np.array([0.25, 0.36, 0.43, 0.43]))
    return {
        "contrast": contrast,
        "contrast_stability": stability,
        "core_throughput": 0.0463,
        "core_area_lod2": 0.93,
        "occulter_transmission": transmission,
    }
