"""Fill a budget that is cut into whole cells, with at most one option for each star."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Floats, Ints

NO_OPTION = -1


class Options(NamedTuple):
    """The ways to observe one star."""

    value: Floats
    cells: Floats
    """The cost of each, in whole cells."""


def best_options(stars: Sequence[Options], budget_cells: int) -> tuple[float, Ints]:
    """The greatest total value, and for each star the place of its option or NO_OPTION.

    This is dynamic programming: ``best[n]`` is the most that the stars so far give in n cells.
    """
    best = np.zeros(budget_cells + 1)
    picks = np.full((len(stars), best.size), NO_OPTION, dtype=np.int32)
    for options, pick in zip(stars, picks, strict=True):
        before = best.copy()
        for option in _worth_trying(options, budget_cells):
            size = int(options.cells[option])
            total = before[: best.size - size] + options.value[option]
            is_better = total > best[size:]
            np.copyto(best[size:], total, where=is_better)
            np.copyto(pick[size:], option, where=is_better)

    chosen = np.full(len(stars), NO_OPTION)
    room = budget_cells
    for star in reversed(range(len(stars))):
        chosen[star] = picks[star, room]
        if chosen[star] != NO_OPTION:
            room -= int(stars[star].cells[chosen[star]])
    return float(best[-1]), chosen


def _worth_trying(options: Options, budget_cells: int) -> list[int]:
    """From the cheapest up, the options that fit and that beat every cheaper one."""
    order = np.argsort(options.cells, kind="stable")
    value = options.value[order]
    best_before = np.maximum.accumulate(np.append(0, value[:-1]))
    fits = options.cells[order] <= budget_cells
    return list(order[fits & (value > best_before)].tolist())
