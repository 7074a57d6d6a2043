"""The page's lists of targets."""

from itertools import compress
from typing import Any

from depthsearch.report.figure_list import MAX_WITH_TARGETS
from depthsearch.report.page.numbers import rounded
from depthsearch.report.tables.lists import target_columns, target_rows
from depthsearch.store.scenarios import Scenarios, indices

_TARGET_CELLS = 500_000
_TITLES = {
    "star": "Star",
    "other_names": "Other names",
    "spectral_type": "Type",
    "distance_pc": "Distance (pc)",
    "luminosity_lsun": "Luminosity (Suns)",
    "age_myr": "Age (Myr)",
    "least_mass_limit_jupiter": "Least mass limit (Jupiters)",
    "wavelength_nm": "Wavelength (nm)",
    "visits": "Visits",
    "integration_days": "Integration (days)",
    "detections": "Detections",
    "spectra": "Spectra",
}


def target_data(targets: Scenarios | None, size: int, left_out: list[str]) -> dict[str, Any] | None:
    if targets is None:
        left_out.append(
            f"Stars are not listed for over {MAX_WITH_TARGETS} scenarios. The workflow's target "
            "`targets` writes them to targets.csv."
        )
        return None
    columns, lists = target_columns(targets), list[list[list[Any]]]()
    room = _TARGET_CELLS // (size * len(columns))
    for index in indices(targets):
        rows = list(target_rows(targets.read(index)))[: room + 1]
        lists.append([[rounded(row.get(name)) for name in columns] for row in rows])
    if any(len(rows) > room for rows in lists):
        left_out.append(f"Each list has its {room:,} best stars at most; targets.csv has all.")
    rows_of_all = [row for rows in lists for row in rows]
    filled = [any(row[at] not in (None, "") for row in rows_of_all) for at in range(len(columns))]
    shown = list(compress(columns, filled))
    return {
        "columns": shown,
        "titles": list(map(_title, shown)),
        "lists": [[list(compress(row, filled)) for row in rows[:room]] for rows in lists],
    }


def _title(column: str) -> str:
    return _TITLES.get(column) or f"Detections in {column.removesuffix('_detections')}"
