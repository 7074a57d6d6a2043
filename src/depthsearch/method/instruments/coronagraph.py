"""A coronagraph's performance against separation."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.numerics.units import ARCSEC_PER_RADIAN, Floats

HLC_FITTED_JITTER = (0.4, 1.6)
STEP = 1e-6
"""How far apart, as a fraction of their separation, the two sides of a step are put."""


class Curve(NamedTuple):
    """A quantity against rising separation in λ/D, linear between rows."""

    separation: Floats
    values: Floats


class Coronagraph(NamedTuple):
    """Rows from the inner to the outer working angle."""

    separation_lod: Floats
    contrast: Floats
    core_throughput: Floats
    core_area_lod2: Floats
    occulter_transmission: Floats
    contrast_stability: Floats
    """ΔC, the change in the speckles between target and reference; NaN if it is not known."""

    @classmethod
    def assemble(
        cls, parts: Mapping[str, Curve | float], iwa: float | None, owa: float | None
    ) -> "Coronagraph":
        """Put curves and constants on one set of rows between the working angles."""
        if curves := [part for part in parts.values() if isinstance(part, Curve)]:
            rows = shared_rows(curves)
            throughput = cls.on_rows(parts, rows).core_throughput
            usable = rows[throughput >= throughput.max() / 2]
            iwa, owa = iwa or usable[0], owa or usable[-1]
            for key, angle in (("iwa_lod", iwa), ("owa_lod", owa)):
                if not rows[0] * (1 - 1e-9) <= angle <= rows[-1] * (1 + 1e-9):
                    raise InputError(
                        f"{key}: {angle:g} λ/D is outside the data, which run from "
                        f"{rows[0]:.6g} to {rows[-1]:.6g} λ/D"
                    )
        elif iwa is None or owa is None:
            raise InputError("a coronagraph of constants needs iwa_lod and owa_lod")
        else:
            rows = np.empty(0)
        if iwa * (1 + 1e-6) >= owa:
            raise InputError(f"iwa_lod ({iwa:g}) must be less than owa_lod ({owa:g})")
        between = rows[(rows > iwa * (1 + 1e-9)) & (rows < owa * (1 - 1e-9))]
        result = cls.on_rows(parts, np.concatenate([[iwa], between, [owa]]))
        if (blind := result.separation_lod[result.core_throughput <= 0]).size:
            raise InputError(
                f"the core throughput is zero at {blind[0]:g} λ/D. "
                "Set iwa_lod and owa_lod to leave that out."
            )
        return result

    @classmethod
    def on_rows(cls, parts: Mapping[str, Curve | float], rows: Floats) -> "Coronagraph":
        columns = (
            np.interp(rows, *part) if isinstance(part, Curve) else np.full(rows.size, part)
            for part in (parts.get(name, np.nan) for name in cls._fields[1:])
        )
        return cls(rows, *columns)

    def at(self, separation_lod: float | Floats) -> "Coronagraph":
        """The rows at one or more separations."""
        rows = np.atleast_1d(separation_lod)
        return Coronagraph(*(np.interp(rows, self[0], column) for column in self))

    def with_close_rows(self) -> "Coronagraph":
        """The same curves with rows at most 4% apart, for limits that bend between rows."""
        rows = self.separation_lod
        parts = np.ceil(np.diff(np.log(rows)) / 0.04).astype(int)
        between = (
            np.geomspace(rows[at], rows[at + 1], n + 1)[:-1] if n > 1 else rows[at : at + n]
            for at, n in enumerate(parts)
        )
        return self if parts.max() <= 1 else self.at(np.concatenate([*between, rows[-1:]]))

    def degraded(self, factor: float, floor: float) -> "Coronagraph":
        """With the contrast multiplied, then raised to a floor. Rows are added where they cross."""
        excess = factor * self.contrast - floor
        before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
        share = excess[before] / (excess[before] - excess[before + 1])
        is_apart = (share > 1e-3) & (share < 1 - 1e-3)
        crossings = self.separation_lod[before] + share * np.diff(self.separation_lod)[before]
        rows = (
            self.at(np.union1d(self.separation_lod, crossings[is_apart])) if before.size else self
        )
        return rows._replace(contrast=np.maximum(factor * rows.contrast, floor))

    @property
    def middle(self) -> float:
        return float(self.separation_lod[0] + self.separation_lod[-1]) / 2

    @property
    def unstable_contrast(self) -> Floats:
        """The speckles that subtraction leaves: ΔC, or else the whole raw contrast."""
        return np.where(np.isnan(self.contrast_stability), self.contrast, self.contrast_stability)

    @property
    def best(self) -> float:
        """The separation of least unstable contrast; among equals, that of most throughput."""
        order = np.lexsort((-self.core_throughput, self.unstable_contrast))
        return float(self.separation_lod[order[0]])


class ResolvedContrast(NamedTuple):
    """Contrast for stars of several angular diameters. Between those, it is linear in θ²."""

    diameters_lod: Floats
    curves: tuple[Curve, ...]
    factor: float = 1.0
    floor: float = 0.0

    def at(self, diameter_lod: Floats, separation_lod: Floats) -> Floats:
        """(star, separation). Past the greatest diameter, the contrast is held."""
        listed = self.diameters_lod**2
        shares = [np.interp(diameter_lod**2, listed, one) for one in np.eye(listed.size)]
        contrasts = [np.interp(separation_lod, *curve) for curve in self.curves]
        return np.maximum(self.factor * np.transpose(shares) @ contrasts, self.floor)


def shared_rows(curves: list[Curve]) -> Floats:
    """Every curve's separations, within the range that all of them cover."""
    rows = np.unique(np.concatenate([curve.separation for curve in curves]))
    rows = rows[rows >= max(curve.separation[0] for curve in curves)]
    rows = rows[rows <= min(curve.separation[-1] for curve in curves)]
    if rows.size < 2:
        raise InputError("its curves have no range of separation in common")
    return rows


def lod_arcsec(wavelength_nm: float, diameter_m: float) -> float:
    """λ/D in arcseconds."""
    return wavelength_nm * 1e-9 / diameter_m * ARCSEC_PER_RADIAN


def hlc_jitter(jitter_mas: float, wavelength_nm: float, diameter_m: float) -> float:
    """The jitter on the fit's telescope, 2.4 m at 550 nm, that is as large in λ/D."""
    return jitter_mas * (diameter_m / 2.4) * (550 / wavelength_nm)


def wfirst_hlc(jitter_mas: float) -> dict[str, Curve | float]:
    """A fit to J. Krist's tables of the WFIRST Hybrid Lyot design 20140623-139."""
    x = np.linspace(3.0, 10.2, 73)
    static = 2.61 * (x / 6) ** -0.543 + 5.37 * np.exp((3 - x) / 0.35)
    static += 2.93 * np.exp((x - 10.2) / 0.35)
    leak = 4.38 * (x / 6) ** -1.10 + 7.95 * np.exp((3 - x) / 0.15)
    rings = 1 + 0.314 * np.cos(2 * np.pi * (x - 4.134) / 1.418)
    edges = (1 - 0.448 * np.exp((3 - x) / 0.545)) * (1 - 0.328 * np.exp((x - 10.2) / 0.15))
    return {
        "contrast": Curve(x, 1e-10 * (static + jitter_mas**2 * leak * rings)),
        "core_throughput": Curve(x, 0.02036 * edges),
        "core_area_lod2": 0.886,
        "occulter_transmission": 0.197,
    }
