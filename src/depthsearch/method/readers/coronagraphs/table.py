"""Read a coronagraph's curves from one table, such as J. Krist's, AYO's or corgietc's."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.config.values import Source
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.formats.binary import FITS_IMAGE_FORMAT
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, cache_until_changed
from depthsearch.method.instruments.coronagraph import Curve, ResolvedContrast
from depthsearch.method.readers import curves
from depthsearch.notes import Note
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.files import CURVE_KEYS

USUAL_PEAK_FACTOR = 1.36
"""The usual ratio of the contrast in the core to a contrast relative to the image's peak."""


def _fraction_quantity(key: str, names: str, lowest_peak: float) -> Quantity:
    """Describe a column that holds a fraction of light, as a ratio or a percentage.

    `names` are its usual headings, and `lowest_peak` is the lowest plausible maximum of the column.
    Values up to 1.2 are allowed, since diffraction at a starshade's edge can carry a transmission a
    little over 1.
    """
    units = ("ratio", "percent")
    return Quantity(key, names, {"ratio": (lowest_peak, 1.2)}, units, "ratio", (0, 1.2), np.max)


QUANTITIES = {
    "contrast": curves.contrast_quantity(
        "contrast raw_contrast core_contrast contr flux_ratio limit"
    ),
    "core_throughput": _fraction_quantity(
        "core_throughput", "core_throughput core_thruput throughput thruput tau_core", 1e-3
    ),
    "core_area_lod2": Quantity(
        "core_area",
        "core_area area omega",
        {"lod2": (0.2, 30), "arcsec2": (1e-5, 0.3)},
        ("lod2", "arcsec2", "mas2"),
    ),
    "occulter_transmission": _fraction_quantity(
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
    "intensity": _fraction_quantity("intensity", "I intensity", 0),
    "psf_peak": _fraction_quantity("psf_peak", "psf_peak", 0),
}
"""The columns that a coronagraph's table may hold, by the key of the curve that each gives."""
_AYO_HEADINGS = ("Contrast (for a point source)", "Skytrans")
"""Headings that mark a table as written by the yield code AYO."""
_CORGIETC_PEAK = _fraction_quantity("psf_peak", "core_mean_intensity", 0)
"""The column from which the peak of a planet's image is taken in corgietc's tables."""


class TableCurves(NamedTuple):
    """The curves that were read from one table or one yield input package."""

    parts: dict[str, Curve]
    """The curves against separation in λ/D, by key."""
    notes: list[Note]
    """How the file was read, and what the user should know about it."""
    own_lod: float | None
    """The λ/D in arcseconds for which the table was written; None if it does not say."""
    by_diameter: ResolvedContrast | None = None
    """The contrast for stars of several angular diameters, if a package gives that."""
    in_angles: tuple[str, ...] = ()
    """The file's name if its separations are angles on the sky and not in λ/D; or else empty."""
    has_sky_area: bool = False
    """Whether the core's area is on the sky, and was converted with the instrument's λ/D."""
    time_factors: tuple[float, float] = (1.0, 1.0)
    """The factors on the integration times of images and of spectra, for multiple exposures."""


@cache_until_changed
def read_coronagraph_table(
    source: Source, keys: tuple[str, ...], lod: float, alone: bool, as_tabulated: bool
) -> TableCurves:
    """Read the curves `keys` from a table.

    `lod` is the instrument's λ/D in arcseconds, which converts angles. `alone` says that the file
    was given for just one key, so that its column needs no usual heading. `as_tabulated` leaves
    contrast relative to the image's peak, and also reads any column of intensity.
    """
    if keys == ("contrast_stability",):
        # The user may describe this file's `columns` and `units` as those of a contrast.
        parts = {
            part: _rename_contrast_to_stability(getattr(source, part))
            for part in ("columns", "units")
        }
        source = source.model_copy(update=parts)
    table = Table.open(source, [curves.SEPARATION, *QUANTITIES.values()], curves.MAX_CURVE_ROWS)
    return table.read_by(lambda trial: _read_curves(trial, keys, lod, alone, as_tabulated))


def _read_curves(
    table: Table, keys: tuple[str, ...], lod: float, alone: bool, as_tabulated: bool
) -> TableCurves:
    """Read the curves `keys` from an open table. The arguments are `read_coronagraph_table`'s."""
    _set_stability_apart(table)
    if table.cells.format == FITS_IMAGE_FORMAT and not alone:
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
            "`contrast_factor` to allow for that, or give the yield input package.",
            code="ayo_contrast_at_peak",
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
    # A table that has separations in both units implies the λ/D for which it was written.
    if len(angles) == 2 and angles["lod"].any() and angles["arcsec"].any():
        own_lod = float(np.nansum(np.sort(angles["arcsec"])) / np.nansum(np.sort(angles["lod"])))
    separation = angles.get("lod", angles.get("arcsec", np.zeros(len(table))) / lod)

    values = {}
    has_sky_area = False
    for key, column in columns.items():
        if key == "contrast":
            if column and curves.sigma_in(table.heading(column)) == 1:
                table.note(
                    f"'{table.heading(column)}' is at 1σ, and is used without scaling.",
                    code="contrast_at_one_sigma",
                )
            values[key] = curves.read_contrast(table, column, separation if angles else None)
            continue
        values[key], base = measure(table, column, gaps=True)
        if base == "arcsec2":
            values[key] = values[key] / (own_lod or lod) ** 2
            if own_lod is None:
                has_sky_area = True
                table.note(
                    "its core area is taken to be for the configured telescope and wavelength.",
                    code="core_area_for_this_telescope",
                )
    if "contrast" in keys and as_tabulated and (column := table.find(QUANTITIES["intensity"])):
        intensity = measure(table, column, gaps=True).values
        values["intensity"] = np.where(np.isnan(values["contrast"]), np.nan, intensity)
    elif "contrast" in keys and not as_tabulated:
        peak = table.find(QUANTITIES["psf_peak"]) or (is_corgietc and table.find(_CORGIETC_PEAK))
        if peak:
            peak_values = measure(table, peak, gaps=True).values
            factor = _peak_factor(table, separation, peak_values, own_lod or lod)
            values["contrast"] = values["contrast"] * factor
    table.stop_if_wrong()
    curves_by_key = {
        key: curves.bridged_curve(table, key, separation, column_values)
        for key, column_values in values.items()
    }
    table.stop_if_wrong()
    parts = {key: curve for key, curve in curves_by_key.items() if curve}
    in_angles = () if "lod" in angles else (table.name,)
    return TableCurves(parts, table.notes, own_lod, in_angles=in_angles, has_sky_area=has_sky_area)


def _peak_factor(table: Table, separation: Floats, peak: Floats, lod: float) -> Floats | float:
    """Return the factor from contrast relative to the image's peak to contrast in the core.

    The factor is the image's `peak` × the pixels in the core ÷ the core throughput, in each row.
    The table's pixels are taken to be as wide as its rows are apart. `separation` is in λ/D, and
    `lod` is λ/D in arcseconds. If the factors are not plausible, USUAL_PEAK_FACTOR is returned.
    """
    # Other keys may replace the throughput and the area, so a fault in them must not be reported.
    scratch = Table(table.source, table.cells)
    scratch.conventions = table.conventions
    throughput, _ = measure(scratch, scratch.find(QUANTITIES["core_throughput"]), gaps=True)
    area, base = measure(scratch, scratch.find(QUANTITIES["core_area_lod2"]), gaps=True)
    row_gaps = np.diff(np.unique(separation))
    pixel = np.median(row_gaps) * (lod if base == "arcsec2" else 1) if row_gaps.size else np.nan
    factor = peak * area / pixel**2 / np.where(throughput > 0, throughput, np.nan)
    known_factors = factor[factor > 0]
    relative = "its contrast is relative to the image's peak, and is multiplied by"
    if known_factors.size and 1 <= np.median(known_factors) <= 2:
        table.note(
            f"{relative} about {np.median(known_factors):.2f}, to give the light in the core.",
            code="contrast_scaled_to_core",
        )
        return np.where(factor > 0, factor, np.median(known_factors))
    reason = (
        "its rows have been resampled"
        if known_factors.size
        else "it lacks a throughput or a core area"
    )
    table.note(
        f"{relative} the usual {USUAL_PEAK_FACTOR}, since {reason}.",
        code="contrast_scaled_by_usual_factor",
    )
    return USUAL_PEAK_FACTOR


def _rename_contrast_to_stability(by_quantity: dict[str, str]) -> dict[str, str]:
    """Return a file's `columns` or `units`, with the key "contrast" as "contrast_stability"."""
    return {
        "contrast_stability" if key == "contrast" else key: value
        for key, value in by_quantity.items()
    }


def _set_stability_apart(table: Table) -> None:
    """Name the column of stability in the table's source, so it is not read as the contrast."""
    headings = [heading for heading in table.cells.headings if "stability" in heading.lower()]
    if len(headings) == 1 and len(table.find_all(QUANTITIES["contrast"])) > 1:
        columns = {"contrast_stability": headings[0]} | table.source.columns
        table.source = table.source.model_copy(update={"columns": columns})
