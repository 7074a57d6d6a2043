"""Compiled loops that choose each star's most profitable visits. `planner` explains the method.

Throughout, ``needed`` is the lowest level of visit that detects each planet, as (star, date,
planet). ``date`` and ``level`` are the visits, as (visit, star), with a level of -1 for a visit
that is not made. A *histogram* holds the planets' earnings by the level that they need on each
date.
"""

from typing import Any

import numpy as np

from depthsearch.missions.kernels import (
    Floats1,
    Ints2,
    Levels3,
    Real,
    Singles2,
    Whole,
    compiled,
    helper,
)

_LEVELS = 64
"""`planner.LEVELS`, repeated because Numba's cache would not notice a change in another file."""
_BLOCK = 16
"""Dates are handled in blocks of this many, which the processor adds up in one instruction.

A histogram has the axes (block, cell), where a cell is level × 16 + the date within the block. One
more level takes the planets that no visit detects on that date."""
_CELLS = _LEVELS * _BLOCK
_TOTAL_UNITS = 2.0**29
"""A star's earnings are counted in whole units, of about this many in all. Whole numbers can be
added and taken away again without rounding, so equal choices stay exactly equal."""
_NO_PROFIT = -(2**31)


@helper
def _sum(values: Any) -> float:
    """Return the sum of some values. Numba's own `sum` adds them one at a time, which is slower."""
    total = np.float32(0)
    for index in range(values.size):
        total += values[index]
    return float(total)


@helper
def _copy(source: Any, destination: Any) -> None:
    """Copy a histogram. Numba's own assignment is slower, since it allows for overlap."""
    for block in range(len(source)):
        for cell in range(source.shape[1]):
            destination[block, cell] = source[block, cell]


@helper
def _count_visit(needed_on_date: Any, level: int, change: int, times_seen: Any) -> None:
    """Add ``change`` to ``times_seen`` for each planet that one visit detects."""
    for planet in range(times_seen.size):
        times_seen[planet] += (
            np.int8(change) if needed_on_date[planet] <= np.int8(level) else np.int8(0)
        )


@helper
def _list_planets(
    needed_on_date: Any, level: int, times_seen: Any, times: int, scratch: Any
) -> Any:
    """Return the planets that a visit detects, and that are seen so many ``times`` in all."""
    listed, is_listed = scratch
    for planet in range(times_seen.size):
        is_listed[planet] = (needed_on_date[planet] <= np.int8(level)) & (
            times_seen[planet] == np.int8(times)
        )
    # Every planet is written, and only a listed one is kept, since a branch would be slower.
    count = np.uintp(0)
    for planet in range(times_seen.size):
        listed[count] = planet
        count += is_listed[planet]
    return listed[:count]


@helper
def _add_earnings(histogram: Any, needed: Any, earning: Any, planets: Any, sign: int) -> None:
    """Add the ``planets``' earnings, times ``sign``, to a histogram. ``needed`` is one star's."""
    for block in range(len(histogram)):
        totals, of_block = histogram[block], needed[block * _BLOCK : (block + 1) * _BLOCK]
        for index in range(planets.size):
            planet = planets[index]
            amount = np.int32(sign * earning[planet])
            for date in range(_BLOCK):
                if date < len(of_block):
                    totals[np.uint8(of_block[date, planet]) * _BLOCK + date] += amount


@helper
def _find_profits(histogram: Any, charge: Any, earned: Any, best: Any) -> None:
    """Fill ``best`` with the greatest profit of any level up to each cell's, on the cell's date.

    ``charge`` is the cost of each cell's visit. A longer visit also detects the planets of every
    shorter one, so ``earned`` is first filled with the running sum over levels.
    """
    for block in range(len(histogram)):
        totals, of_block = histogram[block], best[block]
        for cell in range(_BLOCK):
            earned[cell] = totals[cell]
            of_block[cell] = totals[cell] - charge[cell]
        for cell in range(_CELLS - _BLOCK):
            earned[cell + _BLOCK] = earned[cell] + totals[cell + _BLOCK]
        for cell in range(_CELLS - _BLOCK):
            profit = np.int32(earned[cell + _BLOCK] - charge[cell + _BLOCK])
            of_block[cell + _BLOCK] = max(of_block[cell], profit)


