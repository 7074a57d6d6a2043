"""Warn of translated values that no real instrument has, which usually means a wrong unit."""

from depthsearch.importers.translation import Translation
from depthsearch.numerics.units import DAYS_PER_YEAR, SECONDS_PER_DAY

PLAUSIBLE = {
    "diameter_m": (0.1, 50),
    "bandwidth": (1e-4, 0.8),
    "optics_throughput": (1e-3, 1),
    "spectrum_throughput": (1e-3, 1),
    "quantum_efficiency": (0.02, 1),
    "contrast": (1e-14, 1e-3),
    "contrast_floor": (1e-16, 1e-3),
    "core_throughput": (1e-3, 1),
    "core_area_lod2": (0.2, 30),
    "iwa_lod": (0.01, 20),
    "owa_lod": (2, 5000),
    "core_pixels": (0.1, 1e4),
    "dark_current_per_s": (1e-9, 1),
    "frame_time_s": (0.1, 1e5),
    "snr": (1, 100),
    "spectrum_snr": (1, 300),
    "total_days": (1, 30 * DAYS_PER_YEAR),
    "mission_years": (0.01, 50),
    "max_days_per_target": (0.01, 1e6),
    "spectrum_max_days": (0.01, 1e6),
    "overhead_days": (30 / SECONDS_PER_DAY, 10),
    "overhead_factor": (1, 10),
}
"""For each key, the range of its values among planned and flown instruments, with a wide margin."""


def is_plausible(key: str, value: float) -> bool:
    """Whether a key's value is in its `PLAUSIBLE` range. A value of 0 turns a term off, and is."""
    low, high = PLAUSIBLE[key]
    return value == 0 or low <= value <= high


def warn_if_implausible(translation: Translation, key: str, value: float, source: str) -> None:
    """Warn if a key's value, or the typical value of its curve, is outside its usual range."""
    if not is_plausible(key, value):
        low, high = PLAUSIBLE[key]
        translation.warn(
            "implausible_translation",
            f"{key} comes to {value:.3g}, and real instruments have {low:.2g} to {high:.5g}. Check "
            f"the value and the unit of its source: {source}.",
        )


def check_physics(translation: Translation) -> None:
    """Warn of each translated number that is implausible, and of a budget that cannot be spent."""
    for key, (value, source, is_active) in translation.entries.items():
        if key in PLAUSIBLE and is_active and value is not None:
            warn_if_implausible(translation, key, value, source)
    budget_days, years = translation.value("total_days"), translation.value("mission_years")
    if budget_days > 1.001 * years * DAYS_PER_YEAR:
        translation.warn(
            "budget_exceeds_mission",
            f"total_days is {budget_days:g}, which is more than the {years:g} years of "
            "mission_years.",
        )
