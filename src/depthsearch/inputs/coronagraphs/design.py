"""A scenario's coronagraph, from built-in models, tables, single curves and constants."""

from typing import NamedTuple

import numpy as np

from depthsearch.config.files import CURVE_KEYS, JITTER, jitter_shares
from depthsearch.config.keys.instrument import InstrumentSettings
from depthsearch.config.values import Design, Source, as_source
from depthsearch.errors import InputError
from depthsearch.inputs.coronagraphs.table import QUANTITIES, TableCurves, read_table
from depthsearch.model import hlc_2016, hwo_vortex
from depthsearch.model.coronagraph import (
    HLC_FITTED_JITTER,
    Coronagraph,
    Curve,
    hlc_jitter,
    lod_arcsec,
    shared_rows,
    wfirst_hlc,
)
from depthsearch.tables.measure import is_plausible

_ANGLE_KEYS = ("iwa_lod", "owa_lod")


class DesignCurves(NamedTuple):
    """A design's curves and constants, before they are put on common rows."""

    parts: dict[str, Curve | float]
    notes: list[str]
    own_lod: float | None
    """The λ/D in arcseconds that its table was written for, if the table says."""
    coronagraph: Coronagraph


def load_design(
    instrument: InstrumentSettings, jitter: float, as_tabulated: bool = False
) -> DesignCurves:
    """The coronagraph at a jitter. ``as_tabulated`` leaves contrast as a Krist table has it."""
    design, own_lod = _design(instrument), None
    names = (*CURVE_KEYS, *_ANGLE_KEYS)
    given = {key: getattr(instrument, key) or getattr(design, key) for key in names}
    lod = lod_arcsec(instrument.wavelength_nm, instrument.diameter_m)
    wanted = tuple(key for key in CURVE_KEYS if given[key] is None)
    parts: dict[str, Curve | float] = {}
    notes: list[str] = []
    fitted_at, scale = None, ""
    if design.path == "wfirst-hlc":
        fitted_at = hlc_jitter(jitter, instrument.wavelength_nm, instrument.diameter_m)
        parts, scale = wfirst_hlc(fitted_at), " (on 2.4 m at 550 nm)"
    elif design.path == "wfirst-hlc-2016":
        fitted_at, own_lod = jitter, hlc_2016.LOD_ARCSEC
        parts |= hlc_2016.curves(jitter) if as_tabulated else hlc_2016.curves_for_core(jitter)
    elif design.path == "hwo-vortex":
        parts = hwo_vortex.curves()
    elif design.path == "constant" and wanted:
        raise InputError(f"coronagraph: give {', '.join(wanted)}, as a number or a file each")
    elif wanted:
        source = Source(path=design.path, columns=design.columns, units=design.units)
        read, notes, own_lod = _at_jitter(source, jitter, wanted, lod, False, as_tabulated)
        parts |= read
    low, high = HLC_FITTED_JITTER
    if fitted_at is not None and "contrast" in wanted and not low <= round(fitted_at, 9) <= high:
        notes.append(
            f"{design.path} is extrapolated outside a jitter of {low} to {high} mas{scale}."
        )
    if "contrast" not in wanted:
        parts.pop("intensity", None)
    for key in CURVE_KEYS:
        if isinstance(value := given[key], float):
            parts[key], base = value, QUANTITIES[key].bases[0]
            if not is_plausible(QUANTITIES[key], base, np.array([value])):
                usual = " to ".join(f"{end:g}" for end in QUANTITIES[key].plausible[base])
                notes.append(f"{key}: {value:g} is not plausible; real designs have {usual}.")
        elif value is not None:
            read, more, _ = _at_jitter(as_source(value), jitter, (key,), lod, True, as_tabulated)
            parts, notes = parts | read, notes + more
    try:
        coronagraph = Coronagraph.assemble(parts, given["iwa_lod"], given["owa_lod"])
    except InputError as error:
        raise InputError(f"coronagraph {design.path}: {error}") from None
    return DesignCurves(parts, notes, own_lod, coronagraph)


def keys_without_effect(instrument: InstrumentSettings) -> dict[str, str]:
    """The keys that cannot change this coronagraph, each with the reason."""
    design, unused = _design(instrument), {}
    curves = [getattr(instrument, key) or getattr(design, key) for key in CURVE_KEYS]
    paths = [as_source(curve).path for curve in curves if isinstance(curve, str | Source)]
    if None in curves:
        paths.append(design.path)
    is_modelled = design.path.startswith("wfirst-hlc") and curves[0] is None
    if not is_modelled and not any(JITTER in path for path in paths):
        why = f"on this coronagraph; only the WFIRST designs and paths with {JITTER} follow jitter"
        unused = dict.fromkeys(("jitter_mas", "reference_jitter_mas"), why)
    angles = [key for key in _ANGLE_KEYS if getattr(design, key) and not getattr(instrument, key)]
    if all(getattr(instrument, key) for key in CURVE_KEYS) and not angles:
        unused["coronagraph"] = "when all four of its curves are replaced"
    return unused


def _design(instrument: InstrumentSettings) -> Design:
    given = instrument.coronagraph
    return Design(path=given) if isinstance(given, str) else given


def _at_jitter(
    source: Source, jitter: float, keys: tuple[str, ...], lod: float, alone: bool, tabulated: bool
) -> TableCurves:
    shares = jitter_shares(source.path, jitter)
    files = (source.model_copy(update={"path": path}) for path in shares)
    tables = [read_table(file, keys, lod, alone, tabulated) for file in files]
    parts = {}
    for key in (key for key in tables[0].parts if key in tables[-1].parts):
        ends = [table.parts[key] for table in tables]
        rows = shared_rows(ends)
        values = np.dot(list(shares.values()), [np.interp(rows, *end) for end in ends])
        parts[key] = Curve(rows, values)
    return TableCurves(parts, [note for table in tables for note in table.notes], tables[0].own_lod)
