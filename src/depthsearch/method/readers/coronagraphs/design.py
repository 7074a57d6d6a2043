"""Assemble a scenario's coronagraph from built-in models, tables, single curves and constants."""

from typing import NamedTuple

import numpy as np

from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError
from depthsearch.io.tables.measure import is_plausible
from depthsearch.method.instruments.built_in_coronagraphs import (
    HLC_2016_LOD_ARCSEC,
    HLC_FITTED_JITTER,
    ROMAN_CASES,
    equivalent_hlc_jitter,
    hlc_2016_curves,
    hlc_2016_tabulated_curves,
    hwo_vortex_curves,
    roman_curves,
    wfirst_hlc_curves,
)
from depthsearch.method.instruments.coronagraph import (
    Coronagraph,
    Curve,
    ResolvedContrast,
    lod_arcsec,
    shared_rows,
)
from depthsearch.method.keys.instrument import InstrumentSettings
from depthsearch.method.keys.values import Design
from depthsearch.method.readers.coronagraphs.package.curves import read_package
from depthsearch.method.readers.coronagraphs.package.files import is_package, part_of
from depthsearch.method.readers.coronagraphs.table import (
    QUANTITIES,
    TableCurves,
    read_coronagraph_table,
)
from depthsearch.method.readers.star_curves import StarTable, read_star_contrast
from depthsearch.notes import Note, remark, warning
from depthsearch.scenarios.files import ANY_CURVE_KEYS, BUILT_IN, CURVE_KEYS, JITTER, jitter_shares

_INNER_KEYS = ("iwa_mas", "iwa_lod")
"""The keys that can set the inner working angle. The first that is set is used."""
_OUTER_KEYS = ("owa_mas", "owa_lod")
"""The keys that can set the outer working angle. The first that is set is used."""


class DesignCurves(NamedTuple):
    """A coronagraph design as it was read, with the coronagraph that was assembled from it."""

    parts: dict[str, Curve | float]
    """The design's curves and constants by key, before they are put on common rows."""
    notes: list[Note]
    """What the user should know about the design and its files."""
    own_lod: float | None
    """The λ/D in arcseconds for which the design's table was written; None if it does not say."""
    coronagraph: Coronagraph
    """The design between its working angles, with `contrast_factor` and `contrast_floor`."""
    by_diameter: ResolvedContrast | None
    """The contrast for stars of several angular diameters, if a package gives that."""
    in_angles: tuple[str, ...]
    """The names of the files and the keys that give angles on the sky, and not in λ/D."""
    has_sky_area: bool
    """Whether a file gives the core's area on the sky, and so needs `wavelength_nm` to be read."""
    time_factors: tuple[float, float]
    """The factors on the integration times of images and of spectra, for multiple exposures."""


