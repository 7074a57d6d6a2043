"""The data from which the page compares scenarios that ask for different spectra of a planet."""

from pathlib import Path
from typing import Any

from depthsearch.io.datasets.scenarios import sweep_of
from depthsearch.method.reporting.counted import spectra_per_planet
from depthsearch.report.page import Page
from depthsearch.scenarios.sweep import Sweep

_MAX_BARS = 30
"""An axis with more values than this is too long to show as bars."""


def axis_of_spectra(sweep: Sweep) -> str | None:
    """Return the first swept axis along which a planet needs different numbers of spectra."""
    for axis in sweep.axes_setting(("further_spectra", "spectra_needed")):
        if len(sweep.axes[axis]) <= _MAX_BARS and len(set(_spectra_along(sweep, axis)) - {0}) > 1:
            return axis
    return None


def _spectra_along(sweep: Sweep, axis: str) -> list[int]:
    """Return the spectra that a planet needs at each value of an axis, the other axes held."""
    positions = range(len(sweep.axes[axis]))
    return [spectra_per_planet(sweep.scenario({axis: position})) for position in positions]


def spectrum_cost_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return the page's entry "spectrumCosts": the axis to compare along, and its spectra needed.

    The counts are those of the page's trends, so ``path`` is not used.
    """
    sweep = sweep_of(page.summary)
    axis = axis_of_spectra(sweep)
    assert axis
    return {"spectrumCosts": {"axis": axis, "needed": _spectra_along(sweep, axis)}}
