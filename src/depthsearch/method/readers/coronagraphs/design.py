"""A scenario's coronagraph, from built-in models, tables, single curves and constants."""

from typing import NamedTuple

import numpy as np

from depthsearch.config.values import Design, Source, as_source
from depthsearch.errors import InputError
from depthsearch.io.tables.measure import is_plausible
from depthsearch.method.instruments import hlc_2016, hwo_vortex, roman
from depthsearch.method.instruments.coronagraph import (
    HLC_FITTED_JITTER,
    Coronagraph,
    Curve,
    ResolvedContrast,
    hlc_jitter,
    lod_arcsec,
    shared_rows,
    wfirst_hlc,
)
from depthsearch.method.keys.instrument import InstrumentSettings
from depthsearch.method.readers.coronagraphs.package.curves import read_package
from depthsearch.method.readers.coronagraphs.package.files import is_package, part_of
from depthsearch.method.readers.coronagraphs.table import QUANTITIES, TableCurves, read_table
from depthsearch.scenarios.files import ANY_CURVE_KEYS, BUILT_IN, CURVE_KEYS, JITTER, jitter_shares

_ANGLE_KEYS = ("iwa_lod", "owa_lod")


class DesignCurves(NamedTuple):
    parts: dict[str, Curve | float]
    """Its curves and constants as they were given, before they are put on common rows."""
    notes: list[str]
    own_lod: float | None
    """The λ/D in arcseconds that its table was written for, if the table says."""
    coronagraph: Coronagraph
    by_diameter: ResolvedContrast | None
    in_angles: tuple[str, ...]
    """This and the next are as `TableCurves` has them."""
    time_factors: tuple[float, float]


def load_design(
    instrument: InstrumentSettings, jitter: float, as_tabulated: bool = False
) -> DesignCurves:
    """The coronagraph at a jitter. ``as_tabulated`` leaves contrast as a Krist table has it."""
    design = design_of(instrument)
    own_lod = None
    files: list[TableCurves] = []
    names = (*ANY_CURVE_KEYS, *_ANGLE_KEYS)
    given = {key: getattr(instrument, key) or getattr(design, key) for key in names}
    wanted = tuple(key for key in CURVE_KEYS if given[key] is None)
    parts: dict[str, Curve | float] = {}
    notes: list[str] = []
    fitted_at, scale = None, ""
    if design.path == "wfirst-hlc":
        fitted_at = hlc_jitter(jitter, instrument.wavelength_nm, instrument.diameter_m)
        parts = wfirst_hlc(fitted_at)
        scale = " (on 2.4 m at 550 nm)"
    elif design.path == "wfirst-hlc-2016":
        fitted_at = jitter
        own_lod = hlc_2016.LOD_ARCSEC
        parts |= hlc_2016.curves(jitter) if as_tabulated else hlc_2016.curves_for_core(jitter)
    elif design.path == "hwo-vortex":
        parts = hwo_vortex.curves()
    elif design.path in roman.CASES:
        parts = roman.curves(design.path)
    elif design.path == "constant" and wanted:
        raise InputError(f"coronagraph: give {', '.join(wanted)}, as a number or a file each")
    elif wanted:
        source = Source(path=design.path, columns=design.columns, units=design.units)
        files.append(own := _at_jitter(source, jitter, wanted, instrument, False, as_tabulated))
        parts |= own.parts
        notes += own.notes
        own_lod = own.own_lod
    low, high = HLC_FITTED_JITTER
    if fitted_at is not None and "contrast" in wanted and not low <= round(fitted_at, 9) <= high:
        notes.append(
            f"{design.path} is extrapolated outside a jitter of {low} to {high} mas{scale}."
        )
    if "contrast" not in wanted:
        parts.pop("intensity", None)
    for key in ANY_CURVE_KEYS:
        if isinstance(value := given[key], float):
            parts[key], base = value, QUANTITIES[key].bases[0]
            if not is_plausible(QUANTITIES[key], base, np.array([value])):
                usual = " to ".join(f"{end:g}" for end in QUANTITIES[key].plausible[base])
                notes.append(f"{key}: {value:g} is not plausible; real designs have {usual}.")
        elif value is not None:
            own = _at_jitter(as_source(value), jitter, (key,), instrument, True, as_tabulated)
            parts |= own.parts
            notes += own.notes
            files.append(own)
    try:
        coronagraph = Coronagraph.assemble(parts, given["iwa_lod"], given["owa_lod"])
    except InputError as error:
        raise InputError(f"coronagraph {design.path}: {error}") from None
    factor = instrument.contrast_factor
    floor = instrument.contrast_floor
    if isinstance(intensity := parts.get("intensity"), Curve):
        raw = Coronagraph.on_rows(parts, intensity.separation).contrast
        rise = np.maximum(factor, floor / np.where(raw > 0, raw, np.inf))
        parts["intensity"] = Curve(intensity.separation, rise * intensity.values)
    by_diameter = next((each.by_diameter for each in reversed(files) if each.by_diameter), None)
    return DesignCurves(
        parts,
        notes,
        own_lod,
        coronagraph.degraded(factor, floor),
        by_diameter and by_diameter._replace(factor=factor, floor=floor),
        in_angles=tuple(dict.fromkeys(name for each in files for name in each.in_angles)),
        time_factors=max((each.time_factors for each in files), default=(1.0, 1.0)),
    )


