"""Small exports of the Exoplanet Archive, and the settings under which they are tried."""

import pandas as pd

from depthsearch import Scenario

TRIAL = Scenario().replace(
    preset="roman", albedo=0.5, phase_function="lambert", max_days_per_target=4, date_step_days=30
)
NEW_YEAR_2027 = 2_461_406.5
JUPITER = {
    "pl_name": "A b",
    "hostname": "A",
    "ra": 270,
    "dec": 66.56,  # the pole of the ecliptic
    "sy_dist": 10,
    "sy_vmag": 4,
    "sy_bmag": 4.6,
    "pl_bmassj": 1,
    "pl_bmassprov": "Mass",
    "pl_orbper": 1440,
    "pl_orbsmax": 2.5,
}


def archive(*changes):
    """As CSV: a row for each mapping of what differs from JUPITER."""
    return pd.DataFrame([JUPITER | each for each in changes or [{}]]).to_csv(index=False)
