"""An EXOSIMS starlight suppression system as a coronagraph in λ/D."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.importers.exosims_files import CurveFiles
from depthsearch.importers.exosims_script import Found, Mode, Part
from depthsearch.importers.translation import DIGITS, Translation
from depthsearch.method.instruments.coronagraph import Coronagraph, Curve, lod_arcsec, shared_rows
from depthsearch.numerics.units import Floats

_USUAL_AREA = math.pi / 2
_ROWS_APART = 0.02
"""The most, as a part of their separation, for a contrast that is a ratio of curves."""


class Sourced(NamedTuple):
    value: Curve | float | None
    """None if a file that it needs is missing."""
    source: str
    cards: dict[str, Any] = {}  # noqa: RUF012


@dataclass(frozen=True)
class System:
    """Its angles are in arcseconds at its own wavelength, unless it or a file says otherwise."""

    part: Part
    lod_arcsec: float
    files: CurveFiles

    def lod_in(self, unit: Found) -> float:
        """A unit of angle, in λ/D."""
        from astropy import units

        if unit.value in (None, "unitless", "LAMBDA/D"):
            return 1.0
        try:
            return float(units.Unit(str(unit.value)).to("arcsec")) / self.lod_arcsec
        except ValueError:
            raise InputError(f"{unit.source}: {unit.value!r:.40} is no unit of angle") from None

    def unit_of(self, cards: dict[str, Any], source: str, key: str = "input_angle_units") -> float:
        stated = Found(cards.get("UNITS"), f"UNITS in the file for {source}")
        return self.lod_in(stated if "UNITS" in cards else self.part.find(key))

    def quantity(self, name: str, found: Found, angle_power: int = 0) -> Sourced:
        if not found.is_a_file:
            unit = self.unit_of({}, found.source)
            return Sourced(found.positive() * unit**angle_power, found.source)
        headings = self.part.own("csv_names", {}).value
        heading = headings.get(name, name) if isinstance(headings, dict) else name
        columns = str(self.part.find("csv_angsep_colname").value), str(heading)
        if not (table := self.files.read(found, columns)):
            return Sourced(None, f"{found.source}, whose file is missing")
        unit = self.unit_of(table.cards, found.source)
        curve = Curve(table.axis * unit, table.values * unit**angle_power)
        return Sourced(curve, found.source, table.cards)


def translate_system(mode: Mode, files: CurveFiles, out: Translation) -> float:
    """Set the coronagraph's keys, and give the area of its core in (λ/D)²."""
    part = mode.system
    diameter = out.value("diameter_m")
    system = System(part, lod_arcsec(part.find("lam").positive(), diameter), files)
    area = Sourced(_USUAL_AREA, "EXOSIMS' default core_area, π/2")
    if part.own("core_area").value:
        area = system.quantity("core_area", part.own("core_area"), angle_power=2)
    parts = {
        "core_throughput": system.quantity("core_thruput", part.find("core_thruput")),
        "core_area_lod2": area,
        "occulter_transmission": system.quantity("occ_trans", part.find("occ_trans")),
    }
    if part.has("core_mean_intensity"):
        parts["contrast"] = _contrast_from_intensity(system, parts, out)
    else:
        parts["contrast"] = system.quantity("core_contrast", part.find("core_contrast"))

    curves = {key: each.value for key, each in parts.items() if isinstance(each.value, Curve)}
    rows = _usable_rows(curves) if curves else None
    _set_angles(mode, system, rows, out)
    _set_curves(parts, curves, rows, out)
    if isinstance(area.value, Curve):
        inner, outer = out.value("iwa_lod"), out.value("owa_lod")
        return float(np.median(np.interp(np.linspace(inner, outer), *area.value)))
    return area.value or _USUAL_AREA


