"""`method: published`: the seven rules by which the authors' code made the paper's table.

The rules are those of dgarrett622/DoS at commit 74af865, running on EXOSIMS at commit 60ea82fe, and
are numbered as in docs/paper.md. Rule 1, on the star catalogue, is in `study.py`. Depth maps are
the ordinary ones, so only target selection and the convolution are here.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.convolution import detections
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.instruments.photometry import CountRates
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.results import DepthMap, Detections, Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import choose_target_list
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import join_notes, remark
from depthsearch.numerics.units import Bools, Floats

_THROUGHPUT_OVER_PEAK = 7.42
"""The core throughput τ over the peak intensity. A table without intensity I gets I = Cτ/7.42."""
_PIXEL_ARCSEC, _PIXELS_IN_CORE = 0.0206265, 4.83
"""A detector pixel's width, at this `core_pixels`. Its area scales inversely with that key."""
_TABLE_PIXEL_LOD = 0.3
"""The width of a pixel in the coronagraph's tables, in λ/D."""
_FIRST_CUT_DAYS = 50
"""Rule 4: stars that need this many days or more, even without dust, are dropped."""
METRIC_RADIUS_EARTH = 2.79
"""Rule 5: the radius of the planet for which c_k is computed, in Earth radii."""
_METRIC_INSIDE_ARCSEC = 0.3
"""Rule 5: the C_min of c_k is the faintest limit inside this separation."""
_LIMIT_ANGLES = 50
"""Rule 6: the number of separations at which a star's limit is computed."""

# Rule 7: the rates of mulders2015, by spectral type and radius bin. Each period bin's percentage is
# multiplied by Δlog₁₀P·Δlog₁₀R, in place of 0.01, and the bins are summed over period.
_WEIGHTED_RATES = {
    "F": [0.3912, 0.3753, 0.4619, 0.2728, 0.1092, 0.0975, 0.0793, 0.0526, 0.0419],
    "G": [0.8671, 0.5411, 0.7320, 0.4907, 0.1988, 0.1605, 0.0951, 0.0593, 0.0320],
    "K": [0.9670, 0.9466, 1.0723, 0.4207, 0.1438, 0.1097, 0.1335, 0.0399, 0.0092],
}
WEIGHTS_NOTE = remark(
    "published_weights",
    "With method: published, total detections are weighted by each bin's area, as in the authors' "
    "code, and so change with the grid. For science use the converged detections: depth × planets "
    "per star, for the same targets.",
    is_prominent=True,
)


@dataclass(frozen=True)
class PublishedInstrument:
    """An instrument with the count rates of EXOSIMS in 2016 (rule 2)."""

    ordinary: Instrument
    """The same instrument under the corrected method, which supplies every other property."""
    intensity: Curve
    """The fraction of the starlight that falls in one of the table's pixels, against λ/D."""
    lod_arcsec: float
    """λ/D in the table's own arcseconds, which these rules use whatever the telescope's size."""
    dark_hole_ends_lod: float
    """The separation in λ/D of the table's third row from the end, where the dark hole ends."""

    @classmethod
    def of(
        cls, ordinary: Instrument, parts: dict[str, Curve | float], table_lod_arcsec: float | None
    ) -> "PublishedInstrument":
        """Make the published form of an instrument.

        ``parts`` holds the coronagraph's curves or constants by name, as tabulated.
        ``table_lod_arcsec`` is the λ/D of the table's own telescope, or None if it gives none.
        """
        rows, contrast, intensity = ordinary.coronagraph, parts["contrast"], parts.get("intensity")
        if not isinstance(intensity, Curve):
            implied = rows.contrast * rows.core_throughput / _THROUGHPUT_OVER_PEAK
            intensity = Curve(rows.separation_lod, implied)
        # The slice gives the first row if the table has fewer than three.
        dark_hole_end = contrast.separation[-3:][0] if isinstance(contrast, Curve) else np.inf
        return cls(ordinary, intensity, table_lod_arcsec or ordinary.lod_arcsec, dark_hole_end)

    def goal(self, survey: Survey) -> tuple[float, float]:
        """Return the separation in λ/D and the flux ratio for which stars' times are computed.

        By rule 3, `contrast_case: best` leaves out the table's last two rows.
        """
        rows = self.ordinary.reference
        if survey.contrast_case == "best":
            rows = rows.at(np.minimum(rows.separation_lod, self.dark_hole_ends_lod))
        return replace(self.ordinary, reference=rows).goal(survey)

    def rates(self, stars: Stars, separation_lod: Floats) -> CountRates:
        """Return the counts per second in a planet's core, as (star, separation in λ/D).

        The planet's own shot noise is left out, as in the authors' code.
        """
        ordinary, rows = self.ordinary, self.ordinary.coronagraph.at(separation_lod)
        pixel_arcsec = _PIXEL_ARCSEC * np.sqrt(_PIXELS_IN_CORE / ordinary.core_pixels)
        core_arcsec2 = rows.core_area_lod2 * self.lod_arcsec**2
        pixels = core_arcsec2 / pixel_arcsec**2
        # From the table's pixels to the detector's. EXOSIMS takes the ratio of widths, not areas.
        resampling = pixel_arcsec / (_TABLE_PIXEL_LOD * ordinary.lod_arcsec)

        starlight = ordinary.starlight(stars)
        speckle = starlight * np.interp(separation_lod, *self.intensity) * pixels * resampling
        if ordinary.resolved:  # the contrast depends on each star's angular diameter
            contrast = ordinary.resolved.at(ordinary.stellar_diameter_lod(stars), separation_lod)
            speckle = speckle * contrast / rows.contrast
        # Zodiacal light passes the occulter, but exozodiacal light passes the core throughput.
        sky = 10 ** (-0.4 * ordinary.zodi_mag_arcsec2) * rows.occulter_transmission
        sky += (
            ordinary.exozodis * 10 ** (-0.4 * ordinary.exozodi_mag_arcsec2) * rows.core_throughput
        )
        sky *= ordinary.zero_point * core_arcsec2
        detector = pixels * ordinary.pixel_variance(ordinary.plain_detector)
        variance = ordinary.excess_noise_factor**2 * (speckle + sky) + detector
        star = starlight * rows.core_throughput
        if ordinary.noise_floor:
            floor = star * ordinary.noise_floor
        else:
            floor = speckle / ordinary.post_processing
        return CountRates(star, variance, floor, excess_variance=0)

    def integration_days(self, stars: Stars, separation_lod: float, flux_ratio: float) -> Floats:
        """Return the days that each star needs to detect a flux ratio at a separation in λ/D.

        The time is infinite where the flux ratio is under the speckle floor.
        """
        rates = self.rates(stars, np.array([separation_lod]))
        return rates.integration_days(flux_ratio, self.ordinary.snr)[:, 0]

    def passes_first_cut(self, stars: Stars, flux_ratio: float) -> Bools:
        """Return a mask of the stars that reach a flux ratio in under 50 days (rule 4).

        The time is for the middle of the working angles, without zodiacal or exozodiacal light.
        """
        dustless = replace(
            self, ordinary=replace(self.ordinary, zodi_mag_arcsec2=np.inf, exozodis=0)
        )
        days = dustless.integration_days(stars, self.ordinary.coronagraph.middle, flux_ratio)
        # Under the speckle floor, the authors' code gives a negative time, and so the star passes.
        return (days < _FIRST_CUT_DAYS) | np.isinf(days)

    def limits(self, stars: Stars, days: Floats) -> Curves:
        """Return the faintest flux ratio that each star reaches in its integration time ``days``.

        The separations are evenly spaced between the working angles (rule 6).
        """
        tabulated_lod = self.ordinary.coronagraph.separation_lod
        separation_lod = np.linspace(tabulated_lod[0], tabulated_lod[-1], _LIMIT_ANGLES)
        limit = self.rates(stars, separation_lod).limit(days[:, None], self.ordinary.snr)
        return Curves(stars.distance, separation_lod * self.lod_arcsec, limit)


