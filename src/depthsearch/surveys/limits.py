"""A finished survey: its stars, and the detection limits that each observation of them reached."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.coronagraph import STEP_WIDTH, Curve
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats, Singles
from depthsearch.surveys import sky_geometry
from depthsearch.surveys.evolution import Evolution

FULL_FIELD = (0.0, 360.0)
"""The range of position angle, in degrees, of a field that goes all the way round the star."""
_LEAST_JUMP = 0.01
"""The least change in ln(limit) at which a combined curve is broken, where a curve ends."""


class LimitMap(NamedTuple):
    """An image of limits. Its pixels are read whenever needed, so that few maps are in memory."""

    read: Callable[[], Singles]
    """Reads the limits, with axes (y, x). They are NaN where there are no data."""
    pixel_arcsec: float
    """The width of a pixel, in arcseconds."""
    centre: tuple[float, float]
    """The star's position (x, y), in pixels counted from 0."""
    north_deg: float
    """The direction of north, in degrees anticlockwise from +y."""

    def median_curves(self) -> Iterator[Curve]:
        """Yield the median limit against separation: a curve for each run of rings with data."""
        medians = sky_geometry.ring_medians(self.read(), self.centre)
        with_data = np.flatnonzero(np.isfinite(medians))
        for rings in np.split(with_data, np.flatnonzero(np.diff(with_data) > 1) + 1):
            # A curve needs two rows, at separations above 0. So drop or move the central pixel,
            # and give a lone ring two rows.
            rings = rings[1:] if rings[0] == 0 and rings.size > 2 else rings
            pixels = np.maximum(rings, 0.25) if rings.size > 1 else rings + np.array([0.1, 0.4])
            yield Curve(pixels * self.pixel_arcsec, np.broadcast_to(medians[rings], pixels.shape))


class Observation(NamedTuple):
    """One star's limits at one time and in one filter, as flux ratios or else Jupiter masses."""

    limits: list[Curve] | LimitMap
    """Curves against separation in arcseconds, of which the deepest holds; or a map."""
    band: int = 0
    """The index of the filter, among `FinishedSurvey.models`."""
    years: float = 0.0
    """The time since the star's first observation. It is always 0 if planets are not to move."""

    def as_curves(self) -> list[Curve]:
        """Return the limits as curves against separation. A map gives the medians of its rings."""
        if isinstance(self.limits, LimitMap):
            return list(self.limits.median_curves())
        return self.limits


class SkyLimit:
    """One observation's limits, in a form that can be looked up at any position on the sky."""

    def __init__(self, observation: Observation, field_deg: tuple[float, float]) -> None:
        """Prepare the limits. Nothing is seen outside the position angles ``field_deg``."""
        self.observation = observation
        """The observation whose limits these are."""
        self._field_deg = field_deg
        limits = observation.limits
        self._lookup: sky_geometry.MapLookup | sky_geometry.CurveLookup
        if isinstance(limits, LimitMap):
            self._lookup = sky_geometry.MapLookup(
                limits.read(), limits.pixel_arcsec, limits.centre, limits.north_deg
            )
        else:
            self._lookup = sky_geometry.CurveLookup(limits)
        self.inner = self._lookup.inner
        """A separation inside which there are no data, in arcseconds."""
        self.outer = self._lookup.outer
        """A separation outside which there are no data, in arcseconds."""

    def at(self, north: Singles, east: Singles) -> Singles:
        """Return the limit at offsets ``north`` and ``east`` of the star, which are in arcseconds.

        The limit is a flux ratio, or a mass in Jupiters if the observation's limits are masses. It
        is infinite where there are no data, and outside the field.
        """
        limit = self._lookup.at(north, east)
        if sky_geometry.field_share(self._field_deg) < 1:
            limit[~sky_geometry.is_in_field(north, east, self._field_deg)] = np.inf
        return limit


