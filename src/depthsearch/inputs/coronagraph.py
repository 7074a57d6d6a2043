"""A scenario's coronagraph, from built-in models, tables, single curves and constants."""

from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.files import CURVE_KEYS, JITTER, jitter_shares
from depthsearch.config.keys import InstrumentSettings
from depthsearch.config.values import Design, Source, as_source
from depthsearch.errors import InputError
from depthsearch.inputs import curves
from depthsearch.inputs.astro import IMAGE
from depthsearch.inputs.cache import until_changed
from depthsearch.inputs.columns import Quantity
from depthsearch.inputs.table import Column, Table
from depthsearch.kernels.units import Floats
from depthsearch.model import hlc_2016
from depthsearch.model.coronagraph import (
    HLC_FITTED_JITTER,
    Coronagraph,
    Curve,
    hlc_jitter,
    lod_arcsec,
    shared_rows,
    wfirst_hlc,
)

_QUANTITIES = {
    "contrast": curves.CONTRAST,
    "core_throughput": Quantity(
        "core_throughput",
        "core_throughput core_thruput throughput thruput tau_core",
        ("ratio", "percent"),
        "ratio",
    ),
    "core_area_lod2": Quantity("core_area", "core_area area omega", ("lod2", "arcsec2", "mas2")),
    "occulter_transmission": Quantity(
        "occulter_transmission",
        "occulter_transmission occ_trans occ*lyot sky_trans sky_transmission tau_occ",
        ("ratio", "percent"),
        "ratio",
    ),
    "intensity": Quantity("intensity", "I intensity", ("ratio",), "ratio"),
}


class _Read(NamedTuple):
    parts: dict[str, Curve]
    notes: list[str]
    own_lod: float | None


class DesignCurves(NamedTuple):
    """A design's curves and constants, before they are put on common rows."""

    parts: dict[str, Curve | float]
    notes: list[str]
    own_lod: float | None
    """The λ/D in arcseconds that its table was written for, if the table says."""
    intensity: Curve | None


def load_coronagraph(
    instrument: InstrumentSettings, jitter: float, notes: list[str]
) -> Coronagraph:
    """The coronagraph at a jitter. What its user should know is added to ``notes``."""
    design, (parts, more, *_) = _design(instrument), load_curves(instrument, jitter)
    notes += more
    angles = (instrument.iwa_lod or design.iwa_lod, instrument.owa_lod or design.owa_lod)
    try:
        return Coronagraph.assemble(parts, *angles)
    except InputError as error:
        raise InputError(f"coronagraph {design.path}: {error}") from None


def load_curves(
    instrument: InstrumentSettings, jitter: float, with_intensity: bool = False
) -> DesignCurves:
    design, own_lod = _design(instrument), None

    def setting(key: str) -> Any:
        return getattr(instrument, key) or getattr(design, key)

    lod = lod_arcsec(instrument.wavelength_nm, instrument.diameter_m)
    wanted = tuple(key for key in CURVE_KEYS if setting(key) is None)
    parts: dict[str, Curve | float] = {}
    notes: list[str] = []
    if design.path == "wfirst-hlc":
        scaled = hlc_jitter(jitter, instrument.wavelength_nm, instrument.diameter_m)
        parts |= wfirst_hlc(scaled)
        low, high = HLC_FITTED_JITTER
        if "contrast" in wanted and not low <= round(scaled, 9) <= high:
            notes.append(
                f"wfirst-hlc is extrapolated outside a jitter of {low} to {high} mas "
                "(on 2.4 m at 550 nm)."
            )
    elif design.path == "wfirst-hlc-2016":
        parts, own_lod = parts | hlc_2016.curves(jitter), hlc_2016.LOD_ARCSEC
        low, high = HLC_FITTED_JITTER
        if "contrast" in wanted and not low <= jitter <= high:
            notes.append(f"{design.path} is extrapolated outside a jitter of {low} to {high} mas.")
    elif design.path == "constant":
        if wanted:
            raise InputError(f"coronagraph: give {', '.join(wanted)}, as a number or a file each")
    elif wanted:
        source = Source(path=design.path, columns=design.columns, units=design.units)
        read = _at_jitter(source, jitter, wanted + ("intensity",) * with_intensity, lod, False)
        parts, own_lod = parts | read.parts, read.own_lod
        notes += read.notes
    for key in CURVE_KEYS:
        if isinstance(value := setting(key), float):
            parts[key] = value
        elif value is not None:
            read = _at_jitter(as_source(value), jitter, (key,), lod, alone=True)
            parts |= read.parts
            notes += read.notes
    intensity = parts.pop("intensity", None)
    is_own = "contrast" in wanted and isinstance(intensity, Curve)
    return DesignCurves(parts, notes, own_lod, intensity if is_own else None)  # type: ignore[arg-type]


