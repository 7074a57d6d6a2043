"""The dataset of known planets, as its users see it."""

import numpy as np
import xarray as xr

SUN_ANGLE = "sun_angle_deg"


def for_users(stored: xr.Dataset) -> xr.Dataset:
    """With real dates, and the plain names that the store keeps for other things."""
    shown = stored.rename(host="star", sun_angle=sun_angle_name(stored))
    for name in ("date", "best_date"):
        days = stored[name].values.astype(str).astype("datetime64[D]").astype("datetime64[ns]")
        shown[name] = (stored[name].dims, days, stored[name].attrs)
    return shown


def sun_angle_name(dataset: xr.Dataset) -> str:
    """A swept key may have taken the plain name."""
    return f"star_{SUN_ANGLE}" if SUN_ANGLE in dataset.dims else SUN_ANGLE


def one_scenario(dataset: xr.Dataset, index: dict[str, int]) -> xr.Dataset:
    """Its own planets, best first, on its own dates."""
    own = dataset.isel(index, missing_dims="ignore")
    own = own.isel(
        {dim: own[f"has_{dim}"].values for dim in ("planet", "date") if f"has_{dim}" in own}
    )
    if "scenario_separation" in own:
        own = own.assign_coords(separation=own.scenario_separation.values)
    return own.isel(planet=np.lexsort((own.days_50.values, -own.best_chance.values)))
