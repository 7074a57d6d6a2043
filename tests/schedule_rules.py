"""The rules of a calendar, checked on a table of observations with Astropy's Sun."""

import numpy as np
import pandas as pd
from astropy.coordinates import SkyCoord, get_body_barycentric
from astropy.time import Time

DAY = pd.Timedelta(days=1)
ROUNDING = pd.Timedelta(milliseconds=2)
TOLERANCE_DEG = 0.03  # the Almanac's formula, and the turn of the angle within a day


def sun_angles(ra_deg, dec_deg, times):
    when = Time(pd.DatetimeIndex(times).to_julian_date(), format="jd", scale="tdb")
    sun = (get_body_barycentric("sun", when) - get_body_barycentric("earth", when)).xyz.value
    star = SkyCoord(np.asarray(ra_deg), np.asarray(dec_deg), unit="deg").cartesian.xyz.value
    return np.degrees(np.arccos((sun * star).sum(axis=0) / np.linalg.norm(sun, axis=0)))


def as_table(dataset, dim):
    names = [name for name in dataset.data_vars if dataset[name].dims == (dim,)]
    table = dataset[names].to_dataframe().rename(columns=lambda name: name.removeprefix("log_"))
    plain = {"ra": "ra_deg", "dec": "dec_deg", "duration": "duration_days"}
    return table.rename(columns=plain | {"integration": "integration_days"})


def check_rules(table, scenario):
    """One thing at a time, with its overheads, in the mission's windows and clear of the Sun."""
    if table.empty:
        return
    table = table.assign(start=pd.to_datetime(table.start)).sort_values("start")
    start = table.start.reset_index(drop=True)
    end = start + table.duration_days.to_numpy(float) * DAY
    assert (start[1:].to_numpy() >= (end[:-1] - ROUNDING).to_numpy()).all()
    cost = scenario["overhead_factor"] * table.integration_days + scenario["overhead_days"]
    assert np.allclose(table.duration_days, cost) and (table.integration_days > 0).all()

    def inside(first, last):
        return (start >= pd.Timestamp(first) - ROUNDING) & (end <= pd.Timestamp(last) + ROUNDING)

    launch = pd.Timestamp(scenario["start_date"])
    assert inside(launch, launch + scenario["mission_years"] * 365.25 * DAY).all()
    for first, last in scenario["blocked_windows"] or ():
        is_before = end <= pd.Timestamp(first) + ROUNDING
        assert (is_before | (start >= pd.Timestamp(last) - ROUNDING)).all()

    least, most = scenario["sun_angle_deg"]
    for share in np.linspace(1e-4, 1 - 1e-4, 7):
        moment = start + (end - start) * share
        angle = sun_angles(table.ra_deg, table.dec_deg, moment)
        assert least - TOLERANCE_DEG <= angle.min() and angle.max() <= most + TOLERANCE_DEG
        if windows := scenario["observing_windows"]:
            assert np.any([moment.between(*pair) for pair in windows], axis=0).all()