@dataclass(frozen=True)
class FinishedSurvey:
    """A survey that has been carried out: the stars observed, and the limits reached on each."""

    stars: Stars
    """The stars that were observed."""
    looks: list[list[Observation]]
    """The list of observations of each star; or a single list, which every star shares. In a
    proposal, the list of a star that is not a target is empty."""
    is_in_mass: bool = False
    """Whether the limits are in Jupiter masses, and not flux ratios."""
    field_deg: tuple[float, float] = FULL_FIELD
    """The position angles between which the limits hold, in degrees east of north."""
    models: tuple[Evolution, ...] = ()
    """The evolutionary model in each filter, if young planets' contrasts are to become masses."""
    extinction: Floats | None = None
    """The magnitudes by which dust dims each star's planets, or None if there is no dust."""

    def observations_of(self, star: int) -> list[Observation]:
        """Return the observations of the star with this index."""
        return self.looks[star if len(self.looks) > 1 else 0]

    @property
    def bands(self) -> int:
        """The number of filters that are told apart: one for each model, and at least one."""
        return max(len(self.models), 1)

    def has_map(self, star: int) -> bool:
        """Return whether any observation of the star with this index is a map."""
        return any(isinstance(visit.limits, LimitMap) for visit in self.observations_of(star))

    def is_uneven(self, star: int) -> bool:
        """Return whether a star's limits vary with position angle: in a map, or a partial field."""
        return self.has_map(star) or sky_geometry.field_share(self.field_deg) < 1

    def is_sampled(self, star: int) -> bool:
        """Return whether a star's depth needs sampled orbits, and not an average round each ring.

        That is so if planets move between epochs, or if the node of their orbits is known and the
        limits vary with position angle.
        """
        has_node = bool(np.isfinite(self.stars.node[star]))
        has_motion = any(visit.years for visit in self.observations_of(star))
        return (self.is_uneven(star) and has_node) or has_motion

    @cached_property
    def needs_sky(self) -> Bools:
        """A mask of the stars whose depth needs `sky_depth.StarOnSky`.

        The depth of the others follows from one curve, one distance and a range of age.
        """
        stars = self.stars
        needs_positions = np.array(
            [self.has_map(star) or self.is_sampled(star) for star in range(len(stars))], bool
        )
        has_errors = (stars.age_error > 0) | (stars.distance_error > 0)
        return needs_positions | np.isfinite(stars.inclination) | has_errors | (self.bands > 1)

    @cached_property
    def curves(self) -> tuple[Floats, Floats]:
        """Separations in arcseconds, and the deepest limits there with axes (filter, star, row).

        The separations have axes (star, row), or just (row,) if all stars share them. NaN marks a
        gap, in which nothing is detected, and fills the end of a shorter curve.

        The limits are flux ratios, or Jupiter masses if `is_in_mass`.
        """
        by_star = list(map(self._deepest_by_filter, self.looks))
        if len(by_star) == 1 and self.looks[0]:
            angles, values = by_star[0]
            return angles, np.repeat(values[:, None], len(self.stars), axis=1)
        rows = max((angles.size for angles, _ in by_star), default=2)
        separation = np.full((len(self.stars), rows), np.nan)
        limit = np.full((self.bands, *separation.shape), np.nan)
        for star, (angles, values) in enumerate(by_star):
            separation[star, : angles.size] = angles
            limit[:, star, : angles.size] = values
        return separation, limit

    def _deepest_by_filter(self, observations: list[Observation]) -> tuple[Floats, Floats]:
        """Combine one star's observations into separations, and limits with axes (filter, row).

        The separations are in arcseconds. A limit is NaN where its filter has no data.
        """
        if not observations:
            return np.full(2, np.nan), np.full((self.bands, 2), np.nan)
        pieces: dict[int, list[Curve]] = {}
        for observation in observations:
            pieces.setdefault(observation.band, []).extend(observation.as_curves())
        by_band = {band: deepest(curves) for band, curves in pieces.items()}
        if self.bands == 1:
            return by_band[0].separation, by_band[0].values[None]
        separation = np.unique(np.concatenate([curve.separation for curve in by_band.values()]))
        values = np.full((self.bands, separation.size), np.nan)
        for band, curve in by_band.items():
            values[band] = np.interp(separation, *curve, left=np.nan, right=np.nan)
        return separation, values


def deepest(pieces: list[Curve]) -> Curve:
    """Combine curves into one that has the least of their limits at each separation.

    A row of NaN marks a gap, where no curve has data, or a jump from one curve to another.
    """
    if len(pieces) == 1:
        return pieces[0]

    def limits_at(rows: Floats) -> Floats:
        """Return the limits with axes (curve, separation); infinite beyond a curve's ends."""
        return np.array([np.interp(rows, *piece, left=np.inf, right=np.inf) for piece in pieces])

    # Take every curve's rows, and one more just beyond each of its ends.
    ends = np.array([piece.separation[[0, -1]] for piece in pieces])
    beyond = (ends * [1 - STEP_WIDTH, 1 + STEP_WIDTH]).clip(ends.min(), ends.max())
    rows = np.unique(np.concatenate([beyond.ravel(), *(piece.separation for piece in pieces)]))

    # Where the deepest curve changes between two rows, add a row at the crossing.
    values = limits_at(rows)
    best = values.argmin(axis=0)
    left = np.arange(rows.size - 1)
    with np.errstate(invalid="ignore"):
        before, after = (values[best[1:], row] - values[best[:-1], row] for row in (left, left + 1))
        fraction = before / (before - after)
    crosses = (fraction > STEP_WIDTH) & (fraction < 1 - STEP_WIDTH)
    rows = np.union1d(rows, (rows[:-1] + fraction * np.diff(rows))[crosses])
    least = limits_at(rows).min(axis=0)
    least[np.isinf(least)] = np.nan

    # Break the result where a deeper curve starts or ends. Otherwise a shallow curve beside a deep
    # one would raise the mean limit, and two epochs would find less than one.
    is_edge = np.diff(rows) < 1.5 * STEP_WIDTH * rows[1:]
    jumps = np.flatnonzero(is_edge & (np.abs(np.diff(np.log(least))) > _LEAST_JUMP)) + 1
    middles = (rows[jumps - 1] + rows[jumps]) / 2
    return Curve(np.insert(rows, jumps, middles), np.insert(least, jumps, np.nan))
