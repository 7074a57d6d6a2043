"""The results table of Garrett, Savransky & Macintosh 2017 (AJ 154), with its rows from
Savransky & Garrett 2015 (mission simulations) and Savransky et al. 2016 (Monte Carlo)."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

SWEEP: dict[str, tuple[Any, ...]] = {
    "contrast_case": ("best", "constant_wa", "constant_contrast_wa"),
    "jitter_mas": (0.4, 0.8, 1.6),
    "post_processing": (30, 10),
}
COLUMNS = [(jitter, gain) for jitter in SWEEP["jitter_mas"] for gain in SWEEP["post_processing"]]


class EarlierRow(NamedTuple):
    source: str
    quantity: str
    comparable: str
    """Our quantity that is nearest in meaning."""
    values: tuple[float, ...]
    deviations: tuple[float, ...] = ()


_SIMULATED, _SAMPLED = "Savransky & Garrett 2015", "Savransky et al. 2016"
EARLIER = [
    EarlierRow(
        _SIMULATED,
        "Unique detections",
        "total_detections",
        (12.4, 11.4, 7.8, 7.2, 5.1, 4.0),
        (3.5, 3.5, 2.8, 2.7, 2.3, 2.0),
    ),
    EarlierRow(
        _SIMULATED,
        "All detections",
        "total_detections",
        (14.0, 12.5, 8.7, 8.0, 5.7, 4.4),
        (4.4, 4.2, 3.3, 3.3, 2.7, 2.4),
    ),
    EarlierRow(
        _SIMULATED,
        "All visits",
        "total_targets",
        (47.6, 31.9, 38.4, 28.1, 31.6, 44.9),
        (4.3, 2.4, 2.5, 2.3, 1.6, 2.2),
    ),
    EarlierRow(
        _SIMULATED,
        "Unique targets",
        "total_targets",
        (45.2, 30.4, 37.0, 27.0, 30.8, 44.1),
        (4.0, 1.9, 2.3, 2.0, 1.4, 2.2),
    ),
    EarlierRow(
        _SAMPLED, "Total detections", "total_detections", (12.53, 11.93, 9.43, 8.69, 4.1, 2.57)
    ),
    EarlierRow(_SAMPLED, "Total targets", "total_targets", (46, 150, 44, 116, 29, 51)),
]
PAPER: dict[tuple[str, str], tuple[float, ...]] = {
    ("best", "total_detections"): (6.26, 8.38, 5.54, 6.37, 3.83, 2.69),
    ("best", "total_targets"): (45, 108, 54, 131, 80, 245),
    ("constant_wa", "total_detections"): (6.95, 5.57, 6.03, 6.99, 5.7, 2.43),
    ("constant_wa", "total_targets"): (55, 79, 61, 160, 130, 292),
    ("constant_contrast_wa", "total_detections"): (9.63, 4.52, 8.72, 4.01, 5.58, 2.43),
    ("constant_contrast_wa", "total_targets"): (180, 350, 172, 344, 127, 292),
}


def is_paper_sweep(axes: Mapping[str, Sequence[Any]]) -> bool:
    """Whether these are the paper's axes, in any order."""
    return {key: set(values) for key, values in axes.items()} == {
        key: set(values) for key, values in SWEEP.items()
    }