@compiled
def improve_visits(
    needed: Levels3,
    gain: Singles2,
    extra_days: Singles2,
    date: Ints2,
    level: Ints2,
    visit_days: Floats1,
    price: Real,
    min_visits: Whole,
) -> None:
    """Give each visit in turn its most profitable date and level, with the others held fixed.

    ``date`` and ``level`` are changed in place. ``gain`` and ``extra_days`` are as in `Prospects`.
    ``visit_days`` is the cost of a visit of each level, and ``price`` is in planets per day.
    """
    stars, dates, planet_count = needed.shape
    blocks = (dates + _BLOCK - 1) // _BLOCK
    missed = np.empty((blocks, _CELLS + _BLOCK), np.int32)
    available = np.empty_like(missed)
    best = np.empty((blocks, _CELLS), np.int32)
    earned, charge = np.empty(_CELLS, np.int32), np.empty(_CELLS, np.int32)
    best_by_date = np.empty(dates, np.int32)
    earning = np.empty(planet_count, np.int32)
    times_seen = np.empty(planet_count, np.int8)
    scratch = np.empty(planet_count + 1, np.uint32), np.empty(planet_count, np.uint8)

    for star in range(stars):
        on_date, own_gain, own_extra = needed[star], gain[star], extra_days[star]
        total = _sum(own_gain) + price * (_sum(own_extra) + visit_days[0])
        per_unit = _TOTAL_UNITS / max(total, 1e-20)
        gain_units, day_units = np.float32(per_unit), np.float32(per_unit * price)
        for planet in range(planet_count):
            earning[planet] = np.int32(
                own_gain[planet] * gain_units - own_extra[planet] * day_units
            )
            # A planet that cannot count is marked as seen twice, so that no loop lists it.
            times_seen[planet] = np.int8(0) if own_gain[planet] > 0 else np.int8(2)
        for length in range(_LEVELS):  # the cap is more than all the planets could earn
            cost = np.int32(min(price * visit_days[length] * per_unit, 2 * _TOTAL_UNITS))
            for in_block in range(_BLOCK):
                charge[length * _BLOCK + in_block] = cost

        for visit in range(len(date)):
            _count_visit(on_date[date[visit, star]], level[visit, star], 1, times_seen)
        missed[:] = 0
        _add_earnings(
            missed, on_date, earning, _list_planets(on_date[0], _LEVELS, times_seen, 0, scratch), 1
        )

        for visit in range(len(date)):
            # This visit can earn from the planets that all visits miss, or that only it detects.
            old_date, old_level = date[visit, star], level[visit, star]
            _copy(missed, available)
            if old_level >= 0:
                planets = _list_planets(on_date[old_date], old_level, times_seen, 1, scratch)
                _add_earnings(available, on_date, earning, planets, 1)
            _find_profits(available, charge, earned, best)
            for day in range(dates):
                best_by_date[day] = best[day // _BLOCK, _CELLS - _BLOCK + day % _BLOCK]

            other_visits = 0
            for other in range(len(date)):
                if other != visit and level[other, star] >= 0:
                    other_visits += 1
                    best_by_date[date[other, star]] = _NO_PROFIT  # no two may share a date
            new_date, new_level = np.argmax(best_by_date), -1
            # Drop a visit that makes no profit, unless it is needed to reach min_visits.
            if best_by_date[new_date] > 0 or other_visits < min_visits:
                by_level = best[new_date // _BLOCK, new_date % _BLOCK :: _BLOCK]
                new_level = 0
                while by_level[new_level] < best_by_date[new_date]:
                    new_level += 1

            date[visit, star], level[visit, star] = new_date, new_level
            if new_level != old_level or (new_date != old_date and new_level >= 0):
                _count_visit(on_date[old_date], old_level, -1, times_seen)
                planets = _list_planets(on_date[new_date], new_level, times_seen, 0, scratch)
                _add_earnings(available, on_date, earning, planets, -1)
                _count_visit(on_date[new_date], new_level, 1, times_seen)
                _copy(available, missed)


@compiled
def tally_visits(
    needed: Levels3, gain: Singles2, extra_days: Singles2, date: Ints2, level: Ints2
) -> Any:
    """Return each star's sums of ``gain`` and of ``extra_days`` over its detected planets."""
    stars, _, planet_count = needed.shape
    star_gain, star_extra_days = np.zeros(stars), np.zeros(stars)
    times_seen = np.empty(planet_count, np.int8)
    for star in range(stars):
        times_seen[:] = 0
        for visit in range(len(date)):
            _count_visit(needed[star, date[visit, star]], level[visit, star], 1, times_seen)
        own_gain, own_extra = gain[star], extra_days[star]
        gained = spent = np.float32(0)
        for planet in range(planet_count):
            is_detected = np.float32(times_seen[planet] > 0)
            gained += is_detected * own_gain[planet]
            spent += is_detected * own_extra[planet]
        star_gain[star], star_extra_days[star] = gained, spent
    return star_gain, star_extra_days
