"""Compiled loops that follow sampled planets round their orbits, and time or map them.

They compute what `SampledOrbits.after` and `TimeTables.days` do, without the temporary arrays. Each
step is a short loop over a batch of planets, which the processor runs on many planets at once. So
the logarithm and the cosine are polynomials here, since a call to the C library would prevent that.

Throughout, ``phase`` is the phase function Φ at equal steps of cos β from −1 to 1.
"""

import math
from typing import Any

import numpy as np

from depthsearch.missions.kernels import (
    Floats1,
    Floats2,
    Floats3,
    Ints1,
    Ints2,
    Levels3,
    Orbits,
    Real,
    Singles1,
    Singles2,
    Tables,
    Whole,
    compiled,
    helper,
)

single = np.float32  # Numba would promote a calculation with a plain number to double precision
_BATCH = 512
"""The planets that go through all the steps together, within the processor's cache."""
_ZERO, _HALF, _ONE, _TWO = map(single, (0, 0.5, 1, 2))
_INFINITY, _TWO_PI, _LN_2 = map(single, (math.inf, 2 * math.pi, math.log(2)))
_BITS_OF_ROOT_HALF = int(single(0.5**0.5).view(np.int32))
_MANTISSA_BITS = 23
_SINE_TERMS = tuple(single((-1) ** n / math.factorial(2 * n + 1)) for n in reversed(range(6)))
"""The Taylor series of sin(x)/x in x², highest power first. It is good to 1e-7 up to π/2."""
_KEPLER_STEPS = 8
"""The steps of Newton's method for Kepler's equation."""
_REFINEMENTS = 4
"""How many times the search for the best point of an orbit halves its step."""