def keys_without_effect(instrument: InstrumentSettings) -> dict[str, str]:
    """The keys that cannot change this coronagraph, each with the reason."""
    design, unused = design_of(instrument), {}
    curves = [getattr(instrument, key) or getattr(design, key) for key in ANY_CURVE_KEYS]
    paths = [as_source(curve).path for curve in curves if isinstance(curve, str | Source)]
    if None in curves[: len(CURVE_KEYS)]:
        paths.append(design.path)
    is_modelled = design.path.startswith("wfirst-hlc") and curves[0] is None
    if not is_modelled and not any(JITTER in path for path in paths):
        why = f"on this coronagraph; only the WFIRST designs and paths with {JITTER} follow jitter"
        unused = dict.fromkeys(("jitter_mas", "reference_jitter_mas"), why)
    files = (file for path in paths for file in jitter_shares(path, instrument.jitter_mas))
    if not any(is_package(file) for file in files if file not in BUILT_IN["coronagraph"]):
        why = "on a coronagraph that is not a yield input package"
        unused |= dict.fromkeys(("core_threshold", "core_radius_lod"), why)
    angles = [key for key in _ANGLE_KEYS if getattr(design, key) and not getattr(instrument, key)]
    has_stability = design.contrast_stability or design.path in roman.CASES
    is_replaced = all(getattr(instrument, key) for key in CURVE_KEYS)
    is_replaced &= design != Design()  # `constant` has no curves of its own
    if is_replaced and not angles and (instrument.contrast_stability or not has_stability):
        unused["coronagraph"] = "when all four of its curves are replaced"
    return unused


def design_of(instrument: InstrumentSettings) -> Design:
    given = instrument.coronagraph
    return Design(path=given) if isinstance(given, str) else given


def _at_jitter(
    source: Source,
    jitter: float,
    keys: tuple[str, ...],
    instrument: InstrumentSettings,
    alone: bool,
    as_tabulated: bool,
) -> TableCurves:
    """A file's curves, or the blend of those of the two files that bracket a jitter."""
    lod = lod_arcsec(instrument.wavelength_nm, instrument.diameter_m)
    shares = jitter_shares(source.path, jitter)
    tables = []
    for path in shares:
        if part_of(path):
            raise InputError(f"{path}: this is one file of a yield input package. Give its folder.")
        if not is_package(path):
            file = source.model_copy(update={"path": path})
            tables.append(read_table(file, keys, lod, alone, as_tabulated))
        elif keys == ("contrast_stability",):
            raise InputError(f"{path}: a yield input package does not give contrast_stability")
        elif source.columns or source.units:
            raise InputError(f"{path}: a yield input package has no `columns` or `units` to set")
        else:
            tables.append(read_package(path, keys, instrument))
    weights = list(shares.values())
    parts = {}
    for key in (key for key in tables[0].parts if key in tables[-1].parts):
        ends = [table.parts[key] for table in tables]
        rows = shared_rows(ends)
        parts[key] = Curve(rows, np.dot(weights, [np.interp(rows, *end) for end in ends]))
    by_diameter = None
    resolved = [table.by_diameter for table in tables if table.by_diameter]
    if len(resolved) == len(tables):
        rows = parts["contrast"].separation
        diameters = np.unique(np.concatenate([each.diameters_lod for each in resolved]))
        blend = np.tensordot(weights, [each.at(diameters, rows) for each in resolved], 1)
        by_diameter = ResolvedContrast(diameters, tuple(Curve(rows, each) for each in blend))
    notes = [note for table in tables for note in table.notes]
    return tables[0]._replace(parts=parts, notes=notes, by_diameter=by_diameter)