class PublishedSetup(NamedTuple):
    """The instrument and the stars from which the published rules select targets."""

    instrument: PublishedInstrument
    stars: Stars
    """The scenario's stars that have every catalogue column that rule 1 needs."""
    every_star: Stars
    """Such stars of any type, in the catalogue's own order. Rule 5 uses the first of them."""


def select_targets(setup: PublishedSetup, survey: Survey, planet: TypicalPlanet) -> Selection:
    """Choose the targets with the greatest total c_k within the time budget, by rules 2 to 6."""
    instrument, stars, every_star = setup
    goal_lod, goal_flux_ratio = instrument.goal(survey)
    days = instrument.integration_days(stars, goal_lod, goal_flux_ratio)
    passes_cut = instrument.passes_first_cut(stars, goal_flux_ratio)
    is_candidate = passes_cut & (days < survey.max_days_per_target)
    curves = instrument.limits(stars.take(is_candidate), days[is_candidate])

    # Rule 5: the limit of the catalogue's first star to pass the cut is the C_min of every c_k.
    passing_rows = np.flatnonzero(instrument.passes_first_cut(every_star, goal_flux_ratio))
    reference = every_star.take(passing_rows[:1])
    reference = reference if len(reference) else stars.take(is_candidate)
    reference_days = instrument.integration_days(reference, goal_lod, goal_flux_ratio)
    reference_limit = instrument.limits(reference, reference_days).limit
    is_inside = curves.separation <= max(_METRIC_INSIDE_ARCSEC, curves.separation[0])
    c_min = reference_limit[:1, is_inside].min(initial=np.inf)
    planet = replace(planet, radius_earth=METRIC_RADIUS_EARTH)
    metrics = planet.metrics(stars.take(is_candidate), curves.separation, c_min)
    return choose_target_list(stars, days, is_candidate, curves, metrics, survey)


def weighted_occurrence(occurrence: Occurrence) -> Occurrence:
    """Return the authors' occurrence rates, multiplied by each bin's area ΔR·Δa (rule 7).

    The area is in Earth radii times AU. These rates have no errors.
    """
    by_type = {
        spectral_type: replace(
            rates,
            rate=occurrence.factor * np.array(_WEIGHTED_RATES[spectral_type]),
            error=np.full_like(rates.error, np.nan),
            by_size=rates.by_size * occurrence.grid.size.widths,
            by_sma=rates.by_sma * occurrence.grid.sma.widths,
        )
        for spectral_type, rates in occurrence.by_type.items()
    }
    return replace(occurrence, by_type=by_type, size_law=None)


def convolve(depth_map: DepthMap, occurrence: Occurrence) -> Detections:
    """Return the detections with the authors' weights (rule 7).

    The total without those weights, which does not depend on the grid, is `converged_detections`.
    """
    weighted = detections.convolve(depth_map, weighted_occurrence(occurrence))
    converged = detections.convolve(depth_map, occurrence).total_detections
    notes = join_notes(weighted.notes, WEIGHTS_NOTE)
    return replace(weighted, converged_detections=converged, notes=notes)