@helper
def _log(x: Any) -> Any:
    """Return ln x for a positive single, as n·ln 2 + ln m, where m is between √½ and √2."""
    bits = single(x).view(np.int32)
    power = np.int32(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    mantissa = np.int32(bits - (power << _MANTISSA_BITS)).view(single)
    z = (mantissa - _ONE) / (mantissa + _ONE)  # ln m is 2·artanh(z)
    z2 = z * z
    series = _ONE + z2 * (single(1 / 3) + z2 * (single(1 / 5) + z2 * single(1 / 7)))
    return single(np.int32(power)) * _LN_2 + _TWO * z * series


@helper
def _cos(turns: Any) -> Any:
    """Return the cosine of an angle that is given in turns."""
    x = _TWO_PI * (single(0.25) - abs(turns - np.rint(turns)))  # cos θ = sin(π/2 − |θ|)
    a, b, c, d, e, f = _SINE_TERMS
    x2 = x * x
    return x * (f + x2 * (e + x2 * (d + x2 * (c + x2 * (b + x2 * a)))))


@helper
def _sin(turns: Any) -> Any:
    """Return the sine of an angle that is given in turns."""
    return _cos(turns - single(0.25))


@helper
def _scratch() -> Any:
    """Return an array for one batch. Rows of a shared array would stop loops being vectorised."""
    return np.zeros(_BATCH, single)


@helper
def _batch_of(orbits: Any, first: int, last: int) -> Any:
    """Return the orbits from index ``first`` up to, but without, ``last``."""
    tilt, start, eccentricity, periapsis = orbits
    return tilt[first:last], start[first:last], eccentricity[first:last], periapsis[first:last]


@helper
def _anomalies_after(orbits: Any, per_day: Any, days: Any, anomaly: Any, scratch: Any) -> None:
    """Fill ``anomaly`` with each planet's eccentric anomaly, in turns, some ``days`` after day 0.

    ``per_day`` is each planet's number of orbits in a day.
    """
    _, start, eccentricity, _ = orbits
    for planet in range(start.size):
        turns = days * per_day[planet]
        anomaly[planet] = start[planet] * (_ONE / _TWO_PI) + (turns - np.floor(turns))
    if not eccentricity.size:
        return
    mean = scratch
    for planet in range(start.size):
        mean[planet] = anomaly[planet]
        # Danby's starting value.
        lead = single(0.85 / (2 * math.pi)) * eccentricity[planet]
        anomaly[planet] += lead if _sin(mean[planet]) >= 0 else -lead
    for _ in range(_KEPLER_STEPS):
        for planet in range(start.size):
            e, guess = eccentricity[planet], anomaly[planet]
            error = guess - e * (_ONE / _TWO_PI) * _sin(guess) - mean[planet]
            anomaly[planet] = guess - error / (_ONE - e * _cos(guess))


@helper
def _view(
    orbits: Any, anomaly: Any, phase: Any, log_separation: Any, brightness: Any, index: Any
) -> None:
    """Fill in ln(s/a) and Φ/(r/a)² for planets at eccentric anomalies that are given in turns.

    s is the projected separation, r the distance from the star, and a the semi-major axis.
    ``index`` is scratch space.
    """
    sin_inclination, _, eccentricity, periapsis = orbits
    half_steps = single(0.5 * (phase.size - 1))
    if eccentricity.size:
        for planet in range(sin_inclination.size):
            e, cosine = eccentricity[planet], _cos(anomaly[planet])
            x, y = cosine - e, np.sqrt(_ONE - e * e) * _sin(anomaly[planet])
            distance = _ONE - e * cosine
            far_side = periapsis[planet] * (_ONE / _TWO_PI)
            along_far = (x * _cos(far_side) + y * _sin(far_side)) / distance
            cos_phase = min(max(along_far, -_ONE), _ONE) * sin_inclination[planet]
            sine_squared = max(_ONE - cos_phase * cos_phase, single(1e-12))
            log_separation[planet] = _HALF * _log(sine_squared * distance * distance)
            brightness[planet] = _ONE / (distance * distance)
            index[planet] = np.int32((cos_phase + _ONE) * half_steps + _HALF)
        for planet in range(sin_inclination.size):
            brightness[planet] *= phase[index[planet]]
    else:
        for planet in range(sin_inclination.size):
            cos_phase = _cos(anomaly[planet]) * sin_inclination[planet]
            log_separation[planet] = _HALF * _log(max(_ONE - cos_phase * cos_phase, single(1e-12)))
            index[planet] = np.int32((cos_phase + _ONE) * half_steps + _HALF)
        for planet in range(sin_inclination.size):
            brightness[planet] = phase[index[planet]]


@helper
def _find_cells(
    log_separation: Any, log_angle: Any, log_inner: Any, per_log: Any, size: int, cell: Any
) -> None:
    """Fill ``cell`` with each planet's cell of separation, as `AngleCells.find` numbers them."""
    beyond = single(size + 1)
    for planet in range(log_angle.size):
        position = (log_separation[planet] + (log_angle[planet] - log_inner)) * per_log + _ONE
        cell[planet] = np.int32(min(position if position > 0 else _ZERO, beyond))


@helper
def _time(
    tables: Any,
    row: int,
    log_angle: Any,
    flux: Any,
    log_separation: Any,
    brightness: Any,
    days: Any,
    cell: Any,
) -> None:
    """Fill ``days`` with the integration that detects each planet of one star, as it now looks.

    ``row`` is the star's row in the time ``tables``. ``cell`` is scratch space.
    """
    log_inner, per_log, variance, shot, floor_squared = tables
    _find_cells(log_separation, log_angle, log_inner[row], per_log[row], shot.shape[1] - 2, cell)
    own_variance, own_shot, own_floor = variance[row], shot[row], floor_squared[row]
    for planet in range(log_angle.size):
        at, ratio = cell[planet], brightness[planet] * flux[planet]
        margin = max(ratio * ratio - own_floor[at], _ZERO)
        days[planet] = (own_variance[at] + own_shot[at] * ratio) / margin


@compiled
def least_days(
    orbits: Orbits,
    row: Ints1,
    log_angle: Singles1,
    flux: Singles1,
    tables: Tables,
    phase: Singles1,
    coarse_turns: Singles1,
) -> Any:
    """Return each planet's integration time, in days, at the best point of its orbit.

    ``row``, ``log_angle`` and ``flux`` are as in `PlacedPlanets`. The search tries the evenly
    spaced eccentric anomalies ``coarse_turns``, and then halves its step round the best of them.
    """
    all_least = np.full(row.size, _INFINITY)
    anomaly, log_separation, brightness = _scratch(), _scratch(), _scratch()
    days, best, centre = _scratch(), _scratch(), _scratch()
    index = np.empty(_BATCH, np.uint32)
    first = 0
    while first < row.size:
        last = first + 1  # a batch holds the planets of only one star
        while last < min(first + _BATCH, row.size) and row[last] == row[first]:
            last += 1
        batch, least = _batch_of(orbits, first, last), all_least[first:last]
        angles, fluxes = log_angle[first:last], flux[first:last]
        step = coarse_turns[1]
        best[:] = 0
        for trial in range(coarse_turns.size + 2 * _REFINEMENTS):
            if trial < coarse_turns.size:
                anomaly[:] = coarse_turns[trial]
            else:
                # Try half a step below the best point so far, and then half a step above it.
                is_below = (trial - coarse_turns.size) % 2 == 0
                step = -abs(step) * _HALF if is_below else -step
                for planet in range(least.size if is_below else 0):
                    centre[planet] = best[planet]
                for planet in range(least.size):
                    anomaly[planet] = centre[planet] + step
            _view(batch, anomaly, phase, log_separation, brightness, index)
            _time(tables, row[first], angles, fluxes, log_separation, brightness, days, index)
            for planet in range(least.size):
                now, before, tried, kept = (
                    days[planet],
                    least[planet],
                    anomaly[planet],
                    best[planet],
                )
                best[planet] = tried if now < before else kept
                least[planet] = min(now, before)
        first = last
    return all_least


@compiled
def find_levels(
    log_separation: Singles2,
    brightness: Singles2,
    stars: Ints1,
    log_angle: Singles2,
    flux: Singles2,
    tables: Tables,
    longest: Real,
    never: Whole,
    level: Levels3,
) -> None:
    """Fill ``level``, as (star, date, planet), as `Rules.level_of` would, for some ``stars``.

    ``log_separation`` and ``brightness`` are the view that those stars share, as (date, planet).
    ``log_angle`` and ``flux`` are (star, planet). ``longest`` is the integration of the highest
    level in days, and ``never`` is the level above it.
    """
    planets = log_angle.shape[1]
    days = np.empty(planets, single)
    cell = np.empty(planets, np.uint32)
    per_longest = single(1 / longest)
    for star in stars:
        for date in range(len(brightness)):
            _time(
                tables,
                star,
                log_angle[star],
                flux[star],
                log_separation[date],
                brightness[date],
                days,
                cell,
            )
            on_date = level[star, date]
            for planet in range(planets):
                # Four levels double the time. So the level follows from the fourth power's binary
                # exponent, rounded up, which can be read from its bits.
                fraction = min(days[planet] * per_longest, _TWO)
                squared = max(fraction * fraction, single(2.0**-40))
                bits = single(squared * squared).view(np.int32)
                exponent = np.int32(bits + (1 << _MANTISSA_BITS) - 1) >> _MANTISSA_BITS
                on_date[planet] = min(
                    max(np.int32(exponent - 128 + never), np.int32(0)), np.int32(never)
                )


@compiled
def least_stretches(
    orbits: Orbits,
    per_day: Singles2,
    rows: Ints1,
    log_angle: Singles2,
    flux: Singles2,
    tables: Tables,
    phase: Singles1,
    visits: Ints2,
    visit_day: Floats1,
    visit_days: Floats1,
    longest: Floats1,
) -> Any:
    """Return the factors on a plan's times at which planets are detected once, twice and thrice.

    The result has the axes (3, star, planet), and is infinite where that never happens. Each star
    has its own planets, whose ``orbits`` follow one another. ``per_day`` is their orbits in a day,
    and like ``log_angle`` and ``flux`` is (star, planet). ``rows`` gives each star's row in the
    tables, and ``visits`` its first and last-plus-one visit, as (star, 2). Each visit has a date
    ``visit_day``, an integration ``visit_days``, and a ``longest`` to which that may be stretched.
    """
    stars, planets = log_angle.shape
    least = np.full((3, stars, planets), _INFINITY)
    anomaly, log_separation, brightness, days = _scratch(), _scratch(), _scratch(), _scratch()
    index = np.empty(_BATCH, np.uint32)
    for star in range(stars):
        for first in range(0, planets, _BATCH):
            last = min(first + _BATCH, planets)
            batch = _batch_of(orbits, star * planets + first, star * planets + last)
            angles, fluxes = log_angle[star, first:last], flux[star, first:last]
            once, twice, thrice = (
                least[0, star, first:last],
                least[1, star, first:last],
                least[2, star, first:last],
            )
            for visit in range(visits[star, 0], visits[star, 1]):
                elapsed = single(visit_day[visit] - visit_day[visits[star, 0]])
                _anomalies_after(batch, per_day[star, first:last], elapsed, anomaly, days)
                _view(batch, anomaly, phase, log_separation, brightness, index)
                _time(tables, rows[star], angles, fluxes, log_separation, brightness, days, index)
                planned, most = single(visit_days[visit]), single(longest[visit])
                for planet in range(once.size):
                    stretch = days[planet] / planned if days[planet] <= most else _INFINITY
                    thrice[planet] = min(thrice[planet], max(twice[planet], stretch))
                    twice[planet] = min(twice[planet], max(once[planet], stretch))
                    once[planet] = min(once[planet], stretch)
    return least


@helper
def _sensitivities(angles: Any, limits: Any, cells: int) -> Any:
    """Return 1 / limit at the centre of each cell, as (visit, cell); 0 outside the working angles.

    ``limits`` are (visit, row), and linear between the ``angles`` of their rows.
    """
    below = np.empty(cells, np.uint32)
    fraction = np.empty(cells, single)
    ratio = (angles[-1] / angles[0]) ** (1 / cells)
    centre, row = angles[0] * math.sqrt(ratio), 0
    for cell in range(cells):
        while row < angles.size - 2 and angles[row + 1] < centre:
            row += 1
        below[cell], fraction[cell] = row, (centre - angles[row]) / (angles[row + 1] - angles[row])
        centre *= ratio
    table = np.zeros((len(limits), cells + 2), single)
    for visit in range(len(limits)):
        low, high, inside = limits[visit], limits[visit, 1:], table[visit, 1:]
        for cell in range(cells):
            at = below[cell]
            inside[cell] = _ONE / (low[at] + fraction[cell] * (high[at] - low[at]))
    return table


@compiled
def best_sightings(
    orbits: Orbits,
    sma: Singles1,
    first_orbit: Ints1,
    period_days: Floats1,
    arcsec_per_unit: Floats1,
    angles: Floats2,
    phase: Singles1,
    visits: Ints2,
    visit_day: Floats1,
    limits: Singles2,
    cells: Whole,
) -> Any:
    """Return the greatest Φ/(r/a)² over the detection limit that each orbit reaches in any visit.

    Each star's ``orbits`` and their ``sma`` start at its ``first_orbit``, which has one more entry
    for the end. ``period_days`` and ``arcsec_per_unit`` are for a star's orbit of unit ``sma``.
    ``visits`` and ``visit_day`` are as in `least_stretches`. ``limits`` are (visit, row), at the
    star's ``angles`` in arcseconds, which are (star, row) and may end in NaN. They are looked up in
    so many ``cells`` of separation.
    """
    all_best = np.zeros(sma.size, single)
    anomaly, log_separation, brightness = _scratch(), _scratch(), _scratch()
    log_angle, per_day = _scratch(), _scratch()
    index = np.empty(_BATCH, np.uint32)
    for star in range(period_days.size):
        first_visit, end_visit = visits[star]
        own_angles = angles[star][: np.sum(np.isfinite(angles[star]))]
        sensitivity = _sensitivities(own_angles, limits[first_visit:end_visit], cells)
        log_inner = single(math.log(own_angles[0]))
        per_log = single(cells / math.log(own_angles[-1] / own_angles[0]))
        period, unit_angle = single(period_days[star]), single(arcsec_per_unit[star])
        for first in range(first_orbit[star], first_orbit[star + 1], _BATCH):
            last = min(first + _BATCH, first_orbit[star + 1])
            batch, best, axes = (
                _batch_of(orbits, first, last),
                all_best[first:last],
                sma[first:last],
            )
            for orbit in range(axes.size):
                log_angle[orbit] = _log(axes[orbit] * unit_angle)
                per_day[orbit] = _ONE / (period * axes[orbit] * np.sqrt(axes[orbit]))
            for visit in range(first_visit, end_visit):
                elapsed = single(visit_day[visit] - visit_day[first_visit])
                _anomalies_after(batch, per_day, elapsed, anomaly, brightness)
                _view(batch, anomaly, phase, log_separation, brightness, index)
                _find_cells(
                    log_separation, log_angle[: axes.size], log_inner, per_log, cells, index
                )
                of_visit = sensitivity[visit - first_visit]
                for orbit in range(axes.size):
                    best[orbit] = max(best[orbit], of_visit[index[orbit]] * brightness[orbit])
    return all_best


@compiled
def add_detected(
    depth: Floats3,
    layer: Ints1,
    sma_bin: Ints1,
    weight: Floats1,
    first_orbit: Ints1,
    smallest: Singles1,
    edges: Floats1,
) -> None:
    """Add to a map the planets of each orbit that are larger than its ``smallest`` radius.

    ``depth`` has the axes (layer, sma, radius), and ``edges`` are those of its logarithmic bins of
    radius. The orbits come in groups, each with a ``layer``, an ``sma_bin``, a ``weight`` for each
    of its orbits, and a ``first_orbit``.
    """
    bins = edges.size - 1
    log_low, per_log = single(math.log(edges[0])), single(bins / math.log(edges[-1] / edges[0]))
    lowest, highest = single(edges[0]), single(edges[-1])
    radius = np.empty(smallest.size, single)
    radius_bin = np.empty(smallest.size, np.uint32)
    for orbit in range(smallest.size):
        radius[orbit] = max(smallest[orbit] if smallest[orbit] < highest else highest, lowest)
        position = max((_log(radius[orbit]) - log_low) * per_log, _ZERO)
        # An orbit with no planet on the grid goes to one more bin, which is not used.
        radius_bin[orbit] = (
            min(np.int32(position), np.int32(bins - 1)) if radius[orbit] < highest else bins
        )

    count, radius_sum = np.empty((2, bins + 1))
    for group in range(layer.size):
        count[:] = 0
        radius_sum[:] = 0
        radii = radius[first_orbit[group] : first_orbit[group + 1]]
        radius_bins = radius_bin[first_orbit[group] : first_orbit[group + 1]]
        for orbit in range(radii.size):
            count[radius_bins[orbit]] += 1
            radius_sum[radius_bins[orbit]] += radii[orbit]
        # An orbit counts in full above its own bin, and for the part of that bin above its radius.
        column = depth[layer[group], sma_bin[group]]
        below = 0.0
        for at in range(bins):
            within = (count[at] * edges[at + 1] - radius_sum[at]) / (edges[at + 1] - edges[at])
            column[at] += weight[group] * (below + within)
            below += count[at]
