"""A coronagraph's contrast, throughput, core area and transmission against separation.

A "row" is one separation at which these are tabulated. "lod" in a name means the unit λ/D.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.numerics.units import ARCSEC_PER_RADIAN, Floats

STEP_WIDTH = 1e-6
"""The gap between the two rows of a jump in a curve, as a fraction of their separation."""
_MAX_LOG_ROW_GAP = 0.04
"""The widest gap, in ln separation, that `Coronagraph.with_close_rows` leaves between rows."""


class Curve(NamedTuple):
    """One quantity tabulated against separation, and linear between rows."""

    separation: Floats
    """The rows' separations, rising. For a coronagraph the unit is λ/D."""
    values: Floats
    """The quantity at each separation."""


class Coronagraph(NamedTuple):
    """A coronagraph's performance, as arrays with one value for each separation.

    The rows of a whole design run from its inner to its outer working angle.
    """

    separation_lod: Floats
    """The separation from the star, in λ/D."""
    contrast: Floats
    """The raw contrast C: starlight in the core, over that of an equally bright planet there."""
    core_throughput: Floats
    """τ: the fraction of a planet's light that lands in the core of its image."""
    core_area_lod2: Floats
    """Ω: the area of the core of a planet's image, in (λ/D)²."""
    occulter_transmission: Floats
    """τ_occ: the fraction of extended light, such as zodiacal light, that is transmitted."""
    contrast_stability: Floats
    """ΔC: the change in the speckles between target and reference star; NaN if not known."""

    @classmethod
    def assemble(
        cls,
        parts: Mapping[str, Curve | float],
        iwa: float | None,
        owa: float | None,
        angle_keys: tuple[str, str] = ("iwa_lod", "owa_lod"),
    ) -> "Coronagraph":
        """Put curves and constants on one set of rows, from the inner to the outer working angle.

        `parts` is keyed by the names of this class's fields. `iwa` and `owa` are in λ/D. Where one
        is None, it is the first or last row with at least half of the peak throughput. Errors name
        the two angles by their `angle_keys`.
        """
        iwa_key, owa_key = angle_keys
        if curves := [part for part in parts.values() if isinstance(part, Curve)]:
            rows = shared_rows(curves)
            throughput = cls.on_rows(parts, rows).core_throughput
            usable = rows[throughput >= throughput.max() / 2]
            iwa, owa = iwa or usable[0], owa or usable[-1]
            for key, angle in ((iwa_key, iwa), (owa_key, owa)):
                if not rows[0] * (1 - 1e-9) <= angle <= rows[-1] * (1 + 1e-9):
                    raise InputError(
                        f"{key}: {angle:g} λ/D is outside the data, which run from "
                        f"{rows[0]:.6g} to {rows[-1]:.6g} λ/D"
                    )
        elif iwa is None or owa is None:
            raise InputError(
                "a coronagraph of constants needs iwa_lod and owa_lod, or iwa_mas and owa_mas"
            )
        else:
            rows = np.empty(0)
        if iwa * (1 + 1e-6) >= owa:
            raise InputError(f"{iwa_key} ({iwa:g} λ/D) must be less than {owa_key} ({owa:g} λ/D)")
        # Rows that differ from a working angle only by rounding are dropped.
        between = rows[(rows > iwa * (1 + 1e-9)) & (rows < owa * (1 - 1e-9))]
        coronagraph = cls.on_rows(parts, np.concatenate([[iwa], between, [owa]]))
        if (dark_separations := coronagraph.separation_lod[coronagraph.core_throughput <= 0]).size:
            raise InputError(
                f"the core throughput is zero at {dark_separations[0]:g} λ/D. "
                f"Set {iwa_key} and {owa_key} to leave that out."
            )
        return coronagraph

    @classmethod
    def on_rows(cls, parts: Mapping[str, Curve | float], rows: Floats) -> "Coronagraph":
        """Interpolate curves, and repeat constants, at the separations `rows` in λ/D.

        `parts` is keyed by the names of this class's fields. A field that it lacks is NaN.
        """
        columns = (
            np.interp(rows, *part) if isinstance(part, Curve) else np.full(rows.size, part)
            for part in (parts.get(name, np.nan) for name in cls._fields[1:])
        )
        return cls(rows, *columns)

    def at(self, separation_lod: float | Floats) -> "Coronagraph":
        """Return the performance interpolated at one or more separations in λ/D."""
        rows = np.atleast_1d(separation_lod)
        return Coronagraph(*(np.interp(rows, self.separation_lod, column) for column in self))

    def with_close_rows(self) -> "Coronagraph":
        """Return the same curves on rows at most 4% apart, for limits that bend between rows."""
        rows = self.separation_lod
        pieces = np.ceil(np.diff(np.log(rows)) / _MAX_LOG_ROW_GAP).astype(int)
        # Split each gap evenly in ln separation. A gap's end is the start of the next.
        between = (
            np.geomspace(rows[row], rows[row + 1], count + 1)[:-1]
            if count > 1
            else rows[row : row + count]
            for row, count in enumerate(pieces)
        )
        return self if pieces.max() <= 1 else self.at(np.concatenate([*between, rows[-1:]]))

    def stretched(self, factor: float) -> "Coronagraph":
        """Return the same performance at separations that are `factor` times as many λ/D."""
        return self._replace(separation_lod=factor * self.separation_lod)

    def degraded(self, factor: float, floor: float) -> "Coronagraph":
        """Return the design with its contrast multiplied by `factor`, and no less than `floor`.

        Rows are added where the contrast crosses the floor, so that the corners are kept.
        """
        # Find the row before each crossing, and how far towards the next row the crossing is.
        excess = factor * self.contrast - floor
        before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
        fraction = excess[before] / (excess[before] - excess[before + 1])
        # A crossing that almost coincides with a row needs no row of its own.
        is_apart = (fraction > 1e-3) & (fraction < 1 - 1e-3)
        crossings = self.separation_lod[before] + fraction * np.diff(self.separation_lod)[before]
        rows = (
            self.at(np.union1d(self.separation_lod, crossings[is_apart])) if before.size else self
        )
        return rows._replace(contrast=np.maximum(factor * rows.contrast, floor))

    @property
    def middle(self) -> float:
        """The separation midway between the inner and outer working angles, in λ/D."""
        return float(self.separation_lod[0] + self.separation_lod[-1]) / 2

    @property
    def unstable_contrast(self) -> Floats:
        """The contrast that a reference cannot subtract: ΔC if known, or else the raw contrast."""
        return np.where(np.isnan(self.contrast_stability), self.contrast, self.contrast_stability)

    @property
    def best(self) -> float:
        """The separation in λ/D of the least unstable contrast. Ties go to the most throughput."""
        order = np.lexsort((-self.core_throughput, self.unstable_contrast))
        return float(self.separation_lod[order[0]])


