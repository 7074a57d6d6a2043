"""A coronagraph's curves from one file."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.config.values import Source
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.formats import IMAGE
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table
from depthsearch.method.instruments.coronagraph import Curve, ResolvedContrast
from depthsearch.method.readers import curves
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.files import CURVE_KEYS

USUAL_PEAK_FACTOR = 1.36
"""Speckle light in the core, over what a contrast relative to the image's peak suggests."""


def _fraction(key: str, names: str, least: float) -> Quantity:
    """Diffraction at a starshade's edge can carry a transmission a little over 1."""
    units = ("ratio", "percent")
    return Quantity(key, names, {"ratio": (least, 1.2)}, units, "ratio", (0, 1.2), np.max)


QUANTITIES = {
    "contrast": curves.contrast_quantity(
        "contrast raw_contrast core_contrast contr flux_ratio limit"
    ),
    "core_throughput": _fraction(
        "core_throughput", "core_throughput core_thruput throughput thruput tau_core", 1e-3
    ),
    "core_area_lod2": Quantity(
        "core_area",
        "core_area area omega",
        {"lod2": (0.2, 30), "arcsec2": (1e-5, 0.3)},
        ("lod2", "arcsec2", "mas2"),
    ),
    "occulter_transmission": _fraction(
        "occulter_transmission",
        "occulter_transmission occ_trans occ*lyot sky_trans sky_transmission tau_occ",
        0.03,
    ),
    "contrast_stability": replace(
        curves.contrast_quantity(
            "contrast_stability stability delta_c Δc dc delta_contrast contrast"
        ),
        key="contrast_stability",
        plausible={"ratio": (1e-15, 0.02)},
    ),
    "intensity": _fraction("intensity", "I intensity", 0),
    "psf_peak": _fraction("psf_peak", "psf_peak", 0),
}
_AYO_HEADINGS = ("Contrast (for a point source)", "Skytrans")
_CORGIETC_PEAK = _fraction("psf_peak", "core_mean_intensity", 0)


class TableCurves(NamedTuple):
    parts: dict[str, Curve]
    notes: list[str]
    own_lod: float | None
    """The λ/D in arcseconds that the table was written for, if it says."""
    by_diameter: ResolvedContrast | None = None
    in_angles: tuple[str, ...] = ()
    """The files whose separations are angles, and not λ/D."""
    time_factors: tuple[float, float] = (1.0, 1.0)
    """What its images and its spectra take, over the time of one exposure."""


@until_changed
def read_table(
    source: Source, keys: tuple[str, ...], lod: float, alone: bool, as_tabulated: bool
) -> TableCurves:
    """Some of a file's curves. A file that stands ``alone`` for one key need not name it.

    ``as_tabulated`` leaves contrast relative to the image's peak, and adds any intensity.
    """
    if keys == ("contrast_stability",):  # which may be described as a file of contrast is
        parts = {part: _for_stability(getattr(source, part)) for part in ("columns", "units")}
        source = source.model_copy(update=parts)
    table = Table.open(source, [curves.SEPARATION, *QUANTITIES.values()], curves.MAX_CURVE_ROWS)
    return table.read_by(lambda each: _read(each, keys, lod, alone, as_tabulated))


