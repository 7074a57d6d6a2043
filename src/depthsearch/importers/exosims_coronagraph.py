"""Translate an EXOSIMS starlight suppression system into a coronagraph in λ/D."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.importers.exosims_script import (
    CurveFiles,
    ObservingMode,
    ScriptSection,
    ScriptValue,
)
from depthsearch.importers.translation import DIGITS, Translation
from depthsearch.method.instruments.coronagraph import Coronagraph, Curve, lod_arcsec, shared_rows
from depthsearch.numerics.units import Floats

_DEFAULT_CORE_AREA_LOD2 = math.pi / 2
"""EXOSIMS' default area of the PSF core, in (λ/D)²."""
_SMALLEST_IWA_LOD = 0.01
"""The inner working angle, in λ/D, that replaces one of 0, since ours must be positive."""
_MAX_RELATIVE_STEP = 0.02
"""The largest step between separations, as a fraction of them, for a contrast that is a ratio of
curves.
"""


class SystemProperty(NamedTuple):
    """One property of a coronagraph, such as its throughput, and where it came from."""

    value: Curve | float | None
    """A constant, or a curve against separation in λ/D. None if a file that it needs is missing."""
    source: str
    """The names in the script that the value was made from."""
    cards: dict[str, Any] = {}  # noqa: RUF012
    """The header of the FITS file that the value came from, if any."""


@dataclass(frozen=True)
class SuppressionSystem:
    """A starlight suppression system of a script, with what is needed to convert its angles to λ/D.

    Its angles are in arcseconds at its own wavelength, unless it or a file says otherwise.
    """

    section: ScriptSection
    """The system's entry in the script."""
    lod_arcsec: float
    """λ/D at the system's own wavelength, in arcseconds."""
    files: CurveFiles
    """The reader of the files that the script names."""

    def unit_in_lod(self, unit: ScriptValue) -> float:
        """Return the size of a unit of angle in λ/D. No unit, or "unitless", means λ/D."""
        from astropy import units

        if unit.value in (None, "unitless", "LAMBDA/D"):
            return 1.0
        try:
            return float(units.Unit(str(unit.value)).to("arcsec")) / self.lod_arcsec
        except ValueError:
            raise InputError(f"{unit.source}: {unit.value!r:.40} is no unit of angle") from None

    def angle_unit_lod(
        self, cards: dict[str, Any], source: str, key: str = "input_angle_units"
    ) -> float:
        """Return, in λ/D, the unit of angle that a file's UNITS card states, or else that of the
        system's ``key``.

        ``source`` names the file's value in an error.
        """
        stated = ScriptValue(cards.get("UNITS"), f"UNITS in the file for {source}")
        return self.unit_in_lod(stated if "UNITS" in cards else self.section.find(key))

    def read_property(
        self, name: str, setting: ScriptValue, angle_power: int = 0
    ) -> SystemProperty:
        """Return the property ``name`` as a constant, or as a curve if its ``setting`` names a
        file.

        ``angle_power`` is the power of angle in the property's unit: 2 for an area.
        """
        if not setting.is_a_file:
            unit = self.angle_unit_lod({}, setting.source)
            return SystemProperty(setting.positive() * unit**angle_power, setting.source)
        headings = self.section.find_here("csv_names", {}).value
        heading = headings.get(name, name) if isinstance(headings, dict) else name
        columns = str(self.section.find("csv_angsep_colname").value), str(heading)
        if not (table := self.files.read(setting, columns)):
            return SystemProperty(None, f"{setting.source}, whose file is missing")
        unit = self.angle_unit_lod(table.cards, setting.source)
        curve = Curve(table.axis * unit, table.values * unit**angle_power)
        return SystemProperty(curve, setting.source, table.cards)


