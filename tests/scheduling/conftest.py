import numpy as np
import pandas as pd
import pytest

from depthsearch import Scenario


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """`hwo` among 14 invented stars all over the sky."""
    random = np.random.default_rng(4)
    distance = np.linspace(4, 12, 14)
    stars = {
        "name": [f"S{at}" for at in range(14)],
        "distance_pc": distance,
        "V": 4.83 + 5 * np.log10(distance / 10),
        "B-V": 0.65,
        "spectral_type": "G2V",
        "luminosity_lsun": 1.0,
        "mass_msun": 1.0,
        "ra_deg": random.uniform(0, 360, 14),
        "dec_deg": np.degrees(np.arcsin(random.uniform(-1, 1, 14))),
    }
    path = tmp_path_factory.mktemp("flight") / "stars.csv"
    pd.DataFrame(stars).to_csv(path, index=False)
    return Scenario(
        preset="hwo",
        catalog=path,
        companions="ignored",
        fluxes="colour_fit",
        total_days=40,
        min_visits=1,
        max_visits=3,
        sun_angle_deg=[45, 135],
        sma_bins=20,
        radius_bins=12,
    )
