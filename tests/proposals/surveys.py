"""Small proposals, and an account of their limits that shares no code with the package."""

from itertools import product

import numpy as np
import pandas as pd

from depthsearch import Scenario, list_targets

SEPARATIONS = np.array([0.3, 0.6, 1, 2, 4, 9])
FLOOR = np.array([3e-4, 3e-5, 1e-5, 2.5e-6, 1e-6, 3e-7])
BACKGROUND = np.array([17, 19, 20, 20.5, 21, 21.0])
LAW = {"alpha": -1.3, "beta": -1, "mass_jupiter": [0.3, 13], "sma_au": [3, 300]}
MODEL = "age_myr,mass_jupiter,F444W,F356W\n" + "".join(
    f"{age},{mass},{15.5 - 4.3 * np.log10(mass) + 2.7 * np.log10(age / 20)},"
    f"{17 - 6.5 * np.log10(mass) + 2.7 * np.log10(age / 20)}\n"
    for age, mass in product((1, 10, 100, 1000), (0.2, 1, 10, 80))
)


def contrast(magnitude, hours):
    """The limit at `SEPARATIONS`, for a floor and a background that holds at 1 hour."""
    return np.sqrt(FLOOR**2 + 10 ** (-0.8 * (BACKGROUND - magnitude)) / hours)


def floor_table():
    columns = {"separation_arcsec": SEPARATIONS, "floor": FLOOR, "background_mag": BACKGROUND}
    return pd.DataFrame(columns).assign(exposure_h=1)


def grid_table(magnitudes=(3, 7, 12), hours=(0.25, 1, 4)):
    return pd.DataFrame(
        {"separation_arcsec": angle, "contrast": limit, "band_mag": mag, "exposure_s": 3600 * time}
        for mag, time in product(magnitudes, hours)
        for angle, limit in zip(SEPARATIONS, contrast(mag, time), strict=True)
    )


def star_table(count, seed=0):
    random = np.random.default_rng(seed)
    age = random.choice([12, 25, 50, 150], count)
    magnitude = random.uniform(4, 11.5, count)
    return pd.DataFrame(
        {
            "name": [f"S{number}" for number in range(count)],
            "distance_pc": random.uniform(8, 60, count),
            "band_mag": magnitude,
            "F444W_mag": magnitude,
            "F356W_mag": magnitude - 1.5,
            "age_myr": age,
            "age_err_myr": 0.2 * age,
            "dist_err_pc": 2.0,
            "A_V": random.uniform(0, 5, count),
            "inclination_deg": random.uniform(0, 90, count),
            "mass_msun": random.uniform(0.4, 1.2, count),
            "luminosity_lsun": random.uniform(0.1, 4, count),
            "ra_deg": random.uniform(0, 360, count),
            "dec_deg": random.uniform(-70, 70, count),
        }
    )


def proposal(write, stars, curves, **keys):
    """A scenario whose tables are written as CSV files."""
    usual = {
        "catalog": write("stars.csv", stars.to_csv(index=False)),
        "contrast_curves": write("curves.csv", curves.to_csv(index=False)),
        "evolution": write("model.csv", MODEL),
        "occurrence": LAW | {"planets_per_star": 0.5},
        **{"spectral_types": "all", "light": "thermal", "band": "F444W"},
        **{"allocation": "max_yield", "total_days": "10 h", "max_days_per_target": "4 h"},
        **{"overhead_days": "1 h", "overhead_factor": 1.2},
        **{"mass_jupiter": [0.3, 13], "sma_au": [3, 300], "mass_bins": 12, "sma_bins": 20},
    }
    return Scenario(**usual | keys)


def as_finished(scenario, limits, **keys):
    """The same stars and planets as a finished survey, without the keys of a plan."""
    plan_keys = ("contrast_curves", "allocation", "total_days", "max_days_per_target")
    plan_keys += ("overhead_days", "overhead_factor", "contrast_factor")
    return scenario.replace(**{key: Scenario()[key] for key in plan_keys}, limits=limits, **keys)


def scored_yields(write, scenario, stars, hours, limit=contrast):
    """Each star's detections at each exposure, by scoring a copy of it as a finished survey."""
    copies = stars.merge(pd.DataFrame({"hours": hours}), how="cross")
    copies["name"] = [f"C{number}" for number in range(len(copies))]
    limits = pd.DataFrame(
        {"name": star.name, "separation_arcsec": angle, "contrast": value}
        for star in copies.itertuples()
        for angle, value in zip(SEPARATIONS, limit(star.band_mag, star.hours), strict=True)
    )
    catalog = write("copies.csv", copies.drop(columns="hours").to_csv(index=False))
    finished = as_finished(
        scenario, write("copied.csv", limits.to_csv(index=False)), catalog=catalog
    )
    found = list_targets(finished).target_yield.sel(star=copies.name.values)
    return found.values.reshape(len(stars), len(hours))