def _contrast_from_intensity(
    system: System, parts: dict[str, Sourced], out: Translation
) -> Sourced:
    """The starlight in the core, over the planet's."""
    part = system.part
    intensity = system.quantity("core_mean_intensity", part.own("core_mean_intensity"))
    if (floor := part.find("contrast_floor")).value is not None:
        out.set("contrast_floor", floor.number(), floor.source)
    if "DIAM001" in intensity.cards:
        out.assumed.append("core_mean_intensity is that for its least stellar diameter.")
    source = f"{intensity.source} × core_area / (core_platescale² × core_thruput)"
    given = (intensity, parts["core_area_lod2"], parts["core_throughput"])
    factors = [each.value for each in given if each.value is not None]
    if len(factors) < len(given):
        return Sourced(None, f"{source}, for which a file is missing")

    scale = part.find("core_platescale")
    cards = {}
    if "PIXSCALE" in intensity.cards:
        cards = intensity.cards
        scale = Found(cards["PIXSCALE"], f"PIXSCALE in the file for {intensity.source}")
    elif scale.value is None:
        raise InputError(f"{intensity.source} needs a core_platescale")
    pixel = scale.positive() * system.unit_of(cards, scale.source, "core_platescale_units")

    curves = [each for each in factors if isinstance(each, Curve)]
    rows = _close_rows(shared_rows(curves)) if curves else np.ones(1)
    light, area, throughput = (_on(rows, each) for each in factors)
    is_seen = throughput > 0
    contrast = (light * area)[is_seen] / (pixel**2 * throughput[is_seen])
    if not curves:
        return Sourced(contrast.item(), source)
    if (is_dark := contrast < 1).sum() < 2:
        raise InputError(f"{source}: this contrast is nowhere under 1")
    return Sourced(Curve(rows[is_seen][is_dark], contrast[is_dark]), source)


def _on(rows: Floats, value: Curve | float) -> Floats:
    return np.interp(rows, *value) if isinstance(value, Curve) else np.full(rows.size, value)


def _close_rows(rows: Floats) -> Floats:
    rows = rows[rows > 0]
    steps = math.ceil(math.log(rows[-1] / rows[0]) / _ROWS_APART)
    more = np.geomspace(rows[0], rows[-1], steps + 1)
    gaps = np.abs(more[:, None] / rows - 1).min(axis=1)
    return np.union1d(rows, more[gaps > _ROWS_APART / 4])


def _usable_rows(curves: dict[str, Curve]) -> Floats:
    """The separations that every curve covers, and where a planet has any light."""
    rows = shared_rows(list(curves.values()))
    rows = rows[np.append(True, np.diff(rows) > 1e-6 * rows[1:]) & (rows > 0)]
    on_rows = Coronagraph.on_rows(curves, rows)
    is_blind = (on_rows.core_throughput == 0) | (on_rows.core_area_lod2 == 0)
    if (~is_blind).sum() < 2:
        raise InputError("core_thruput: it is 0 wherever the other curves are given")
    return rows[~is_blind]


def _set_angles(mode: Mode, system: System, rows: Floats | None, out: Translation) -> None:
    unit = system.unit_of({}, "")
    ends = (0.0, math.inf) if rows is None else (rows[0], rows[-1])
    angles = {}
    for name, end in zip(("IWA", "OWA"), ends, strict=True):
        angles[name] = (end, "where the curves end")
        if rows is None or mode.system.has(name):
            found = mode.system.find(name)
            given = found.number() * unit or end  # an OWA of 0 is no limit
            angle = float(np.clip(given, *ends))
            angles[name] = (
                angle,
                found.source + ("" if angle == given else ", clipped to the curves"),
            )

    field = mode.instrument.find("FoV")
    widest = field.positive() / lod_arcsec(out.value("wavelength_nm"), out.value("diameter_m"))
    if widest < angles["OWA"][0]:
        angles["OWA"] = (widest, f"{field.source}, which is inside the OWA")
    if not angles["IWA"][0]:
        angles["IWA"] = (0.01, "the IWA is 0, and ours must be over that")
    if angles["IWA"][0] >= angles["OWA"][0]:
        inner, outer = (f"{angle:.4g} λ/D ({source})" for angle, source in angles.values())
        raise InputError(f"the inner working angle, {inner}, is not inside the outer, {outer}")
    out.set("iwa_lod", *angles["IWA"])
    is_known = mode.system.has("OWA") or not system.files.missing
    out.set("owa_lod", *angles["OWA"], is_active=is_known)


def _set_curves(
    parts: dict[str, Sourced], curves: dict[str, Curve], rows: Floats | None, out: Translation
) -> None:
    """Constants become keys, and curves the columns of one table."""
    for key in parts.keys() - curves.keys():
        value, source, _ = parts[key]
        out.set(key, value, source, is_active=value is not None)
    if rows is None:
        out.set("coronagraph", "constant", "the system's values follow")
        return
    path = out.target.with_name(f"{out.target.stem}_coronagraph.csv")
    table = np.column_stack([rows, *(_on(rows, curve) for curve in curves.values())])
    lines = [",".join(["separation_lod", *curves])]
    lines += (",".join(f"{cell:.{DIGITS}g}" for cell in row) for row in table)
    out.beside[path] = "\n".join([*lines, ""])
    out.set("coronagraph", f"./{path.name}", "; ".join(parts[key].source for key in curves))