def load_design(
    instrument: InstrumentSettings,
    jitter: float,
    as_tabulated: bool = False,
    band_nm: float | None = None,
) -> DesignCurves:
    """Load the scenario's coronagraph at a pointing `jitter` in mas.

    The design that `coronagraph` names supplies every curve that is not set by a key of its own.
    Separations are in λ/D at `wavelength_nm`. `band_nm` is the wavelength at which the jitter acts,
    if that is another. `as_tabulated` leaves contrast relative to the image's peak, as J. Krist's
    tables have it.
    """
    design = design_of(instrument)
    own_lod = None
    files: list[TableCurves] = []
    # A key under `instrument` is preferred to the same key within `coronagraph`.
    settings = {key: getattr(instrument, key) or getattr(design, key) for key in ANY_CURVE_KEYS}
    keys_from_design = tuple(key for key in CURVE_KEYS if settings[key] is None)
    parts: dict[str, Curve | float] = {}
    notes: list[Note] = []
    model_jitter = None
    jitter_remark = ""

    # Load the design itself.
    if design.path == "wfirst-hlc":
        model_jitter = equivalent_hlc_jitter(
            jitter, band_nm or instrument.wavelength_nm, instrument.diameter_m
        )
        parts = wfirst_hlc_curves(model_jitter)
        jitter_remark = " (on 2.4 m at 550 nm)"
    elif design.path == "wfirst-hlc-2016":
        model_jitter = jitter
        own_lod = HLC_2016_LOD_ARCSEC
        parts |= hlc_2016_tabulated_curves(jitter) if as_tabulated else hlc_2016_curves(jitter)
    elif design.path == "hwo-vortex":
        parts = hwo_vortex_curves()
    elif design.path in ROMAN_CASES:
        parts = roman_curves(design.path)
    elif design.path == "constant" and keys_from_design:
        raise InputError(
            f"coronagraph: give {', '.join(keys_from_design)}, as a number or a file each"
        )
    elif keys_from_design:
        source = Source(path=design.path, columns=design.columns, units=design.units)
        file_curves = _read_at_jitter(
            source, jitter, keys_from_design, instrument, as_tabulated, alone=False
        )
        files.append(file_curves)
        parts |= file_curves.parts
        notes += file_curves.notes
        own_lod = file_curves.own_lod
    low, high = HLC_FITTED_JITTER
    if (
        model_jitter is not None
        and "contrast" in keys_from_design
        and not low <= round(model_jitter, 9) <= high
    ):
        text = f"{design.path} is extrapolated outside a jitter of {low} to {high} mas"
        notes.append(remark("jitter_extrapolated", f"{text}{jitter_remark}."))
    if "contrast" not in keys_from_design:
        parts.pop("intensity", None)

    # Replace each curve that has a constant or a file of its own.
    for key in ANY_CURVE_KEYS:
        if isinstance(value := settings[key], float):
            parts[key] = value
            base_unit = QUANTITIES[key].bases[0]
            if not is_plausible(QUANTITIES[key], base_unit, np.array([value])):
                usual = " to ".join(f"{end:g}" for end in QUANTITIES[key].plausible[base_unit])
                text = f"{key}: {value:g} is not plausible; real designs have {usual}."
                notes.append(warning("implausible_coronagraph_value", text))
        elif key == "contrast" and (by_star := star_contrast_table(instrument)):
            # One curve must stand for all stars, in the goal of `allocation: fixed` and in figures.
            parts[key] = by_star.curves.lowest
            notes += by_star.notes
            files.append(
                TableCurves({}, [], None, in_angles=(by_star.name,) * by_star.is_in_angles)
            )
        elif value is not None:
            file_curves = _read_at_jitter(
                as_source(value), jitter, (key,), instrument, as_tabulated, alone=True
            )
            parts |= file_curves.parts
            notes += file_curves.notes
            files.append(file_curves)
    inner_key, inner_lod = _working_angle(instrument, _INNER_KEYS)
    outer_key, outer_lod = _working_angle(instrument, _OUTER_KEYS)
    keys_in_mas = [key for key in (inner_key, outer_key) if key.endswith("_mas")]
    try:
        coronagraph = Coronagraph.assemble(parts, inner_lod, outer_lod, (inner_key, outer_key))
    except InputError as error:
        conversion = f" (λ/D is {_lod_mas(instrument):.4g} mas)" if keys_in_mas else ""
        raise InputError(f"coronagraph {design.path}: {error}{conversion}") from None
    files_in_angles = dict.fromkeys(name for file in files for name in file.in_angles)
    factor = instrument.contrast_factor
    floor = instrument.contrast_floor
    # The starlight in a pixel is raised by the same ratio as the contrast.
    if isinstance(intensity := parts.get("intensity"), Curve):
        raw_contrast = Coronagraph.on_rows(parts, intensity.separation).contrast
        degradation = np.maximum(factor, floor / np.where(raw_contrast > 0, raw_contrast, np.inf))
        parts["intensity"] = Curve(intensity.separation, degradation * intensity.values)
    by_diameter = next((file.by_diameter for file in reversed(files) if file.by_diameter), None)
    return DesignCurves(
        parts,
        notes,
        own_lod,
        coronagraph.degraded(factor, floor),
        by_diameter and by_diameter._replace(factor=factor, floor=floor),
        in_angles=(*files_in_angles, *keys_in_mas),
        has_sky_area=any(file.has_sky_area for file in files),
        time_factors=max((file.time_factors for file in files), default=(1.0, 1.0)),
    )


def star_contrast_table(instrument: InstrumentSettings) -> StarTable | None:
    """Return the table of contrast by magnitude or by star, or None if the contrast is not one."""
    given = instrument.contrast or design_of(instrument).contrast
    if not isinstance(given, str | Source):
        return None
    source = as_source(given)
    if JITTER in source.path or is_package(source.path) or part_of(source.path):
        return None
    return read_star_contrast(source, _lod_mas(instrument) / 1000)


def without_own_contrast(instrument: InstrumentSettings) -> InstrumentSettings | None:
    """Return the settings with the design's own contrast, or None if the design has none."""
    design = design_of(instrument).model_copy(update={"contrast": None})
    if design.path == "constant":
        return None
    return instrument.model_copy(update={"contrast": None, "coronagraph": design})


def _working_angle(
    instrument: InstrumentSettings, keys: tuple[str, str]
) -> tuple[str, float | None]:
    """Return the key that sets a working angle, and the angle in λ/D; None if neither key is set.

    `keys` are the angle's keys in mas and in λ/D. One under `instrument` is preferred to one within
    `coronagraph`.
    """
    key_in_mas, key_in_lod = keys
    for settings in (instrument, design_of(instrument)):
        if angle_mas := getattr(settings, key_in_mas):
            return key_in_mas, angle_mas / _lod_mas(instrument)
        if angle_lod := getattr(settings, key_in_lod):
            return key_in_lod, angle_lod
    return key_in_lod, None


