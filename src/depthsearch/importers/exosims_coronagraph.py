"""Translate an EXOSIMS starlight suppression system into a coronagraph in λ/D."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.importers.exosims_script import (
    CurveFiles,
    ObservingMode,
    ScriptSection,
    ScriptValue,
)
from depthsearch.importers.plausibility import PLAUSIBLE, is_plausible, warn_if_implausible
from depthsearch.importers.translation import DIGITS, Translation
from depthsearch.method.instruments.coronagraph import Coronagraph, Curve, lod_arcsec, shared_rows
from depthsearch.numerics.units import Floats

_DEFAULT_CORE_AREA_LOD2 = math.pi / 2
"""EXOSIMS' default area of the PSF core, in (λ/D)²."""
_SMALLEST_IWA_LOD = 0.01
"""The inner working angle, in λ/D, that replaces one of 0, since ours must be positive."""
_WIDEST_FIELD_ARCSEC = 30
"""The field of view, in arcseconds, that replaces a wider or an infinite one."""
_LEAST_OWA_LOD = 3
"""Every real coronagraph's curves reach beyond this separation in λ/D."""
_USUAL_IWA_LOD = 5
"""A curve is doubted if it begins beyond this many λ/D, and ends beyond `_USUAL_OWA_LOD`."""
_USUAL_OWA_LOD = 100
"""The separation in λ/D beyond which a deformable mirror can hardly dig a dark hole."""
_MAX_CONTRAST_RATIO = 30
"""Two contrasts of one system that differ by more than this factor are reported."""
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

    @property
    def typical(self) -> float:
        """The constant, or the median of the curve's positive values; NaN if there is neither."""
        values = np.atleast_1d(
            self.value.values if isinstance(self.value, Curve) else self.value or 0
        )
        return float(np.median(values[values > 0])) if (values > 0).any() else math.nan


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

    def likelier_unit(self, curve: Curve) -> str | None:
        """Return the unit that a file's separations seem to be in, if not the one that was used.

        ``curve`` was read from a file without a UNITS card. The unit is spelt as in such a card.
        """
        if _spans_a_dark_hole(curve.separation):
            return None
        as_written = curve.separation / self.angle_unit_lod({}, "")
        for unit in ("LAMBDA/D", "arcsec", "mas"):
            if _spans_a_dark_hole(as_written * self.unit_in_lod(ScriptValue(unit, ""))):
                return unit
        return None


def _spans_a_dark_hole(separation_lod: Floats) -> bool:
    """Whether rising separations in λ/D begin and end where a real coronagraph's curves could."""
    positive = separation_lod[separation_lod > 0]
    if not positive.size or positive[-1] < _LEAST_OWA_LOD:
        return False
    return bool(positive[0] <= _USUAL_IWA_LOD or positive[-1] <= _USUAL_OWA_LOD)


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
        from_intensity = _contrast_from_intensity(system, properties, translation)
        properties["contrast"] = _checked_against_own_contrast(system, from_intensity, translation)
    else:
        properties["contrast"] = system.read_property(
            "core_contrast", section.find("core_contrast")
        )

    curves = {
        key: entry.value for key, entry in properties.items() if isinstance(entry.value, Curve)
    }
    for key, curve in curves.items():
        _check_curve(system, key, curve, properties[key], translation)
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
    return SystemProperty(Curve(rows[is_seen][is_dark], contrast[is_dark]), source, intensity.cards)


def _checked_against_own_contrast(
    system: SuppressionSystem, from_intensity: SystemProperty, translation: Translation
) -> SystemProperty:
    """Return the contrast to use for a system that has core_mean_intensity.

    EXOSIMS then ignores any core_contrast. So do we, unless only core_contrast is plausible.
    """
    section = system.section
    if from_intensity.value is None or not section.has("core_contrast"):
        return from_intensity
    # EXOSIMS does not need this file, so it is not listed if it is missing.
    optional_files = replace(system, files=CurveFiles(system.files.folder))
    own = optional_files.read_property("core_contrast", section.find_here("core_contrast"))
    ratio = from_intensity.typical / own.typical
    if 1 / _MAX_CONTRAST_RATIO <= ratio <= _MAX_CONTRAST_RATIO or own.value is None:
        translation.warn(
            "exosims_contrast_ignored",
            f"{own.source} is left out, as it is by EXOSIMS beside core_mean_intensity.",
        )
        return from_intensity
    is_replaced = is_plausible("contrast", own.typical) and not is_plausible(
        "contrast", from_intensity.typical
    )
    choice = (
        "The first is not plausible, so core_contrast is used, although EXOSIMS would ignore it."
        if is_replaced
        else "The first is used, as in EXOSIMS. Check it, and core_platescale."
    )
    translation.warn(
        "exosims_contrasts_disagree",
        f"core_mean_intensity gives a contrast of about {from_intensity.typical:.2g}, and "
        f"{own.source} is about {own.typical:.2g}. {choice}",
    )
    return own if is_replaced else from_intensity


def _check_curve(
    system: SuppressionSystem,
    key: str,
    curve: Curve,
    origin: SystemProperty,
    translation: Translation,
) -> None:
    """Warn if the ``curve`` for one of our keys has implausible values or separations."""
    if key in PLAUSIBLE:
        warn_if_implausible(translation, key, origin.typical, origin.source)
    if "UNITS" not in origin.cards and (unit := system.likelier_unit(curve)):
        stated = system.section.find("input_angle_units")
        translation.warn(
            "exosims_angle_unit_doubtful",
            f"{origin.source}: its separations are read in {stated.value or 'λ/D'} "
            f"({stated.source}), as EXOSIMS reads them. They then run from "
            f"{curve.separation[0]:.3g} to {curve.separation[-1]:.0f} λ/D, and look as if they "
            f"are in {unit.replace('LAMBDA/D', 'λ/D')}. If so, give a FITS file the card UNITS = "
            f"'{unit}' and import the script again. Or set input_angle_units to '{unit}', which "
            "also applies to IWA, OWA and core_area.",
        )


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
    """Set the inner and outer working angles in λ/D, clipped to the curves' ``separations``.

    EXOSIMS reads the starlight first. If that is a constant, a system without working angles takes
    those of the top level or the defaults. If it is a curve, it takes the ends of the curves.
    """
    section = mode.system
    starlight = section.find(
        "core_mean_intensity" if section.has("core_mean_intensity") else "core_contrast"
    )
    takes_defaults = separations is None or not starlight.is_a_file
    unit = system.angle_unit_lod({}, "")
    limits = (0.0, math.inf) if separations is None else (separations[0], separations[-1])
    angles = {}
    for name, limit in zip(("IWA", "OWA"), limits, strict=True):
        angles[name] = (limit, "where the curves end")
        if takes_defaults or section.has(name):
            setting = section.find(name)
            requested = setting.number() * unit
            if requested in (0, math.inf):  # both mean that there is no limit
                requested = limit
            angle = float(np.clip(requested, *limits))
            is_clipped = not math.isclose(angle, requested, rel_tol=0.01)
            angles[name] = (angle, setting.source + ", clipped to the curves" * is_clipped)
            if is_clipped:
                translation.warn(
                    "exosims_angle_clipped",
                    f"{setting.source} is {requested:.3g} λ/D, which is outside the curves. It "
                    f"becomes {angle:.3g} λ/D, as in EXOSIMS.",
                )

    # The instrument's field of view caps the outer working angle.
    field = mode.instrument.find("FoV")
    widest = min(field.limit(), _WIDEST_FIELD_ARCSEC) / lod_arcsec(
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