class ResolvedContrast(NamedTuple):
    """A coronagraph's raw contrast for stars of several angular diameters θ.

    Between the tabulated diameters, the contrast is linear in θ².
    """

    diameters_lod: Floats
    """The tabulated stellar diameters in λ/D, rising."""
    curves: tuple[Curve, ...]
    """The contrast against separation, for each of the diameters."""
    factor: float = 1.0
    """The key `contrast_factor`, which multiplies the contrast."""
    floor: float = 0.0
    """The key `contrast_floor`: the least contrast, after the factor is applied."""

    def at(self, diameter_lod: Floats, separation_lod: Floats) -> Floats:
        """Return the contrast as (star, separation), for stars of diameters `diameter_lod`.

        A star wider than the greatest tabulated diameter gets the contrast of that diameter.
        """
        squared_diameters = self.diameters_lod**2
        # Interpolating a unit vector gives one tabulated curve's weight for every star.
        weights = [
            np.interp(diameter_lod**2, squared_diameters, unit_vector)
            for unit_vector in np.eye(squared_diameters.size)
        ]
        contrasts = [np.interp(separation_lod, *curve) for curve in self.curves]
        return np.maximum(self.factor * np.transpose(weights) @ contrasts, self.floor)

    def stretched(self, factor: float) -> "ResolvedContrast":
        """Return the same contrasts at diameters and separations of `factor` times as many λ/D."""
        curves = tuple(Curve(factor * curve.separation, curve.values) for curve in self.curves)
        return self._replace(diameters_lod=factor * self.diameters_lod, curves=curves)


def shared_rows(curves: list[Curve]) -> Floats:
    """Return the separations of all the curves, within the range that every curve covers."""
    rows = np.unique(np.concatenate([curve.separation for curve in curves]))
    rows = rows[rows >= max(curve.separation[0] for curve in curves)]
    rows = rows[rows <= min(curve.separation[-1] for curve in curves)]
    if rows.size < 2:
        raise InputError("its curves have no range of separation in common")
    return rows


def lod_arcsec(wavelength_nm: float, diameter_m: float) -> float:
    """Return the angle λ/D in arcseconds, for a telescope of diameter `diameter_m`."""
    return wavelength_nm * 1e-9 / diameter_m * ARCSEC_PER_RADIAN