def _read(
    table: Table, keys: tuple[str, ...], lod: float, alone: bool, as_tabulated: bool
) -> TableCurves:
    _set_stability_apart(table)
    if table.cells.format == IMAGE and not alone:
        table.problem(
            "a FITS curve does not say what it holds. Set `coronagraph: constant`, and give the "
            f"file as one of {', '.join(CURVE_KEYS)}."
        )
        table.stop_if_wrong()
    is_corgietc = table.has("rlamD", "r_as", "intensity", "core_mean_intensity")
    if is_corgietc:
        table.conventions["core_area"] = ("arcsec2", "as in corgietc")
    if "contrast" in keys and table.has(*_AYO_HEADINGS):
        table.note(
            "AYO's contrast is the starlight over a planet's peak, and is used as it stands. The "
            "contrast in the core is greater, by about 1.6 for AYO's usual core. Set "
            "`contrast_factor` to allow for that, or give the yield input package."
        )
    columns = {}
    for key in keys:
        quantity = QUANTITIES[key]
        otherwise = f", or set `{key}` to a number or a file"
        if alone or key == "contrast":
            columns[key] = curves.value_column(
                table, quantity, tuple(QUANTITIES.values()), otherwise
            )
        else:
            columns[key] = table.require(quantity, otherwise)
    angles = curves.read_separations(table, curves.is_filled(table, columns.values()))
    own_lod = None
    if len(angles) == 2 and angles["lod"].any() and angles["arcsec"].any():
        own_lod = float(np.nansum(np.sort(angles["arcsec"])) / np.nansum(np.sort(angles["lod"])))
    separation = angles.get("lod", angles.get("arcsec", np.zeros(len(table))) / lod)

    values = {}
    for key, column in columns.items():
        if key == "contrast":
            if column and curves.sigma_in(table.heading(column)) == 1:
                table.note(f"'{table.heading(column)}' is at 1σ, and is used without scaling.")
            values[key] = curves.read_contrast(table, column, separation if angles else None)
            continue
        values[key], base = measure(table, column, gaps=True)
        if base == "arcsec2":
            values[key] = values[key] / (own_lod or lod) ** 2
            if own_lod is None:
                table.note(
                    "its core area is taken to be for the configured telescope and wavelength."
                )
    if "contrast" in keys and as_tabulated and (column := table.find(QUANTITIES["intensity"])):
        intensity = measure(table, column, gaps=True).values
        values["intensity"] = np.where(np.isnan(values["contrast"]), np.nan, intensity)
    elif "contrast" in keys and not as_tabulated:
        peak = table.find(QUANTITIES["psf_peak"]) or (is_corgietc and table.find(_CORGIETC_PEAK))
        if peak:
            factor = _peak_factor(
                table, separation, measure(table, peak, True).values, own_lod or lod
            )
            values["contrast"] = values["contrast"] * factor
    table.stop_if_wrong()
    found = {
        key: curves.bridged_curve(table, key, separation, each) for key, each in values.items()
    }
    table.stop_if_wrong()
    parts = {key: curve for key, curve in found.items() if curve}
    in_angles = () if "lod" in angles else (table.name,)
    return TableCurves(parts, table.notes, own_lod, in_angles=in_angles)


def _peak_factor(table: Table, separation: Floats, peak: Floats, lod: float) -> Floats | float:
    """PSF peak × the core's pixels ÷ throughput. The table's pixels are as wide as its rows."""
    own = Table(table.source, table.cells)  # these two columns may be faulty, if keys replace them
    own.conventions = table.conventions
    throughput, _ = measure(own, own.find(QUANTITIES["core_throughput"]), gaps=True)
    area, base = measure(own, own.find(QUANTITIES["core_area_lod2"]), gaps=True)
    steps = np.diff(np.unique(separation))
    pixel = np.median(steps) * (lod if base == "arcsec2" else 1) if steps.size else np.nan
    factor = peak * area / pixel**2 / np.where(throughput > 0, throughput, np.nan)
    known = factor[factor > 0]
    relative = "its contrast is relative to the image's peak, and is multiplied by"
    if known.size and 1 <= np.median(known) <= 2:
        table.note(f"{relative} about {np.median(known):.2f}, to give the light in the core.")
        return np.where(factor > 0, factor, np.median(known))
    why = "its rows have been resampled" if known.size else "it lacks a throughput or a core area"
    table.note(f"{relative} the usual {USUAL_PEAK_FACTOR}, since {why}.")
    return USUAL_PEAK_FACTOR


def _for_stability(by_quantity: dict[str, str]) -> dict[str, str]:
    return {"contrast_stability" if key == "contrast" else key: v for key, v in by_quantity.items()}


def _set_stability_apart(table: Table) -> None:
    """Where a table has both a contrast and its stability, neither is a candidate for the other."""
    headings = [heading for heading in table.cells.headings if "stability" in heading.lower()]
    if len(headings) == 1 and len(table.find_all(QUANTITIES["contrast"])) > 1:
        columns = {"contrast_stability": headings[0]} | table.source.columns
        table.source = table.source.model_copy(update={"columns": columns})