def follows_jitter(instrument: InstrumentSettings) -> bool:
    """Whether jitter changes this coronagraph at all."""
    design = _design(instrument)
    built_in = design.path.startswith("wfirst-hlc") and not (instrument.contrast or design.contrast)
    return built_in or JITTER in instrument.model_dump_json()


def _design(instrument: InstrumentSettings) -> Design:
    given = instrument.coronagraph
    return Design(path=given) if isinstance(given, str) else given


def _at_jitter(
    source: Source, jitter: float, keys: tuple[str, ...], lod: float, alone: bool
) -> _Read:
    shares = jitter_shares(source.path, jitter)
    tables = [_read(source.model_copy(update={"path": path}), keys, lod, alone) for path in shares]
    parts = {}
    for key in (key for key in keys if all(key in table.parts for table in tables)):
        ends = [table.parts[key] for table in tables]
        rows = shared_rows(ends)
        values = np.dot(list(shares.values()), [np.interp(rows, *end) for end in ends])
        parts[key] = Curve(rows, values)
    return _Read(parts, [note for table in tables for note in table.notes], tables[0].own_lod)


@until_changed
def _read(source: Source, keys: tuple[str, ...], lod: float, alone: bool) -> _Read:
    """Some of a file's curves. A file that stands ``alone`` for one key need not name it."""
    table = Table.open(source, [curves.SEPARATION, *_QUANTITIES.values()], curves.MAX_CURVE_ROWS)
    if table.cells.delimiter == IMAGE and not alone:
        raise table.error(
            "a FITS curve does not say what it holds. Set `coronagraph: constant`, and give the "
            f"file as one of {', '.join(CURVE_KEYS)}."
        )
    columns = curves.separation_columns(table)
    angles = {unit: curves.read_separation(table, column) for unit, column in columns.items()}
    arcsec = next((angles[u] * size for u, size in curves.ARCSEC.items() if u in angles), None)
    # The two separation columns of a Krist table give the λ/D that it was written for.
    own_lod = None
    if "lod" in angles and arcsec is not None and angles["lod"].any() and arcsec.any():
        own_lod = float(np.sort(arcsec).sum() / np.sort(angles["lod"]).sum())
    separation = angles["lod"] if "lod" in angles else np.asarray(arcsec) / lod

    parts = {}
    for key in keys:
        quantity = _QUANTITIES[key]
        column = table.find(quantity)
        if not column and key == "intensity":
            continue
        if not column and (alone or key == "contrast"):
            column = curves.other_column(table, quantity, next(iter(columns.values())))
            if column and any(q.match(table.heading(column)) for q in _QUANTITIES.values()):
                column = None
        column = column or table.require(quantity, f", or set `{key}` to a number or a file")
        values = _values(table, column, own_lod, lod)
        parts[key] = curves.sorted_curve(table, separation, values, np.arange(len(table)))
    return _Read(parts, table.notes, own_lod)


def _values(table: Table, column: Column, own_lod: float | None, lod: float) -> Floats:
    if column.quantity is curves.CONTRAST:
        return curves.read_contrast(table, column)
    values = table.numbers(column)
    table.refuse(values < 0, column, "zero or more")
    if column.quantity.key != "core_area":
        values = values / 100 if table.unit(column) == "percent" else values
        hint = f"`units: {{{column.quantity.key}: percent}}`"
        table.refuse(values > 1, column, f"a fraction. For percentages give {hint}")
        return values
    if (unit := table.unit(column)) == "lod2":
        return values
    if own_lod is None:
        table.note("its core area is taken to be for the configured telescope and wavelength.")
    return values * (curves.ARCSEC[unit.removesuffix("2")] / (own_lod or lod)) ** 2
