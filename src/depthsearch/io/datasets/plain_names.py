"""Datasets as their users see them. The store gives each name one meaning in all datasets, so it
keeps `piece_star` where a user wants `star`; and it keeps dates as numbers."""

from collections.abc import Mapping

import xarray as xr

from depthsearch.io.datasets.variables import VARIABLES, as_times


def with_plain_names(stored: xr.Dataset, names: Mapping[str, str]) -> xr.Dataset:
    shown = stored.copy()
    for name in map(str, stored.data_vars):
        if name in VARIABLES and VARIABLES[name].output.is_time:
            about = {"long_name": f"{VARIABLES[name].plain_description} (UTC)"}
            shown[name] = (stored[name].dims, as_times(stored[name].values).astype("M8[ns]"), about)
    renamed = {
        prefix + old: prefix + new
        for old, new in names.items()
        for prefix in ("", "has_", "scenario_")
        if prefix + old in stored.variables or prefix + old in stored.dims
    }
    return shown.rename(renamed)