def _lod_mas(instrument: InstrumentSettings) -> float:
    """Return λ/D at `wavelength_nm`, in mas."""
    return 1000 * lod_arcsec(instrument.wavelength_nm, instrument.diameter_m)


def keys_without_effect(instrument: InstrumentSettings) -> dict[str, str]:
    """Return the keys that cannot change this coronagraph, each with the reason.

    A reason is worded to follow "has no effect".
    """
    design = design_of(instrument)
    unused: dict[str, str] = {}
    curves = [getattr(instrument, key) or getattr(design, key) for key in ANY_CURVE_KEYS]
    paths = [as_source(curve).path for curve in curves if isinstance(curve, str | Source)]
    if None in curves[: len(CURVE_KEYS)]:
        paths.append(design.path)
    # Jitter acts only on a WFIRST model's own contrast (the first curve), or through a path.
    is_modelled = design.path.startswith("wfirst-hlc") and curves[0] is None
    if not is_modelled and not any(JITTER in path for path in paths):
        reason = (
            f"on this coronagraph; only the WFIRST designs and paths with {JITTER} follow jitter"
        )
        unused = dict.fromkeys(("jitter_mas", "reference_jitter_mas"), reason)
    files = (file for path in paths for file in jitter_shares(path, instrument.jitter_mas))
    if not any(is_package(file) for file in files if file not in BUILT_IN["coronagraph"]):
        reason = "on a coronagraph that is not a yield input package"
        unused |= dict.fromkeys(("core_threshold", "core_radius_lod"), reason)
    # The design itself has no effect if other keys replace all that it would supply.
    sets_an_angle = any(
        any(getattr(design, key) for key in keys)
        and not any(getattr(instrument, key) for key in keys)
        for keys in (_INNER_KEYS, _OUTER_KEYS)
    )
    has_stability = design.contrast_stability or design.path in ROMAN_CASES
    is_replaced = all(getattr(instrument, key) for key in CURVE_KEYS)
    is_replaced &= design != Design()  # `constant` has no curves of its own
    if is_replaced and not sets_an_angle and (instrument.contrast_stability or not has_stability):
        unused["coronagraph"] = "when all four of its curves are replaced"
    return unused


def design_of(instrument: InstrumentSettings) -> Design:
    """Return the key `coronagraph` as a `Design`, even if it was given as a bare name or path."""
    setting = instrument.coronagraph
    return Design(path=setting) if isinstance(setting, str) else setting


def _read_at_jitter(
    source: Source,
    jitter: float,
    keys: tuple[str, ...],
    instrument: InstrumentSettings,
    as_tabulated: bool,
    *,
    alone: bool,
) -> TableCurves:
    """Read the curves `keys` from a table or a package, at a pointing `jitter` in mas.

    If the path has a placeholder for the jitter, the curves of the two files that bracket `jitter`
    are blended. `alone` and `as_tabulated` are as in `read_coronagraph_table`.
    """
    lod = lod_arcsec(instrument.wavelength_nm, instrument.diameter_m)
    weight_by_path = jitter_shares(source.path, jitter)
    tables = []
    for path in weight_by_path:
        if part_of(path):
            raise InputError(f"{path}: this is one file of a yield input package. Give its folder.")
        if not is_package(path):
            file = source.model_copy(update={"path": path})
            tables.append(read_coronagraph_table(file, keys, lod, alone, as_tabulated))
        elif keys == ("contrast_stability",):
            raise InputError(f"{path}: a yield input package does not give contrast_stability")
        elif source.columns or source.units:
            raise InputError(f"{path}: a yield input package has no `columns` or `units` to set")
        else:
            tables.append(read_package(path, keys, instrument))
    # Blend the curves that both files have. One file alone has the weight 1.
    weights = list(weight_by_path.values())
    parts = {}
    for key in (key for key in tables[0].parts if key in tables[-1].parts):
        file_curves = [table.parts[key] for table in tables]
        rows = shared_rows(file_curves)
        values_by_file = [np.interp(rows, *curve) for curve in file_curves]
        parts[key] = Curve(rows, np.dot(weights, values_by_file))
    by_diameter = None
    resolved = [table.by_diameter for table in tables if table.by_diameter]
    if len(resolved) == len(tables):
        rows = parts["contrast"].separation
        diameters = np.unique(np.concatenate([contrast.diameters_lod for contrast in resolved]))
        blend = np.tensordot(weights, [contrast.at(diameters, rows) for contrast in resolved], 1)
        by_diameter = ResolvedContrast(diameters, tuple(Curve(rows, values) for values in blend))
    notes = [note for table in tables for note in table.notes]
    return tables[0]._replace(parts=parts, notes=notes, by_diameter=by_diameter)
