"""A finished survey: its stars, and the limits that each look at them reached."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.coronagraph import STEP, Curve
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats, Singles
from depthsearch.surveys import sky_geometry
from depthsearch.surveys.evolution import Evolution

FULL_FIELD = (0.0, 360.0)


class Image(NamedTuple):
    """A map of limits. It is read each time that it is needed, so that few are ever in memory."""

    read: Callable[[], Singles]
    """Gives NaN where there are no data."""
    pixel_arcsec: float
    centre: tuple[float, float]
    north_deg: float

    def pieces(self) -> Iterator[Curve]:
        """The median of each ring, in the stretches that have data."""
        medians = sky_geometry.ring_medians(self.read(), self.centre)
        known = np.flatnonzero(np.isfinite(medians))
        for rings in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            rings = rings[1:] if rings[0] == 0 and rings.size > 2 else rings
            pixels = np.maximum(rings, 0.25) if rings.size > 1 else rings + np.array([0.1, 0.4])
            yield Curve(pixels * self.pixel_arcsec, np.broadcast_to(medians[rings], pixels.shape))


class Look(NamedTuple):
    """One star's limits at one time, in one filter: flux ratios, or else Jupiter masses."""

    limits: list[Curve] | Image
    """Pieces against arcseconds, of which the least holds; or a map."""
    band: int = 0
    years: float = 0.0
    """Since the star's first look. It is 0 for all if planets are not to move."""


class SkyLimit:
    """A look, in a form that gives the limit at any place."""

    def __init__(self, look: Look, field_deg: tuple[float, float]) -> None:
        limits, self.look, self._field = look.limits, look, field_deg
        self._table: sky_geometry.Pixels | sky_geometry.Rings
        if isinstance(limits, Image):
            self._table = sky_geometry.Pixels(limits.read(), *limits[1:])
        else:
            self._table = sky_geometry.Rings(limits)
        self.inner, self.outer = self._table.inner, self._table.outer

    def at(self, north: Singles, east: Singles) -> Singles:
        limit = self._table.at(north, east)
        if sky_geometry.field_share(self._field) < 1:
            limit[~sky_geometry.is_in_field(north, east, self._field)] = np.inf
        return limit


@dataclass(frozen=True)
class FinishedSurvey:
    stars: Stars
    looks: list[list[Look]]
    """For each star; or one list for them all."""
    is_in_mass: bool = False
    field_deg: tuple[float, float] = FULL_FIELD
    models: tuple[Evolution, ...] = ()
    """For each filter, if contrasts of young planets are to become masses."""
    extinction: Floats | None = None
    """The magnitudes by which dust dims each star's planets."""

    def looks_at(self, star: int) -> list[Look]:
        return self.looks[star if len(self.looks) > 1 else 0]

    @property
    def bands(self) -> int:
        return max(len(self.models), 1)

    def has_map(self, star: int) -> bool:
        return any(isinstance(look.limits, Image) for look in self.looks_at(star))

    def is_uneven(self, star: int) -> bool:
        """Whether its limits change round a ring."""
        return self.has_map(star) or sky_geometry.field_share(self.field_deg) < 1

    def is_sampled(self, star: int) -> bool:
        """Whether it matters where on a ring a planet is: between epochs, or about a known node."""
        has_node = bool(np.isfinite(self.stars.node[star]))
        return (self.is_uneven(star) and has_node) or any(
            look.years for look in self.looks_at(star)
        )

    @cached_property
    def needs_sky(self) -> Bools:
        """The stars whose depth does not follow from one curve, one distance and a range of age."""
        stars = self.stars
        uneven = [self.has_map(star) or self.is_sampled(star) for star in range(len(stars))]
        is_known_better = np.isfinite(stars.inclination) | (stars.age_error > 0)
        return (
            np.array(uneven, bool) | is_known_better | (stars.distance_error > 0) | (self.bands > 1)
        )

    @cached_property
    def curves(self) -> tuple[Floats, Floats]:
        """Separations, shared or by star, and the deepest limits there as (filter, star, row).

        NaN marks a gap, in which nothing is detected, and fills the end of a shorter curve.
        """
        own = list(map(self._curves_of, self.looks))
        if len(own) == 1:
            return own[0][0], np.repeat(own[0][1][:, None], len(self.stars), axis=1)
        rows = max((angles.size for angles, _ in own), default=2)
        separation = np.full((len(self.stars), rows), np.nan)
        limit = np.full((self.bands, *separation.shape), np.nan)
        for star, (angles, values) in enumerate(own):
            separation[star, : angles.size], limit[:, star, : angles.size] = angles, values
        return separation, limit

    def _curves_of(self, looks: list[Look]) -> tuple[Floats, Floats]:
        pieces: dict[int, list[Curve]] = {}
        for limits, band, _ in looks:
            pieces.setdefault(band, []).extend(
                limits.pieces() if isinstance(limits, Image) else limits
            )
        by_band = {band: deepest(each) for band, each in pieces.items()}
        if self.bands == 1:
            return by_band[0].separation, by_band[0].values[None]
        rows = np.unique(np.concatenate([curve.separation for curve in by_band.values()]))
        values = np.full((self.bands, rows.size), np.nan)
        for band, curve in by_band.items():
            values[band] = np.interp(rows, *curve, left=np.nan, right=np.nan)
        return rows, values


def deepest(pieces: list[Curve]) -> Curve:
    """The least of some curves at each separation. Where none has data, a row of NaN stands."""
    if len(pieces) == 1:
        return pieces[0]

    def each(rows: Floats) -> Floats:
        return np.array([np.interp(rows, *piece, left=np.inf, right=np.inf) for piece in pieces])

    ends = np.array([piece.separation[[0, -1]] for piece in pieces])
    beyond = (ends * [1 - STEP, 1 + STEP]).clip(ends.min(), ends.max())
    rows = np.unique(np.concatenate([beyond.ravel(), *(piece.separation for piece in pieces)]))
    values = each(rows)
    best, at = values.argmin(axis=0), np.arange(rows.size - 1)
    with np.errstate(invalid="ignore"):  # where the best curve changes, find the crossing
        before, after = (values[best[1:], at + i] - values[best[:-1], at + i] for i in (0, 1))
        share = before / (before - after)
    crosses = (share > STEP) & (share < 1 - STEP)
    rows = np.union1d(rows, (rows[:-1] + share * np.diff(rows))[crosses])
    least = each(rows).min(axis=0)
    least[np.isinf(least)] = np.nan
    # Break it where a deeper curve starts or ends. Otherwise a shallow curve beside a deep one
    # would raise the mean limit, and two epochs would find less than one.
    is_edge = np.diff(rows) < 1.5 * STEP * rows[1:]
    jumps = np.flatnonzero(is_edge & (np.abs(np.diff(np.log(least))) > 0.01)) + 1
    middles = (rows[jumps - 1] + rows[jumps]) / 2
    return Curve(np.insert(rows, jumps, middles), np.insert(least, jumps, np.nan))