def translate_system(mode: ObservingMode, files: CurveFiles, translation: Translation) -> float:
    """Set the coronagraph's keys, and return the area of its core in (λ/D)², or the median if that
    is a curve.
    """
    section = mode.system
    diameter = translation.value("diameter_m")
    system = SuppressionSystem(section, lod_arcsec(section.find("lam").positive(), diameter), files)
    area = SystemProperty(_DEFAULT_CORE_AREA_LOD2, "EXOSIMS' default core_area, π/2")
    if section.find_here("core_area").value:
        area = system.read_property("core_area", section.find_here("core_area"), angle_power=2)
    properties = {
        "core_throughput": system.read_property("core_thruput", section.find("core_thruput")),
        "core_area_lod2": area,
        "occulter_transmission": system.read_property("occ_trans", section.find("occ_trans")),
    }
    if section.has("core_mean_intensity"):
        properties["contrast"] = _contrast_from_intensity(system, properties, translation)
    else:
        properties["contrast"] = system.read_property(
            "core_contrast", section.find("core_contrast")
        )

    curves = {
        key: entry.value for key, entry in properties.items() if isinstance(entry.value, Curve)
    }
    rows = _usable_separations(curves) if curves else None
    _translate_working_angles(mode, system, rows, translation)
    _translate_properties(properties, curves, rows, translation)
    if isinstance(area.value, Curve):
        inner, outer = translation.value("iwa_lod"), translation.value("owa_lod")
        return float(np.median(np.interp(np.linspace(inner, outer), *area.value)))
    return area.value or _DEFAULT_CORE_AREA_LOD2


def _contrast_from_intensity(
    system: SuppressionSystem, properties: dict[str, SystemProperty], translation: Translation
) -> SystemProperty:
    """Compute the contrast from `core_mean_intensity`: the starlight in the core, over the planet's
    light there.

    The contrast is intensity × core area / (pixel scale² × core throughput). A curve keeps only the
    separations where that is under 1.
    """
    section = system.section
    intensity = system.read_property(
        "core_mean_intensity", section.find_here("core_mean_intensity")
    )
    if (floor := section.find("contrast_floor")).value is not None:
        translation.set("contrast_floor", floor.number(), floor.source)
    if "DIAM001" in intensity.cards:
        translation.assumed.append("core_mean_intensity is that for its least stellar diameter.")
    source = f"{intensity.source} × core_area / (core_platescale² × core_thruput)"
    needed = (intensity, properties["core_area_lod2"], properties["core_throughput"])
    factors = [factor.value for factor in needed if factor.value is not None]
    if len(factors) < len(needed):
        return SystemProperty(None, f"{source}, for which a file is missing")

    scale = section.find("core_platescale")
    cards = {}
    if "PIXSCALE" in intensity.cards:
        cards = intensity.cards
        scale = ScriptValue(cards["PIXSCALE"], f"PIXSCALE in the file for {intensity.source}")
    elif scale.value is None:
        raise InputError(f"{intensity.source} needs a core_platescale")
    pixel = scale.positive() * system.angle_unit_lod(cards, scale.source, "core_platescale_units")

    curves = [factor for factor in factors if isinstance(factor, Curve)]
    rows = _refine_separations(shared_rows(curves)) if curves else np.ones(1)
    mean_intensity, area, throughput = (_interpolate(rows, factor) for factor in factors)
    is_seen = throughput > 0
    contrast = (mean_intensity * area)[is_seen] / (pixel**2 * throughput[is_seen])
    if not curves:
        return SystemProperty(contrast.item(), source)
    if (is_dark := contrast < 1).sum() < 2:
        raise InputError(f"{source}: this contrast is nowhere under 1")
    return SystemProperty(Curve(rows[is_seen][is_dark], contrast[is_dark]), source)


def _interpolate(separation_lod: Floats, value: Curve | float) -> Floats:
    """Return a curve or a constant at each separation in λ/D."""
    return (
        np.interp(separation_lod, *value)
        if isinstance(value, Curve)
        else np.full(separation_lod.size, value)
    )


def _refine_separations(separations: Floats) -> Floats:
    """Return the positive separations, with more added on a logarithmic grid where they are far
    apart.
    """
    separations = separations[separations > 0]
    steps = math.ceil(math.log(separations[-1] / separations[0]) / _MAX_RELATIVE_STEP)
    extra = np.geomspace(separations[0], separations[-1], steps + 1)
    gaps = np.abs(extra[:, None] / separations - 1).min(axis=1)
    return np.union1d(separations, extra[gaps > _MAX_RELATIVE_STEP / 4])


def _usable_separations(curves: dict[str, Curve]) -> Floats:
    """Return the separations, in λ/D, that every curve covers and where a planet has any light."""
    separations = shared_rows(list(curves.values()))
    # Drop separations that differ only by rounding error, and any of 0.
    separations = separations[
        np.append(True, np.diff(separations) > 1e-6 * separations[1:]) & (separations > 0)
    ]
    coronagraph = Coronagraph.on_rows(curves, separations)
    is_blind = (coronagraph.core_throughput == 0) | (coronagraph.core_area_lod2 == 0)
    if (~is_blind).sum() < 2:
        raise InputError("core_thruput: it is 0 wherever the other curves are given")
    return separations[~is_blind]


def _translate_working_angles(
    mode: ObservingMode,
    system: SuppressionSystem,
    separations: Floats | None,
    translation: Translation,
) -> None:
    """Set the inner and outer working angles in λ/D, clipped to the curves' ``separations``, if
    there are curves.
    """
    unit = system.angle_unit_lod({}, "")
    limits = (0.0, math.inf) if separations is None else (separations[0], separations[-1])
    angles = {}
    for name, limit in zip(("IWA", "OWA"), limits, strict=True):
        angles[name] = (limit, "where the curves end")
        if separations is None or mode.system.has(name):
            setting = mode.system.find(name)
            requested = setting.number() * unit or limit  # an OWA of 0 is no limit
            angle = float(np.clip(requested, *limits))
            angles[name] = (
                angle,
                setting.source + ("" if angle == requested else ", clipped to the curves"),
            )

    # The instrument's field of view caps the outer working angle.
    field = mode.instrument.find("FoV")
    widest = field.positive() / lod_arcsec(
        translation.value("wavelength_nm"), translation.value("diameter_m")
    )
    if widest < angles["OWA"][0]:
        angles["OWA"] = (widest, f"{field.source}, which is inside the OWA")
    if not angles["IWA"][0]:
        angles["IWA"] = (_SMALLEST_IWA_LOD, "the IWA is 0, and ours must be over that")
    if angles["IWA"][0] >= angles["OWA"][0]:
        inner, outer = (f"{angle:.4g} λ/D ({source})" for angle, source in angles.values())
        raise InputError(f"the inner working angle, {inner}, is not inside the outer, {outer}")
    translation.set("iwa_lod", *angles["IWA"])
    is_known = mode.system.has("OWA") or not system.files.missing
    translation.set("owa_lod", *angles["OWA"], is_active=is_known)


def _translate_properties(
    properties: dict[str, SystemProperty],
    curves: dict[str, Curve],
    separations: Floats | None,
    translation: Translation,
) -> None:
    """Set a key for each constant property, and write the curves as the columns of one CSV file."""
    for key in properties.keys() - curves.keys():
        value, source, _ = properties[key]
        translation.set(key, value, source, is_active=value is not None)
    if separations is None:
        translation.set("coronagraph", "constant", "the system's values follow")
        return
    path = translation.target.with_name(f"{translation.target.stem}_coronagraph.csv")
    table = np.column_stack(
        [separations, *(_interpolate(separations, curve) for curve in curves.values())]
    )
    lines = [",".join(["separation_lod", *curves])]
    lines += (",".join(f"{cell:.{DIGITS}g}" for cell in row) for row in table)
    translation.extra_files[path] = "\n".join([*lines, ""])
    translation.set(
        "coronagraph", f"./{path.name}", "; ".join(properties[key].source for key in curves)
    )
